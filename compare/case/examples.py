"""The bundled cases."""

from pathlib import Path

from compare.errors import InputError, suggest

FOLDER = Path(__file__).parent.parent / "bundled"


def examples() -> dict[str, Path]:
    """The bundled case files, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"), key=lambda p: p.stem)}


def example_path(name: str) -> Path:
    bundled = examples()
    key = name.lower().removesuffix(".toml")
    if key not in bundled:
        raise InputError(f"no bundled example is named {name!r}; {suggest(key, bundled)}")
    return bundled[key]


def locate(case: str | Path) -> Path:
    """A file of that name if there is one, or else the bundled example."""
    path = Path(case).expanduser() if str(case).startswith("~/") else Path(case)
    # A missing tank-uniform.toml is the user's own file gone astray, never the bundled one.
    if path.suffix or len(path.parts) != 1 or len(path.name) > 200 or path.is_file():
        return path
    try:
        return example_path(path.name)
    except InputError as error:
        raise InputError(f"there is no file {str(case)!r}, and {error}") from None
