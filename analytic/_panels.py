"""Integration and interpolation of a function that is smooth between given breaks."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from analytic.fields import Array

_NODES, _WEIGHTS = legendre.leggauss(20)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1)).T
_INTEGRATE = legendre.legval(_NODES, legendre.legint(_TO_SERIES.T, lbnd=-1))


class Panels:
    """Values are given at ``points``, shaped (panel, point). None lies on a break.

    >>> panels = Panels(np.array([0, 0.5, 1]))
    >>> round(float(panels.total(panels.points**2)), 12)
    0.333333333333
    """

    def __init__(self, breaks: Array) -> None:
        self._breaks, self._halves = breaks, np.diff(breaks)[:, None] / 2

    @cached_property
    def points(self) -> Array:
        return self._breaks[:-1, None] + self._halves * (1 + _NODES)

    def total(self, values: Array) -> Any:
        return ((values * self._halves) @ _WEIGHTS).sum()

    def integral(self, values: Array) -> Array:
        """From the first break to each point."""
        scaled = values * self._halves
        before = np.append(0, (scaled @ _WEIGHTS).cumsum()[:-1])
        return np.asarray(before[:, None] + scaled @ _INTEGRATE)

    def interpolate(self, values: Array, positions: Array) -> Array:
        panel = np.searchsorted(self._breaks[1:-1], positions, side="right")
        local = (positions - self._breaks[panel]) / self._halves[panel, 0] - 1
        terms = legendre.legvander(local, len(_NODES) - 1)
        return np.asarray((terms * (values @ _TO_SERIES)[panel]).sum(axis=-1))
