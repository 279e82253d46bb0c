"""Find where another program's points lie on the shell."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import fem
from compare.checking.readings import Indices
from compare.errors import InputError
from fem.model import Model
from meshes.curves import Array

# The rows turn a file's axes so that the named one points up.
UPRIGHT = {
    "z": np.eye(3),
    "y": np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]]),
    "x": np.array([[0.0, 1, 0], [0, 0, 1], [1, 0, 0]]),
}
OTHER_LENGTHS = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254, "ft": 0.3048}
# Coordinates are often printed to four or five figures.
ROUNDING = 2e-4


class Located(NamedTuple):
    """``shared`` marks the points that belong to two segments."""

    segment: Indices
    station: Array
    offset: Array
    thickness: Array
    on_wall: NDArray[np.bool_]
    shared: NDArray[np.bool_]


def size_of(model: Model) -> float:
    return max(float(np.abs(segment.curve.ends).max()) for segment in model.segments)


def locate(model: Model, r: Array, z: Array, segment: Indices | None = None) -> Located:
    """The nearest point of the meridian, or of the given ``segment`` where that is not -1."""
    slack, count = ROUNDING * size_of(model), len(r)
    best, within = np.full(count, np.inf), np.zeros(count, int)
    found = Located(np.zeros(count, np.intp), *np.zeros((3, count)), *np.zeros((2, count), bool))
    for index, wall in enumerate(model.segments):
        station, distance = wall.curve.nearest(r, z)
        at = wall.section(station)
        outside = distance - 0.6 * at.thickness
        if segment is not None:
            outside = np.where((segment == index) | (segment < 0), outside, np.inf)
        within += outside <= slack
        closer = outside < best
        best[closer] = outside[closer]
        offset = (r - at.r) * at.normal_r + (z - at.z) * at.normal_z
        found.segment[closer], found.station[closer] = index, station[closer]
        found.offset[closer], found.thickness[closer] = offset[closer], at.thickness[closer]
    return found._replace(on_wall=best <= slack, shared=within > 1)


def meridian_coordinates(model: Model, points: Array) -> tuple[Array, Array, Array]:
    """r, z and the angle. A ring is folded into its first quarter, where r and z are x and y."""
    x, y, z = points.T
    if isinstance(model, fem.Ring):
        return np.abs(x), np.abs(y), np.zeros_like(x)
    r = np.hypot(x, y)
    return r, z, np.where(r > 1e-9 * size_of(model), np.degrees(np.arctan2(y, x)), 0.0)


def vertical_axis(model: Model, points: Array, given: str | None) -> str:
    """The axis that puts most points on the wall. A wrong unit or shape is refused."""
    some = points[:: max(1, len(points) // 2000)]

    def share(up: str, scale: float = 1.0) -> float:
        r, z, _ = meridian_coordinates(model, scale * some @ UPRIGHT[up].T)
        return float(locate(model, r, z).on_wall.mean())

    # A section drawn in the x-y plane has y up, even if a flat plate would fit with z up too.
    is_section = (
        isinstance(model, fem.Shell) and np.abs(some[:, 2]).max() < 1e-9 * np.abs(some).max()
    )
    shares = {up: share(up) for up in given or ("yzx" if is_section else "zyx")}
    up = max(shares, key=lambda axis: shares[axis])
    if shares[up] >= 0.5:
        return up
    remedy = "check the origin, which is that of the case, and that the mesh is undeformed"
    for axis in UPRIGHT:
        if share(axis) >= 0.5:
            remedy = f"they fit with {axis} up, so give --up {axis}"
        for unit, scale in OTHER_LENGTHS.items():
            if share(axis, scale) >= 0.5:
                remedy = f"they fit if the length unit is {unit}, so give --unit length={unit}"
    raise InputError(f"only {shares[up]:.0%} of the file's points lie on the case's wall; {remedy}")


def stations_at(wall: fem.Segment, axis: str, value: float, slack: float) -> list[float]:
    """Every station of the wall at which ``axis``, r or z, has the value."""
    from scipy.optimize import brentq

    def beyond(station: Array | float) -> Array:
        return getattr(wall.curve.trace(station), axis) - value

    probes = np.linspace(0, 1, 2 if isinstance(wall.curve, fem.Line) else 65)
    misses = beyond(probes)
    if np.abs(misses).max() <= slack:
        return [0.0, 1.0]
    roots = [
        float(brentq(beyond, probes[k], probes[k + 1]))
        for k in np.flatnonzero(np.sign(misses[:-1]) * np.sign(misses[1:]) <= 0)
    ]
    return roots or [
        end for end, miss in ((0.0, misses[0]), (1.0, misses[-1])) if abs(miss) <= slack
    ]
