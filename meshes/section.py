"""The meridional section of a wall as the exact image of a rectangle of stations and depths."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from meshes.curves import Array
from meshes.wall import Section, Wall


class Points(NamedTuple):
    """Points of the section, each on the normal through ``foot`` at the station ``stations``.

    With d/ds per metre of meridian and d/d(depth) on the rectangle, the derivative along the
    tangent is ``along[0] d/ds + along[1] d/d(depth)``, and ``across`` gives that along the normal.
    ``area`` is the section's area per metre of meridian and unit depth.
    """

    r: Array
    z: Array
    foot: Section
    stations: Array
    along: tuple[Array, Array]
    across: tuple[Array, Array]
    area: Array


@dataclass(frozen=True)
class Apex:
    """The end ``station`` of a wall that meets the axis at a slant, and so is cut by it.

    Lines of constant station fan out from the axis to the normal over ``reach`` stations.
    """

    station: float
    reach: float

    def share(self, stations: Array) -> Array:
        return np.maximum(1 - np.abs(stations - self.station) / self.reach, 0)

    def slope(self, stations: Array) -> Array:
        return np.where(self.share(stations) > 0, (2 * self.station - 1) / self.reach, 0)


def axis_crossing(wall: Wall, end: float, depths: Array) -> tuple[Array, Array]:
    """How many stations from ``end`` each depth meets the axis, and the slope of that."""
    length, taper = wall.curve.length, wall.end_thicknesses[1] - wall.end_thicknesses[0]
    shift = np.zeros_like(depths)
    for _ in range(6):
        at = wall.section(end + shift)
        run = length * at.dr * (1 + depths * at.thickness * at.curvature)
        run = run + depths * taper * at.normal_r
        shift = shift - (at.offset(depths)[0] - wall.curve.ends[int(end)][0]) / run
    return shift, -at.thickness * at.normal_r / run


@dataclass(frozen=True)
class Strip:
    wall: Wall
    apexes: tuple[Apex, ...] = ()

    @cached_property
    def taper(self) -> float:
        """Thickness gained per metre of meridian."""
        first, last = self.wall.end_thicknesses
        return (last - first) / self.wall.curve.length

    def is_fanned(self, stations: Array) -> Array:
        """1 where the line of constant station is not the normal, and 0 elsewhere."""
        shares = [apex.share(stations) > 1e-9 for apex in self.apexes]
        return np.sum([np.zeros_like(stations), *shares], axis=0)

    def _fan(self, stations: Array, depths: Array) -> tuple[Array, Array, Array]:
        """The feet of the normals, and how far they move per metre of meridian and unit depth."""
        feet, stretch, lean = stations, np.ones(()), np.zeros(())
        for apex in self.apexes:
            if (share := apex.share(stations)).any():
                shift, slope = axis_crossing(self.wall, apex.station, depths)
                feet = feet + share * shift
                stretch = stretch + apex.slope(stations) * shift
                lean = lean + share * slope * self.wall.curve.length
        return feet, stretch, lean

    def positions(self, stations: Array, depths: Array) -> tuple[Array, Array]:
        """(r, z) of the rectangle's points; the two arrays broadcast."""
        return self.wall.section(self._fan(stations, depths)[0]).offset(depths)

    def points(self, stations: Array, depths: Array) -> Points:
        """The same with the derivatives, which need some thickness."""
        feet, stretch, lean = self._fan(stations, depths)
        foot = self.wall.section(feet)
        t = foot.thickness
        metric = 1 + depths * t * foot.curvature
        across = -lean / (stretch * t), 1 / t
        rise = depths * self.taper
        along = (1 / stretch - rise * across[0]) / metric, -rise * across[1] / metric
        return Points(*foot.offset(depths), foot, feet, along, across, stretch * metric * t)

    def crossings(self, depth: float, levels: Array) -> Array:
        """Stations at which the line of one depth passes through any of the heights ``levels``."""

        def height(stations: Array) -> Array:
            return self.positions(stations, np.array([depth]))[1]

        coarse = np.linspace(0, 1, 129 + 4 * len(self.wall.curve.knots))
        higher = height(coarse) > levels[:, None]
        level, panel = np.nonzero(higher[:, :-1] != higher[:, 1:])
        low, size = coarse[panel], coarse[1]
        for _ in range(6 if len(panel) else 0):
            size /= 32
            higher = height(low[:, None] + size * np.arange(33)) > levels[level, None]
            low = low + size * (higher[:, :-1] != higher[:, 1:]).argmax(1)
        return low

    def unfan(self, feet: Array, depths: Array) -> Array:
        """Stations on the rectangle of points on the normals; those past the axis land on it."""
        stations = feet + np.zeros_like(depths)
        for apex in self.apexes:
            shift, _ = axis_crossing(self.wall, apex.station, depths)
            share = apex.share(feet)
            stations = stations - share * shift / (1 + apex.slope(feet) * shift)
        return np.clip(stations, 0, 1)
