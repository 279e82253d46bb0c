"""A chart as numbers, ready to be drawn or written as CSV."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from compare.charts.validity import ValidityMap
from meshes.curves import Array


class Curves(NamedTuple):
    """One plot. ``scales`` are those of x and y, each "linear" or "log"."""

    title: str
    y_label: str
    x: Array
    curves: Mapping[str, Array]
    scales: tuple[str, str] = ("linear", "linear")


class DesignChart(NamedTuple):
    title: str
    x_label: str
    plots: Sequence[Curves]
    header: Sequence[str]
    rows: Sequence[Sequence[float | str]]


class ErrorMap(NamedTuple):
    """``errors`` are shaped (y, x)."""

    definition: ValidityMap
    poisson_ratio: float
    x: Array
    y: Array
    errors: Array

    @property
    def header(self) -> Sequence[str]:
        return self.definition.x.name, self.definition.y.name, "error"

    @property
    def rows(self) -> Sequence[Sequence[float | str]]:
        return [
            (x, y, error)
            for y, row in zip(self.y.tolist(), self.errors.tolist(), strict=True)
            for x, error in zip(self.x.tolist(), row, strict=True)
        ]
