"""meshio behind plain errors: left alone, it prints, exits, or raises whatever its parsers do."""

import contextlib
import io
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import meshio

from compare.errors import InputError, shorten
from compare.files.writing import replacing
from meshes.curves import Array

# meshio would take .msh for ANSYS. Formats of two files cannot be written in one step.
_FORMATS = {".msh": "gmsh22"}
_TWO_FILES = (".xdmf", ".xmf", ".node", ".ele")


def is_mesh_file(path: Path) -> bool:
    # Tecplot's .dat is far rarer than a plain table of that name.
    return path.suffix.lower() in meshio.extension_to_filetypes and path.suffix.lower() != ".dat"


@contextlib.contextmanager
def _plainly(problem: str, remedy: str) -> Iterator[None]:
    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError):
            raise
        reason = "" if isinstance(error, SystemExit) else f" ({shorten(str(error), 90)})"
        raise InputError(f"{problem}{reason}; {remedy}") from None


def read_mesh(path: Path) -> Any:
    with _plainly(f"{path} cannot be read as a {path.suffix} mesh", "export it again, as .vtu"):
        return meshio.read(path)


def write_mesh(
    path: Path, points: Array, cells: Mapping[str, Any], inputs: Iterable[Path | None]
) -> None:
    remedy = "choose .vtu, .vtk, .msh or .inp"
    if not is_mesh_file(path) or path.suffix.lower() in _TWO_FILES:
        raise InputError(f"{path.name} names no mesh format that can be written; {remedy}")
    with replacing(path, inputs) as scratch, _plainly(f"{path.name} cannot be written", remedy):
        mesh = meshio.Mesh(points, list(cells.items()))
        mesh.write(scratch, file_format=_FORMATS.get(path.suffix.lower()))
        # Some writers drop the cells they do not know, with only a warning.
        if sum(map(len, meshio.read(scratch).cells)) != sum(map(len, cells.values())):
            raise InputError(f"{path.suffix} cannot hold quadratic elements; {remedy}")
