"""Curves whose own parameter is not arc length: the spline and the ellipse."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from meshes.curves import Array, Curve, Point, Trace, show_point
from meshes.errors import GeometryError
from meshes.spacing import subdivided

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


class _Parametric(Curve):
    @abstractmethod
    def _derivative(self, parameter: Array, order: int) -> Array:
        """The position or a derivative of it, with (r, z) on the last axis."""

    @property
    @abstractmethod
    def _panels(self) -> Array:
        """Parameters close enough for one Gauss rule to measure each gap to round-off."""

    def _speed(self, parameter: Array) -> Array:
        velocity = self._derivative(parameter, 1)
        return np.asarray(np.hypot(velocity[..., 0], velocity[..., 1]))

    def _distance(self, first: Array, last: Array) -> Array:
        half = (last - first) / 2
        nodes = (first + half)[..., None] + half[..., None] * _NODES
        return np.asarray(half * (self._speed(nodes) @ _WEIGHTS))

    @cached_property
    def _walked(self) -> Array:
        return np.append(0, self._distance(self._panels[:-1], self._panels[1:]).cumsum())

    @property
    def length(self) -> float:
        return float(self._walked[-1])

    def trace(self, stations: ArrayLike) -> Trace:
        wanted = np.asarray(stations, float) * self.length
        panel = np.searchsorted(self._walked[1:-1], wanted)
        parameter = np.asarray(np.interp(wanted, self._walked, self._panels))
        for _ in range(4):
            reached = self._walked[panel] + self._distance(self._panels[panel], parameter)
            parameter = parameter + (wanted - reached) / self._speed(parameter)
        (r, z), (dr, dz), (ddr, ddz) = (
            np.moveaxis(self._derivative(parameter, order), -1, 0) for order in range(3)
        )
        speed = np.hypot(dr, dz)
        return Trace(r, z, dr / speed, dz / speed, (dr * ddz - dz * ddr) / speed**3)


@dataclass(frozen=True)
class Spline(_Parametric):
    """A smooth curve through ``points``, both ends included.

    It is quintic where there are six points or more: a shell's bending follows the curvature,
    and the kinks that a cubic leaves in it would show as ripples.
    """

    points: Sequence[Point]

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", tuple((float(r), float(z)) for r, z in self.points))
        if len(self.points) < 3:
            raise GeometryError("a smooth curve needs three points or more; for two, use a line")
        for first, second in zip(self.points, self.points[1:], strict=False):
            if not 0 < math.dist(first, second) < math.inf:
                raise GeometryError(
                    f"the curve repeats the point {show_point(second)}, or it is not finite; "
                    "remove it"
                )

    @cached_property
    def _chords(self) -> Array:
        return np.append(0, np.hypot(*np.diff(np.array(self.points), axis=0).T).cumsum())

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import make_interp_spline

        degree = min(5, len(self.points) - 1)
        return make_interp_spline(self._chords, np.array(self.points), k=degree)

    @cached_property
    def _panels(self) -> Array:
        return subdivided(self._chords, 8)

    @cached_property
    def knots(self) -> tuple[float, ...]:
        inner = np.unique(self._spline.t)[1:-1]
        return tuple((np.interp(inner, self._panels, self._walked) / self.length).tolist())

    @cached_property
    def ends(self) -> tuple[Point, Point]:
        return self.points[0], self.points[-1]

    def _derivative(self, parameter: Array, order: int) -> Array:
        return np.asarray(self._spline(parameter, order))


@dataclass(frozen=True)
class QuarterEllipse(_Parametric):
    """From (semi_major, 0) anticlockwise to (0, semi_minor)."""

    semi_major: float
    semi_minor: float

    @cached_property
    def _panels(self) -> Array:
        # Crowded toward the major axis, where a flat ellipse turns sharply.
        return np.linspace(0, 1, 65) ** 2 * math.pi / 2

    def _derivative(self, parameter: Array, order: int) -> Array:
        angle = parameter + order * math.pi / 2
        return np.stack([self.semi_major * np.cos(angle), self.semi_minor * np.sin(angle)], -1)
