"""Plain text in 100 columns."""

import io
import textwrap
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

WIDTH = 100


def paragraph(text: str, indent: str = "", hanging: str | None = None) -> str:
    # A number must not be parted from its per cent sign.
    wrapped = textwrap.fill(
        text.replace(" %", "\0%"),
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent if hanging is None else hanging,
        break_on_hyphens=False,
    )
    return wrapped.replace("\0", " ")


def listed(title: str, lines: Iterable[str]) -> str:
    items = [paragraph(line, "  ", "    ") for line in lines]
    return "\n".join([title, *items]) if items else ""


def grid(headings: Sequence[str], rows: Sequence[Sequence[str]], labels: int = 1) -> str:
    """A table whose first ``labels`` columns are words and the rest numbers.

    Cells go in as ``Text``, so users' brackets are never markup. Empty columns are left out.
    """
    kept = [index for index in range(len(headings)) if any(row[index] for row in rows)]
    widths = [
        max(
            len(line)
            for cell in (headings[i], *(row[i] for row in rows))
            for line in cell.split("\n")
        )
        for i in kept
    ]
    gap = 2 if sum(widths) + 2 * len(kept) <= WIDTH else 1
    table = Table(box=None, padding=(0, 0, 0, gap), header_style=None)
    for index in kept:
        is_label = index < labels
        table.add_column(
            Text(headings[index]),
            justify="left" if is_label else "right",
            overflow="fold",
            no_wrap=not is_label,
        )
    for row in rows:
        table.add_row(*(Text(row[index]) for index in kept))
    text = io.StringIO()
    Console(file=text, width=WIDTH, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
