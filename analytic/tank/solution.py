"""The exact solution of the tank, with all four constants of integration."""

from collections.abc import Callable

import numpy as np

from analytic._axisymmetric import no_torsion
from analytic._inputs import as_profile
from analytic.fields import Array, Fields, Profile
from analytic.tank.particular import particular_solution
from analytic.tank.structure import Tank, wall_fields
from analytic.tank.wall import (
    DEFLECTION,
    INTEGRAL,
    KNIFE_EDGE,
    MOMENT,
    SHEAR,
    SLOPE,
    Complex,
    Wall,
)

_FREE = [MOMENT, SHEAR]
_VANISHING_AT_BASE = {
    "fixed": [DEFLECTION, SLOPE],
    "hinged": [DEFLECTION, MOMENT],
    "sliding": _FREE,
}


def exact(tank: Tank) -> Profile:
    """Solve the tank in Kelvin functions, for any taper, fill and base.

    For an axisymmetric cylinder, Sanders-Koiter theory is equation (4) of Sakai (1954).
    His example, whose table 1 gives 1.2632e-2 and 0.14980 at the base:

    >>> base = exact(Tank(1, 1, 0.05, 1, 0, unit_weight=1, thickness_top=0))(0)
    >>> print(f"{base['M_s']:.5e} {base['Q_s']:.5f}")
    -1.26325e-02 0.14980
    """
    wall = Wall(tank.beta_height, tank.top_ratio, tank.fill)
    state_at = _solve(wall, _VANISHING_AT_BASE[tank.base])
    pressure = tank.unit_weight * tank.height
    deflection = pressure * tank.radius**2 / (tank.youngs_modulus * tank.thickness)
    shear = -pressure * tank.height / (4 * wall.beta_height**4)

    def fields_at(stations: Array) -> Fields:
        state = state_at(stations)
        displacements = {
            "u_z": -tank.poisson_ratio * tank.height / tank.radius * deflection * state[INTEGRAL],
            "rotation": deflection / tank.height * state[SLOPE],
        }
        forces = wall_fields(
            tank,
            tank.thickness * wall.thickness(stations),
            u_r=deflection * state[DEFLECTION],
            moment=shear * tank.height * state[MOMENT],
            shear=shear * state[SHEAR],
        )
        return displacements | forces | no_torsion(stations)

    return as_profile(fields_at)


def _solve(wall: Wall, vanishing_at_base: list[int]) -> Callable[[Array], Array]:
    """Fit the constants of the wet zone and of any dry zone above it; return the state."""
    if wall.fill == 0:
        return lambda stations: np.zeros((5, stations.size))
    particular = particular_solution(wall)
    zones = [(0.0, wall.fill)] + ([(wall.fill, 1.0)] if wall.fill < 1 else [])
    # Nothing holds a knife edge, so the wave that is infinite there is left out.
    sharp = wall.top <= KNIFE_EDGE
    waves = [(zone, -1, start) for zone, (start, _) in enumerate(zones)]
    waves += [(zone, 1, end) for zone, (_, end) in enumerate(zones)][: -1 if sharp else None]

    # ends[zone, row of the state, start or end, unknown]; the last unknown is the load, 1.
    ends = np.zeros((len(zones), 5, 2, 2 * len(waves) + 1))
    ends[0, ..., -1] = particular(np.array(zones[0]))
    for index, (zone, direction, anchor) in enumerate(waves):
        wave = wall.wave(direction, anchor, np.array(zones[zone]))
        ends[zone, ..., 2 * index], ends[zone, ..., 2 * index + 1] = wave.real, -wave.imag
    conditions = [ends[0, vanishing_at_base, 0]]
    if len(zones) == 2:
        conditions.append(ends[0, DEFLECTION:, 1] - ends[1, DEFLECTION:, 0])
    if not sharp:
        conditions.append(ends[-1, _FREE, 1])
    system = np.concatenate(conditions)
    system /= np.abs(system[:, :-1]).max(axis=1, keepdims=True)
    unknowns = np.linalg.solve(system[:, :-1], -system[:, -1])
    constants: Complex = unknowns.view(complex)

    integrals = ends[:, INTEGRAL] @ np.append(unknowns, 1)
    offsets = np.cumsum(np.append(0, integrals[:-1, 1]) - integrals[:, 0])

    def state_at(stations: Array) -> Array:
        state = np.zeros((5, stations.size))
        wet = stations <= wall.fill
        state[:, wet] = particular(stations[wet])
        for constant, (zone, direction, anchor) in zip(constants, waves, strict=True):
            inside = ~wet if zone else wet
            state[:, inside] += (constant * wall.wave(direction, anchor, stations[inside])).real
        state[INTEGRAL] += np.where(wet, offsets[0], offsets[-1])
        # The edge conditions hold exactly; round-off over a thin top's t^2 would pose as stress.
        state[np.ix_([INTEGRAL, *vanishing_at_base], stations == 0)] = 0
        state[np.ix_(_FREE, stations == 1)] = 0
        return state

    return state_at
