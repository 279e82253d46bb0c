"""The one result type that reports, pictures, checks and sweeps work on."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import fem
from compare.case.base import Case
from compare.errors import InputError, suggest
from compare.ladder.conclusion import conclude
from compare.ladder.discrepancy import Discrepancy, discrepancies, steps
from compare.ladder.doubts import all_warnings
from compare.ladder.rows import Value, total_rows, value_rows
from compare.ladder.solution import Solution
from compare.ladder.survey import Survey
from compare.quantities import FIELDS, require_quantity
from compare.units.display import Units


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A case solved by each method. ``print`` it for the summary; numbers are in SI.

    Everything beyond the solutions is worked out when first asked for.
    """

    case: Case
    solutions: Mapping[str, Solution]
    skipped: Mapping[str, str]

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.case, self.solutions)

    @cached_property
    def values(self) -> tuple[Value, ...]:
        """Every quantity at the case's stations, and the totals."""
        return value_rows(self.case, self.solutions)

    @cached_property
    def discrepancies(self) -> tuple[Discrepancy, ...]:
        return tuple(d for step in steps(self.survey) for d in discrepancies(self.survey, step))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return all_warnings(self.survey, self.skipped, self.discrepancies)

    def conclusion(self, units: str = "SI") -> str:
        """The finding, in a sentence or two."""
        return conclude(self.survey, self.discrepancies, Units.named(units))

    def solution(self, method: str) -> Solution:
        if method in self.skipped:
            raise InputError(f"{method} was skipped: {self.skipped[method]}")
        if method not in self.solutions:
            raise InputError(f"{method!r} was not run; {suggest(method, self.solutions)}")
        return self.solutions[method]

    def sample(
        self,
        method: str,
        stations: ArrayLike,
        *,
        segment: str | None = None,
        harmonic: int | None = None,
        angle: ArrayLike | None = None,
    ) -> fem.Sample:
        """A method's fields at any stations: one harmonic's amplitudes, or the sum at ``angle``.

        ``segment`` and ``harmonic`` may be left out where there is only one.
        """
        solution, stations = self.solution(method), np.asarray(stations, float)
        if not np.all((stations >= 0) & (stations <= 1)):
            raise InputError("a station is a fraction of the segment; give numbers from 0 to 1")
        segment = _the_one("segment", segment, [part.name for part in self.case.model.segments])
        if angle is not None:
            if harmonic is not None:
                raise InputError("an angle sums all harmonics; give angle or harmonic, not both")
            return solution.at_angle(angle, segment, stations)
        loaded = [wave.harmonic for wave in solution.waves if not wave.sine]
        return solution.waves[fem.Wave(_the_one("harmonic", harmonic, loaded))](segment, stations)

    def value(
        self,
        method: str,
        quantity: str,
        *,
        station: float | None = None,
        segment: str | None = None,
        harmonic: int | None = None,
        angle: float | None = None,
        mode: int | None = None,
    ) -> float:
        """One number. The station need not be among the case's own."""
        quantity = require_quantity(quantity)
        if quantity not in FIELDS:
            if (station, segment, angle) != (None, None, None):
                raise InputError(f"{quantity} is of the whole structure; give no position")
            return self._total(method, quantity, harmonic, mode)
        if station is None or mode is not None:
            raise InputError(f"{quantity} varies along a segment; give a station and no mode")
        values = self.sample(method, [station], segment=segment, harmonic=harmonic, angle=angle)[0]
        if quantity not in values:
            raise InputError(f"{method} gives no {quantity} there; it gives {list(values)}")
        return float(values[quantity][0])

    def _total(self, method: str, quantity: str, harmonic: int | None, mode: int | None) -> float:
        rows = [
            row
            for row in total_rows(method, self.solution(method))
            if row.quantity == quantity
            and harmonic in (None, 1 if row.harmonic is None else row.harmonic)
            and mode in (None, row.mode or 1)
        ]
        if len(rows) != 1:
            remedy = "give harmonic and mode" if rows else "check the harmonic, mode and method"
            raise InputError(f"{method} has {len(rows)} such values of {quantity}; {remedy}")
        return rows[0].value

    def to_dict(self) -> dict[str, Any]:
        """What ``run --json`` prints."""
        from compare.output.data import result_dict

        return result_dict(self)

    def to_json(self) -> str:
        from compare.output.data import as_json

        return as_json(self.to_dict())

    def to_csv(self) -> str:
        from compare.output.data import values_csv

        return values_csv(self.values)

    def summary(self, units: str = "SI", *, everything: bool = False) -> str:
        """What ``run`` prints. ``everything`` lists all quantities, not only the governing ones."""
        from compare.output.terminal import summary

        return summary(self, Units.named(units), everything)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Result of {self.case.heading!r} by {', '.join(self.solutions) or 'no method'}>"


def _the_one(what: str, given: Any, choices: list[Any]) -> Any:
    if given is None and len(choices) == 1:
        return choices[0]
    if given not in choices:
        problem = f"no {what} is given" if given is None else f"there is no {what} {given!r}"
        raise InputError(f"{problem}; choose from {choices[:30]}")
    return given
