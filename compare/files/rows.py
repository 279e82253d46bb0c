"""The non-empty rows of a delimited text file or a worksheet, as text."""

import csv
import re
import warnings
import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from compare import limits
from compare.errors import InputError, suggest

# In columns parted by spaces, a unit in brackets stays with the name before it.
_SPACED_CELL = re.compile(r"[^\s\[(]+(?:\s?(?:\[[^\]]{0,80}\]|\([^)]{0,80}\)))?|\S+")
_LONGEST_LINE = 1_000_000


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]


Rows = Callable[[], Generator[Row, None, None]]


def _tidy(path: Path, numbered: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Row]:
    for line, raw in numbered:
        cells = [cell.strip().strip("\ufeff\x1a") for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > limits.TABLE_COLUMNS:
            raise InputError(
                f"{path}, line {line} has {len(cells)} columns, above the limit of "
                f"{limits.TABLE_COLUMNS}; put one point or case on each row"
            )
        if cells:
            yield Row(line, tuple(cells))


def text_rows(path: Path, codec: str, delimiter: str) -> Generator[Row, None, None]:
    with path.open(encoding=codec, newline="") as file:
        lines = iter(lambda: file.readline(_LONGEST_LINE), "")
        if delimiter == " ":
            yield from _tidy(path, enumerate(map(_SPACED_CELL.findall, lines), 1))
            return
        # Strict, or an unclosed quote would swallow the rest of the file in silence.
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            yield from _tidy(path, ((reader.line_num, cells) for cells in reader))
        except csv.Error as error:
            raise InputError(
                f"{path}, line {reader.line_num} is not valid CSV ({error}); "
                "close any open quote, or save the table again as CSV"
            ) from None


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        with path.open("rb") as file:
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > (
                limits.RESULTS_BYTES
            ):
                raise InputError(
                    f"{path} unpacks to more than {limits.RESULTS_BYTES / 1e6:g} MB; split it"
                )
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield book
    except InputError:
        raise
    except Exception as error:  # openpyxl lets any error of zip or XML parsing through
        raise InputError(
            f"{path} cannot be read as a workbook ({error}); save it again as .xlsx or CSV"
        ) from None


def sheet_names(path: Path, wanted: str | None) -> list[str]:
    with _workbook(path) as book:
        names = [str(sheet.title) for sheet in book.worksheets]
    if wanted is not None and wanted not in names:
        raise InputError(f"{path} has no sheet {wanted!r}; {suggest(wanted, names)}")
    return names if wanted is None else [wanted]


def sheet_rows(path: Path, name: str) -> Generator[Row, None, None]:
    with _workbook(path) as book:
        sheet = book[name]
        sheet.reset_dimensions()  # some writers record a wrong size, which would cut rows off
        rows = enumerate(sheet.iter_rows(values_only=True), 1)
        yield from _tidy(
            path,
            ((line, ["" if cell is None else str(cell) for cell in row]) for line, row in rows),
        )
