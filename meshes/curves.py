"""Plane curves by arc length. A point is (r, z), and a station runs from 0 to 1."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meshes.errors import GeometryError

Array = NDArray[np.float64]
Point = tuple[float, float]

# Coordinates typed to four figures still describe the arc that was meant.
_RADIUS_MISMATCH = 1e-3


def show_point(point: Point) -> str:
    return f"[{point[0]:.9g}, {point[1]:.9g}]"


class Trace(NamedTuple):
    """Position, unit tangent and anticlockwise curvature, each shaped like the stations."""

    r: Array
    z: Array
    dr: Array
    dz: Array
    curvature: Array


class Curve(ABC):
    """A curve with a continuous tangent."""

    @property
    @abstractmethod
    def length(self) -> float: ...

    @abstractmethod
    def trace(self, stations: ArrayLike) -> Trace: ...

    @property
    def knots(self) -> tuple[float, ...]:
        """Inner stations where the curvature or its slope jumps, so a mesh needs a node."""
        return ()

    @cached_property
    def ends(self) -> tuple[Point, Point]:
        r, z, *_ = self.trace([0.0, 1.0])
        return (float(r[0]), float(z[0])), (float(r[1]), float(z[1]))

    def nearest(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        """The station closest to each point, and the distance to it."""
        r, z = np.asarray(r, float), np.asarray(z, float)
        coarse = np.linspace(0, 1, 65 + 4 * len(self.knots))
        sampled = self.trace(coarse)
        stations = coarse[np.hypot(r[..., None] - sampled.r, z[..., None] - sampled.z).argmin(-1)]
        for _ in range(12):
            at = self.trace(stations)
            step = ((r - at.r) * at.dr + (z - at.z) * at.dz) / self.length
            stations = np.clip(stations + np.clip(step, -coarse[1], coarse[1]), 0, 1)
        at = self.trace(stations)
        return stations, np.hypot(r - at.r, z - at.z)

    def crossings(self, level: float) -> tuple[float, ...]:
        """Inner stations at which the curve passes through the height ``level``."""
        from scipy.optimize import brentq

        def above(station: float) -> float:
            return float(self.trace(station).z) - level

        coarse = np.linspace(0, 1, 129 + 4 * len(self.knots))
        higher = self.trace(coarse).z > level
        changes = np.flatnonzero(higher[:-1] != higher[1:])
        roots = (float(brentq(above, coarse[i], coarse[i + 1], xtol=1e-15)) for i in changes)
        return tuple(root for root in roots if 0 < root < 1)


@dataclass(frozen=True)
class Line(Curve):
    """A straight meridian: a cylinder, a cone or a plate.

    >>> Line((0, 0), (3, 4)).length
    5.0
    """

    start: Point
    end: Point

    def __post_init__(self) -> None:
        if not 0 < self.length < math.inf:
            raise GeometryError(
                f"the line from {show_point(self.start)} to {show_point(self.end)} has no finite "
                "length; give two different points"
            )

    @cached_property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def trace(self, stations: ArrayLike) -> Trace:
        s = np.asarray(stations, float)
        run, rise = self.end[0] - self.start[0], self.end[1] - self.start[1]
        flat = np.zeros_like(s)
        return Trace(
            self.start[0] + run * s,
            self.start[1] + rise * s,
            flat + run / self.length,
            flat + rise / self.length,
            flat,
        )

    def nearest(self, r: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
        run, rise = self.end[0] - self.start[0], self.end[1] - self.start[1]
        right, up = np.asarray(r, float) - self.start[0], np.asarray(z, float) - self.start[1]
        stations = np.clip((right * run + up * rise) / self.length**2, 0, 1)
        return stations, np.hypot(right - run * stations, up - rise * stations)

    def crossings(self, level: float) -> tuple[float, ...]:
        first, last = self.start[1], self.end[1]
        return ((level - first) / (last - first),) if (level - first) * (level - last) < 0 else ()


@dataclass(frozen=True)
class Arc(Curve):
    """A circular arc about ``centre``, the shorter way.

    A half circle from pole to pole passes through positive r; any other goes anticlockwise.
    """

    start: Point
    end: Point
    centre: Point

    def __post_init__(self) -> None:
        first, last = math.dist(self.start, self.centre), math.dist(self.end, self.centre)
        if not math.dist(self.start, self.end) > 0:
            raise GeometryError(
                f"the arc starts and ends at {show_point(self.start)}; "
                "draw a full circle as several arcs"
            )
        if not abs(first - last) <= _RADIUS_MISMATCH * max(first, last):
            raise GeometryError(
                f"the ends of the arc are {first:.6g} and {last:.6g} from its centre "
                f"{show_point(self.centre)}; move the centre so that the two are equal"
            )

    @cached_property
    def _turn(self) -> float:
        """The signed angle through which the tangent turns."""
        ar, az = self.start[0] - self.centre[0], self.start[1] - self.centre[1]
        br, bz = self.end[0] - self.centre[0], self.end[1] - self.centre[1]
        turn = math.atan2(ar * bz - az * br, ar * br + az * bz)
        if math.pi - abs(turn) > 1e-9:
            return turn
        would_cross_axis = az > 0 and self.centre[0] - math.hypot(ar, az) < 0
        return -math.pi if would_cross_axis else math.pi

    @cached_property
    def length(self) -> float:
        return math.dist(self.start, self.end) / float(np.sinc(self._turn / (2 * math.pi)))

    def trace(self, stations: ArrayLike) -> Trace:
        # Built on the chord, so the arc meets both ends even if the centre was rounded.
        s = np.asarray(stations, float)
        chord_angle = math.atan2(self.end[1] - self.start[1], self.end[0] - self.start[0])
        from_start = s <= 0.5
        walked = np.where(from_start, s, s - 1)
        heading = chord_angle + self._turn * (s - 0.5)
        chord = self.length * walked * np.sinc(self._turn * walked / (2 * math.pi))
        direction = heading - self._turn * walked / 2
        return Trace(
            np.where(from_start, self.start[0], self.end[0]) + chord * np.cos(direction),
            np.where(from_start, self.start[1], self.end[1]) + chord * np.sin(direction),
            np.cos(heading),
            np.sin(heading),
            np.full_like(s, self._turn / self.length),
        )


@dataclass(frozen=True)
class Chain(Curve):
    """Curves that meet end to end with a common tangent, walked as one."""

    pieces: tuple[Curve, ...]

    @cached_property
    def length(self) -> float:
        return sum(piece.length for piece in self.pieces)

    @cached_property
    def knots(self) -> tuple[float, ...]:
        walked = np.cumsum([piece.length for piece in self.pieces[:-1]])
        return tuple((walked / self.length).tolist())

    def trace(self, stations: ArrayLike) -> Trace:
        s = np.asarray(stations, float)
        starts = (0.0, *self.knots)
        traces = [
            np.array(piece.trace(np.clip((s - start) * self.length / piece.length, 0, 1)))
            for piece, start in zip(self.pieces, starts, strict=True)
        ]
        return Trace(*np.choose(np.searchsorted(self.knots, s, side="right"), traces))
