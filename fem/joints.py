"""Where segments meet, and where a support or a load sits on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.errors import ModelError
from meshes.curves import Array, Point, show_point
from meshes.wall import Wall

# Points closer than this part of the structure's size are one point.
_SAME_POINT = 1e-6


class Place(NamedTuple):
    segment: int
    station: float


@dataclass(frozen=True)
class Joint:
    """A circle with one set of displacements: the end of a segment, or a marked point on one."""

    at: Point
    places: tuple[Place, ...]
    on_axis: bool


@dataclass(frozen=True)
class Joints:
    all: tuple[Joint, ...]
    points: Array

    def index(self, at: Point) -> int:
        """The joint of a support, stiffener or concentrated load."""
        return int(np.hypot(*(self.points - at).T).argmin())

    def nearest(self, at: Point) -> Joint:
        return self.all[self.index(at)]


def find_joints(walls: Sequence[Wall], marks: Sequence[tuple[str, Point]]) -> Joints:
    """Join the walls, and add a joint at each of ``marks``, given as (what it is, where).

    An end that lands part-way along another wall is joined to it there.
    """
    ends = np.array([wall.curve.ends for wall in walls]).reshape(-1, 2)
    tolerance = _SAME_POINT * max(np.ptp(ends, axis=0).max(), *(w.curve.length for w in walls))
    points = _distinct(np.vstack([ends, *(at for _, at in marks)]), tolerance)
    places: list[list[Place]] = [[] for _ in points]
    for index, wall in enumerate(walls):
        _check_radius(wall, tolerance)
        first, last = (np.hypot(*(points - end).T) for end in wall.curve.ends)
        own = int(first.argmin()), int(last.argmin())
        places[own[0]].append(Place(index, 0.0))
        places[own[1]].append(Place(index, 1.0))
        within_reach = np.flatnonzero(first + last <= wall.curve.length + 4 * tolerance)
        others = [int(k) for k in within_reach if k not in own]
        if others:
            for k, station, gap in zip(others, *wall.curve.nearest(*points[others].T), strict=True):
                if gap <= tolerance:
                    places[k].append(Place(index, float(station)))
    joints = Joints(
        tuple(
            Joint((float(r), float(z)), tuple(here), bool(r <= tolerance))
            for (r, z), here in zip(points, places, strict=True)
        ),
        points,
    )
    for what, at in marks:
        if not joints.nearest(at).places:
            raise _off_the_shell(what, at, walls)
    _check_connected(walls, joints)
    return joints


def _distinct(points: Array, tolerance: float) -> Array:
    kept = np.ones(len(points), bool)
    for index in range(len(points) - 1):
        if kept[index]:
            kept[index + 1 :] &= np.hypot(*(points[index + 1 :] - points[index]).T) > tolerance
    return points[kept]


def _check_radius(wall: Wall, tolerance: float) -> None:
    radii = wall.curve.trace(np.arange(65) / 64).r
    if radii.min() < -tolerance:
        raise ModelError(
            f"segment {wall.name!r} reaches the negative radius {radii.min():.6g}; "
            "draw the meridian on the side r >= 0, with points as [r, z]"
        )
    if radii[32] <= tolerance:
        raise ModelError(
            f"segment {wall.name!r} lies on the axis and sweeps no surface; "
            "give points as [r, z], and only an end at r = 0"
        )


def _off_the_shell(what: str, at: Point, walls: Sequence[Wall]) -> ModelError:
    wall = min(walls, key=lambda candidate: float(candidate.curve.nearest(*at)[1]))
    station, gap = wall.curve.nearest(*at)
    r, z, *_ = wall.curve.trace(station)
    return ModelError(
        f"the {what} at {show_point(at)} is on no segment; move it to the nearest point, "
        f"{show_point((float(r), float(z)))} on {wall.name!r}, {float(gap):.3g} m away"
    )


def _check_connected(walls: Sequence[Wall], joints: Joints) -> None:
    neighbours: list[set[int]] = [set() for _ in walls]
    for joint in joints.all:
        for place in joint.places:
            neighbours[place.segment].update(other.segment for other in joint.places)
    reached, frontier = {0}, [0]
    while frontier:
        new = neighbours[frontier.pop()] - reached
        reached |= new
        frontier.extend(new)
    if len(reached) == len(walls):
        return
    ends = [
        (i in reached, wall.name, end) for i, wall in enumerate(walls) for end in wall.curve.ends
    ]
    gap, name, end, other_name, other_end = min(
        (math.dist(end, other_end), name, end, other_name, other_end)
        for joined, name, end in ends
        if joined
        for other_joined, other_name, other_end in ends
        if not other_joined
    )
    raise ModelError(
        f"there is a gap of {gap:.3g} m between segment {name!r} at {show_point(end)} and segment "
        f"{other_name!r} at {show_point(other_end)}; give both ends the same point"
    )
