"""A full tank under a static seismic coefficient (Iijima): the earthquake part alone."""

from collections.abc import Callable
from typing import Annotated, ClassVar, Literal

import fem
from analytic import cylinder, iijima, liquid
from compare.case.values import ANY_CASE, POSITIVE, Density, Ratio, UnitWeight
from compare.kinds.cylinder import Base, CylinderCase, wall_solution
from compare.ladder.method import Method, element_rungs, exact_rung
from compare.ladder.solution import Solution
from compare.units.dimensions import STANDARD_GRAVITY
from fem.loads.loading import Load


class SeismicTankCase(CylinderCase):
    design_quantities: ClassVar[tuple[str, ...]] = ("M_s", "Q_s", "N_s", "N_stheta", "N_theta")

    density: Density
    liquid_unit_weight: UnitWeight
    seismic_coefficient: Annotated[Ratio, POSITIVE]
    base: Base = "fixed"
    pressure_model: Annotated[Literal["housner", "potential"], ANY_CASE] = "housner"

    def build_model(self) -> fem.Shell:
        weight, coefficient = self.liquid_unit_weight, self.seismic_coefficient
        loads: list[Load] = [
            fem.Impulsive(weight, coefficient, self.radius, 0.0, self.height, self.pressure_model)
        ]
        if self.density:
            loads.append(fem.Acceleration(lateral=coefficient * STANDARD_GRAVITY))
        return fem.Shell([self.wall()], self.material, [self.support(self.base)], loads)

    def _tank(self) -> cylinder.SeismicTank:
        sizes = "radius", "height", "thickness", "density", "base"
        loads = "liquid_unit_weight", "seismic_coefficient", "pressure_model"
        return cylinder.SeismicTank(**self.values_of(*sizes, *loads))

    def ladder(self) -> tuple[Method, ...]:
        def by(
            formula: Callable[[cylinder.SeismicTank], cylinder.Sway],
            doubts: Callable[[cylinder.SeismicTank], list[str]] = lambda _: [],
            more_totals: Callable[[cylinder.SeismicTank], dict[str, float]] = lambda _: {},
        ) -> Callable[[], Solution]:
            def solve() -> Solution:
                tank = self._tank()
                sway = formula(tank)
                # The empty wall's period would be mistaken for the full tank's.
                totals = {name: sway.totals[name] for name in sway.totals if name != "period"}
                return wall_solution(1, sway.profile, totals | more_totals(tank), doubts(tank))

            return solve

        theory = "Love's shell theory in place of Sanders-Koiter"
        if self.pressure_model == "potential":
            theory = (
                "Housner's parabola in place of the potential-flow pressure, with Love's theory"
            )
        return (
            Method(
                "iijima",
                "Iijima's closed form, as rebuilt",
                by(iijima.closed_form, iijima.range_warnings),
                "iijima-equations",
                "treating the two edge layers apart, with small terms dropped",
            ),
            Method(
                "iijima-equations",
                "Iijima's equations (1), solved exactly",
                by(iijima.equations),
                "exact",
                theory,
            ),
            exact_rung(by(cylinder.exact, more_totals=liquid.liquid_totals)),
            *element_rungs(self.model, self.accuracy),
        )
