"""CalculiX's .frd results, as text. Fields have fixed widths, and numbers may touch."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from compare.checking.readings import Indices
from compare.errors import InputError, shorten
from meshes.curves import Array

_WIDTH = 12
_MODAL = 2
# Some Windows builds print three digits of exponent, and so overrun the width.
_WIDE_NUMBER = re.compile(r" ?-?\d\.\d+E[+-]\d{3}(?!\.)")


class Block(NamedTuple):
    """One field of one step, a row for each node. ``frequency`` is None in a static step."""

    name: str
    frequency: float | None
    nodes: Indices
    values: Array


class Frd(NamedTuple):
    nodes: Indices
    points: Array
    blocks: list[Block]


def is_frd(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix.lower() == ".frd" or file.read(6) == b"    1C"


def read_frd(path: Path) -> Frd:
    try:
        with path.open(encoding="latin-1") as file:
            lines = (line.removeprefix("\xef\xbb\xbf").rstrip() for line in file)
            return _parse(line for line in lines if line)
    except ValueError as error:
        raise InputError(
            f"{path.name} is not a whole .frd file: {error}; "
            "check that ccx finished, and write text output with *NODE FILE"
        ) from None


def _parse(lines: Iterator[str]) -> Frd:
    mesh, blocks = None, []
    for line in lines:
        if line.startswith("    2C"):
            mesh = _rows(lines, line[73:75])
        elif line.startswith("  100C"):
            is_modal = int(line[56:58].strip() or 0) == _MODAL
            name = next(lines, "")[5:13].strip()
            frequency = float(line[12:24]) if is_modal else None
            blocks.append(Block(name, frequency, *_rows(lines, line[73:75])))
        elif line.strip() == "9999":
            if mesh is None or mesh[1].shape[1] != 3:
                raise ValueError("it has no nodes")
            return Frd(*mesh, blocks)
    raise ValueError("it lacks its last line, 9999")


def _rows(lines: Iterator[str], layout: str) -> tuple[Indices, Array]:
    if layout.strip() not in ("", "0", "1"):
        raise ValueError("it is binary")
    start = 13 if layout.strip() == "1" else 8
    nodes: list[int] = []
    rows: list[list[float]] = []
    for line in lines:
        if line.startswith(" -3"):
            if len({len(row) for row in rows}) != 1:
                raise ValueError("a block is empty, or its rows differ in length")
            return np.array(nodes, np.intp), np.array(rows)
        if line.startswith(" -1"):
            nodes.append(int(line[3:start]))
            rows.append(_numbers(line[start:]))
        elif line.startswith(" -2") and rows:
            rows[-1] += _numbers(line[start:])
        elif not line.startswith(" -5"):
            raise ValueError(f"the line {shorten(line)!r} is out of place")
    raise ValueError("it stops in the middle of a block")


def _numbers(text: str) -> list[float]:
    cells = _WIDE_NUMBER.findall(text)
    if "".join(cells) != text:
        if len(text) % _WIDTH:
            raise ValueError(f"{shorten(text)!r} is not in columns of {_WIDTH}")
        cells = [text[k : k + _WIDTH] for k in range(0, len(text), _WIDTH)]
    return [math.nan if "*" in cell else float(cell) for cell in cells]
