"""CSV and xlsx tables as people save them, read row by row."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from compare import limits
from compare.errors import InputError
from compare.files.rows import Row, Rows, sheet_names, sheet_rows, text_rows
from compare.files.text import detect_encoding, require_file
from compare.units.numbers import Decimal, decimal_shown_by, normalise
from compare.units.parsing import is_unit

_DELIMITERS = (",", ";", "\t", "|", " ")
_ROWS_ABOVE_HEADER = 100
_WITH_UNIT = re.compile(r"(?P<name>[^\[(]*?)\s*(?:\[(?P<square>.*)\]|\((?P<round>.*)\))")
_NO_UNIT = ("", "-", "\u2013", "\u2014")


class Column(NamedTuple):
    name: str
    unit: str | None


@dataclass(frozen=True)
class Table:
    """``decimal`` is the decimal mark that the file itself shows, if it shows just one."""

    path: Path
    columns: tuple[Column, ...]
    decimal: Decimal | None
    notes: tuple[str, ...]
    _source: Rows
    _header_line: int

    def rows(self) -> Iterator[Row]:
        """Data rows, padded to the header. One with more cells than the header keeps them."""
        width = len(self.columns)
        for line, cells in self._source():
            if line > self._header_line:
                yield Row(line, cells + ("",) * (width - len(cells)))

    def require_aligned(self, row: Row) -> None:
        if len(row.cells) > len(self.columns):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells under {len(self.columns)} headings; "
                "name every column, and write numbers with a decimal point and no thousands comma"
            )


def open_table(
    path: Path,
    recognise: Callable[[str], bool],
    *,
    sheet: str | None = None,
    decimal: Decimal | None = None,
) -> Table:
    """Find the header as the row with most names that ``recognise`` accepts.

    If it accepts none, the widest early row is the header, so that the caller can name them.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark is {decimal!r}; give '.' or ','")
    require_file(path, limits.RESULTS_BYTES)
    notes: tuple[str, ...] = ()
    with path.open("rb") as file:
        is_workbook = file.read(4) == b"PK\x03\x04"
    sources: dict[str, Rows]
    if is_workbook:
        sources = {name: partial(sheet_rows, path, name) for name in sheet_names(path, sheet)}
    else:
        codec, notes = detect_encoding(path)
        sources = {mark: partial(text_rows, path, codec, mark) for mark in _DELIMITERS}
    chosen, header = _find_header(path, sources, recognise)
    if is_workbook and len(sources) > 1:
        notes += (f"read sheet {chosen!r} of {path.name} and ignored the others",)
    source = sources[chosen]
    columns, last_line = _read_columns(source, header)
    if decimal is None and not is_workbook:
        decimal = _decimal_mark(source, last_line)
    return Table(path, columns, decimal, notes, source, last_line)


def split_heading(heading: str) -> Column:
    """Part a name from its unit.

    >>> split_heading("M_s [kN*m/m]")
    Column(name='M_s', unit='kN*m/m')
    """
    text = normalise(heading).lstrip("# ")
    match = _WITH_UNIT.fullmatch(text)
    if match is None:
        return Column(text, None)
    unit = (match["square"] or match["round"] or "").strip()
    return Column(match["name"], None if unit in _NO_UNIT else unit)


def _find_header(
    path: Path, sources: dict[str, Rows], recognise: Callable[[str], bool]
) -> tuple[str, Row]:
    best: tuple[tuple[int, int], str, Row] | None = None
    failure = InputError(f"{path} holds no table; give a header row and rows of values")
    for key, source in sources.items():
        try:
            with closing(source()) as rows:
                early = list(islice(rows, _ROWS_ABOVE_HEADER))
        except InputError as error:
            failure = error
            continue
        for row in early:
            known = sum(recognise(split_heading(cell).name) for cell in row.cells if cell)
            score = known, 0 if known or key == " " else len(row.cells)
            if best is None or score > best[0]:
                best = score, key, row
    if best is None:
        raise failure
    return best[1], best[2]


def _read_columns(source: Rows, header: Row) -> tuple[tuple[Column, ...], int]:
    """The columns, with units from the row beneath if there is one, and the last line used."""
    columns = tuple(split_heading(cell) for cell in header.cells)
    with closing(source()) as rows:
        below = next((row for row in rows if row.line > header.line), None)
    if below is None or len(below.cells) > len(columns):
        return columns, header.line
    units = [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell).strip() for cell in below.cells]
    if not all(unit in _NO_UNIT or is_unit(unit) for unit in units):
        return columns, header.line
    units += [""] * (len(columns) - len(units))
    merged = []
    for column, unit in zip(columns, units, strict=True):
        if column.unit and unit not in (*_NO_UNIT, column.unit):
            raise InputError(
                f"column {column.name!r} has the unit {column.unit!r} in its heading and "
                f"{unit!r} beneath it; keep one"
            )
        merged.append(Column(column.name, column.unit if unit in _NO_UNIT else unit))
    return tuple(merged), below.line


def _decimal_mark(source: Rows, header_line: int) -> Decimal | None:
    shown = {
        decimal_shown_by(cell) for line, cells in source() if line > header_line for cell in cells
    }
    # Only a decimal comma settles "1,250": beside decimal points it may still be a slip.
    return "," if "," in shown and "." not in shown else None
