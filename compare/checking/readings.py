"""Another program's results in shell terms, whatever file they came from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import fem
from compare.errors import InputError, suggest
from compare.quantities import FIELDS, Quantity
from compare.units import dimensions as dim
from compare.units.display import DISPLACEMENT
from compare.units.numbers import Decimal
from meshes.curves import Array

Indices = NDArray[np.intp]

CHECKED_FIELDS = FIELDS | {
    f"sigma_stheta_{face}": Quantity(dim.STRESS, f"shear stress on the {face} face")
    for face in ("outer", "inner")
}
# The names by which --unit gives one unit to every column or field of a dimension.
UNIT_FAMILIES = {dim.LENGTH: "length", DISPLACEMENT: "length", dim.STRESS: "stress"}


def plain(name: str) -> str:
    """A name without case or punctuation, so that "M s" and "Ms" both mean M_s."""
    return re.sub(r"[\s_.-]", "", name.lower().replace("θ", "theta").replace("\u03c3", "sigma"))


@dataclass(frozen=True)
class Options:
    """How to read a file. ``names`` and ``units`` are keyed by the file's own names."""

    names: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    up: str | None = None
    sheet: str | None = None
    decimal: Decimal | None = None

    def __post_init__(self) -> None:
        if self.up not in (None, "x", "y", "z"):
            raise InputError(f"the vertical axis is {self.up!r}; give x, y or z")

    def meaning(self, name: str, known: Mapping[str, str]) -> str | None:
        """What a column or field is; ``known`` is keyed by plain names."""
        for theirs, ours in self.names.items():
            if theirs.strip().lower() == name.strip().lower():
                if plain(ours) not in known:
                    choices = dict.fromkeys(known.values())
                    raise InputError(f"--map: {ours!r} is not known here; {suggest(ours, choices)}")
                return known[plain(ours)]
        return known.get(plain(name))

    def unit(self, *names: str) -> str | None:
        """The unit given for the first of ``names`` that has one."""
        by_name = {plain(name): unit for name, unit in self.units.items()}
        return next((by_name[plain(name)] for name in names if plain(name) in by_name), None)

    def require_used(self, theirs: Sequence[str], ours: Sequence[str]) -> None:
        """An option that matches nothing is a slip, and would change the verdict unseen."""
        for flag, given, present in (
            ("--map", self.names, theirs),
            ("--unit", self.units, [*theirs, *ours, "length", "stress"]),
        ):
            for name in given:
                if plain(name) not in map(plain, present):
                    raise InputError(f"{flag}: the file has no {name!r}; {suggest(name, present)}")


class Places(NamedTuple):
    """Points on the shell. ``offset`` is the distance outside the mid-surface.

    ``wave`` indexes ``waves`` for the amplitudes of one harmonic, and is -1 for a sum at ``angle``.
    ``number`` is the line or node in the file, as ``numbered`` says.
    """

    segment: Indices
    station: Array
    angle: Array
    offset: Array
    wave: Indices
    waves: Sequence[fem.Wave]
    number: Indices
    numbered: str


class Series(NamedTuple):
    """One quantity at some of the places. A value may be NaN, which fails."""

    at: Indices
    values: Array


class TotalReading(NamedTuple):
    quantity: str
    value: float
    harmonic: int | None = None
    mode: int | None = None
    twists: bool | None = None
    """At harmonic 0: whether ``mode`` counts the torsional modes alone, or the others alone."""


@dataclass(frozen=True)
class Readings:
    """``resolved`` names the quantities that were taken from a Cartesian vector or tensor."""

    places: Places
    fields: Mapping[str, Series]
    totals: Sequence[TotalReading] = ()
    notes: Sequence[str] = ()
    resolved: frozenset[str] = frozenset()
