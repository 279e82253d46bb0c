"""The place that a row of a table speaks of."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

import fem
from compare.checking.locating import (
    OTHER_LENGTHS,
    ROUNDING,
    UPRIGHT,
    locate,
    meridian_coordinates,
    size_of,
    stations_at,
)
from compare.checking.readings import Places
from compare.errors import InputError, suggest
from fem.model import Model


class Cells(NamedTuple):
    numbers: Mapping[str, float]
    segment: str
    phase: str
    line: int


class PlaceFinder:
    """Collects the rows' places. Without an angle or a harmonic, the wave is left to the judge."""

    def __init__(self, model: Model, up: str) -> None:
        self._model, self._up = model, up
        self._found: list[tuple[int, float, float, int, int]] = []
        self._waves: dict[fem.Wave, int] = {}
        self._by_one_axis = cache(self._by_one_axis_uncached)
        self.notes: dict[str, None] = {}

    def add(self, cells: Cells) -> int | None:
        """The index of the row's place, or None if it lies where two segments meet."""
        numbers, segment = cells.numbers, self._segment(cells.segment)
        angle = numbers.get("angle", np.nan)
        if "station" in numbers:
            spot = self._by_station(segment, numbers["station"])
        elif {"x", "y"} <= numbers.keys():
            point = np.array([[numbers.get(axis, 0.0) for axis in "xyz"]]) @ UPRIGHT[self._up].T
            r, z, angles = meridian_coordinates(self._model, point)
            spot = self._by_point(segment, float(r[0]), float(z[0]))
            angle = numbers.get("angle", float(angles[0]))
        else:
            spot = self._by_coordinates(segment, numbers.get("r"), numbers.get(self._up))
        if spot is None:
            self.notes["ignored rows where two segments meet; a segment column says which"] = None
            return None
        wave = -1
        if "harmonic" in numbers and "angle" not in numbers:
            named = fem.Wave(int(numbers["harmonic"]), cells.phase.lower().startswith("sin"))
            wave = self._waves.setdefault(named, len(self._waves))
        self._found.append((*spot, angle, wave, cells.line))
        return len(self._found) - 1

    def places(self) -> Places:
        segment, station, angle, wave, line = np.array(self._found, float).reshape(-1, 5).T
        segments, waves, lines = (column.astype(np.intp) for column in (segment, wave, line))
        return Places(segments, station, angle, 0 * station, waves, [*self._waves], lines, "line")

    def _segment(self, name: str) -> int:
        names = [segment.name for segment in self._model.segments]
        for known, given in ((names, name), ([x.lower() for x in names], name.lower())):
            if given in known:
                return known.index(given)
        if name:
            raise InputError(f"the case has no segment {name!r}; {suggest(name, names)}")
        return 0 if len(names) == 1 else -1

    def _by_station(self, segment: int, station: float) -> tuple[int, float] | None:
        if segment < 0:
            raise InputError("the case has several segments; add a segment column")
        if not -1e-9 <= station <= 1 + 1e-9:
            raise InputError(f"station is {station:g}; give a fraction from 0 to 1, or a z column")
        return segment, min(max(station, 0.0), 1.0)

    def _by_coordinates(
        self, segment: int, r: float | None, z: float | None
    ) -> tuple[int, float] | None:
        if r is not None and z is not None:
            return self._by_point(segment, r, z)
        if r is not None:
            return self._by_one_axis(segment, "r", r)
        if z is None:
            raise InputError("it has no position; give station, z or r, or --map THEIRS=z")
        return self._by_one_axis(segment, "z", z)

    def _by_point(self, segment: int, r: float, z: float) -> tuple[int, float] | None:
        found = locate(self._model, np.array([r]), np.array([z]), np.array([segment]))
        if not found.on_wall[0]:
            raise self._off_the_wall(f"r = {r:g} m, z = {z:g} m", max(abs(r), abs(z)))
        at_end = min(found.station[0], 1 - found.station[0]) < ROUNDING
        return (
            None if found.shared[0] and at_end else (int(found.segment[0]), float(found.station[0]))
        )

    def _by_one_axis_uncached(
        self, segment: int, axis: str, value: float
    ) -> tuple[int, float] | None:
        slack = ROUNDING * size_of(self._model)
        walls = self._model.segments
        spots = [
            (index, station)
            for index in (range(len(walls)) if segment < 0 else [segment])
            for station in stations_at(walls[index], axis, value, slack)
        ]
        if not spots:
            raise self._off_the_wall(f"{axis} = {value:g} m", abs(value))
        points = np.array([walls[index].curve.trace(station)[:2] for index, station in spots])
        if np.ptp(points, axis=0).max() > 2 * slack:
            raise InputError(
                f"{axis} = {value:g} m fits several places on the shell; "
                "give both r and z, or segment and station"
            )
        return spots[0] if len({index for index, _ in spots}) == 1 else None

    def _off_the_wall(self, where: str, length: float) -> InputError:
        size = size_of(self._model)
        units = [unit for unit, scale in OTHER_LENGTHS.items() if length * scale <= size < length]
        remedy = (
            f"if the unit is wrong, write it as in 'z [{units[0]}]'"
            if units
            else "check the origin"
        )
        return InputError(f"{where} is not on the shell, which reaches to {size:g} m; {remedy}")
