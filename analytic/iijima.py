"""Iijima and co-author (abstract I-14): a full tank under a static seismic coefficient.

The loads are the wall's inertia and Housner's parabola, whatever the tank's `pressure_model`.
The printed closed form (2)-(8) is damaged, and its polynomial does not satisfy (1). So
`closed_form` is rebuilt by the paper's method, and is not a transcription.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from analytic.cylinder import SeismicTank, Sway
from analytic.cylinder.earthquake import earthquake_response, tank_load
from analytic.cylinder.response import profile_from_states
from analytic.cylinder.sway import Totals, base_reactions
from analytic.cylinder.theory import U, V, W, d, on_state
from analytic.errors import NotCovered
from analytic.fields import Array, Fields
from analytic.sakai1953.general_solution import layer_ratios
from analytic.sakai1953.love_equations import love

LEAST_RADIUS_TO_THICKNESS = 10
# The least beta l at which the base moment is within 1 % and 5 %, measured on the validity map.
RANGE = {0.01: 3.5, 0.05: 1.5}
LEAST_DECAY = RANGE[0.01]
GREATEST_HEIGHT_TO_RADIUS = 1.5  # for Housner's parabola
_TERMS = 7  # of a sixth-degree polynomial


def equations(tank: SeismicTank) -> Sway:
    """Equations (1) under conditions (4), solved with nothing dropped.

    >>> tank = SeismicTank(10, 10, 0.3, 30e9, 0.2, 2400, 9810, 0.2)
    >>> equations(tank).profile([0])["M_s"].round(-2)
    array([-18900.])
    """
    tank = _as_in_paper(tank)
    profile = earthquake_response(tank, love(tank))
    return Sway(profile, Totals(**base_reactions(tank, profile)))


def closed_form(tank: SeismicTank) -> Sway:
    """The form (2): a sixth-degree polynomial and two edge layers, for a thin, not too low wall.

    As in (5) and (6), the four conditions at the top are met first, without the base's layer, and
    then the four at the base. N_s and N_stheta are the paper's T1 and S1 of (7), which leave out
    the small forces that go with bending and twisting.

    >>> tank = SeismicTank(10, 10, 0.3, 30e9, 0.2, 2400, 9810, 0.2)
    >>> closed_form(tank).profile([0])["M_s"].round(-2)
    array([-18900.])
    """
    tank = _as_in_paper(tank)
    theory, nu = love(tank), tank.poisson_ratio
    terms = _terms(tank)
    at_base, at_top = terms(np.array([0.0, 1.0]))
    constants = np.zeros(9)
    constants[0] = 1
    for conditions, unknown in (
        (theory.conditions("free") @ at_top, slice(1, 5)),
        (theory.conditions(tank.base) @ at_base, slice(5, 9)),
    ):
        constants[unknown] = np.linalg.solve(conditions[:, unknown], -conditions @ constants)

    resultants = dict(theory.resultants)
    resultants["N_s"], resultants["N_theta"] = d(U) + nu * (V + W), V + W + nu * d(U)
    resultants["N_stheta"] = resultants["N_stheta"] - resultants["M_stheta"] / 2
    profile = profile_from_states(tank, resultants, lambda stations: terms(stations) @ constants)
    return Sway(profile, Totals(**base_reactions(tank, profile)))


def dimensionless_stresses(tank: SeismicTank, stations: ArrayLike) -> Fields:
    """The paper's g1, t1, n1 and s1: stresses over k gamma l, from `closed_form`.

    They are in the paper's signs: -6 M_s/t^2, N_s/t, -Q_s/t and -N_stheta/t. They depend only on
    l/a, t/a, Poisson's ratio, the base, and the wall's unit weight over the liquid's.

    >>> tank = SeismicTank(10, 10, 0.3, 30e9, 0.2, 2400, 9810, 0.2)
    >>> dimensionless_stresses(tank, [0])["g1"].round()
    array([64.])
    """
    if not tank.liquid_unit_weight:
        raise ValueError("liquid_unit_weight is 0, and the stresses are scaled by it; give more")
    fields = closed_form(replace(tank, seismic_coefficient=1)).profile(stations)
    unit = tank.liquid_unit_weight * tank.height * tank.thickness
    return {
        "g1": -6 * fields["M_s"] / tank.thickness / unit,
        "t1": fields["N_s"] / unit,
        "n1": -fields["Q_s"] / unit,
        "s1": -fields["N_stheta"] / unit,
    }


def peak_stresses(tank: SeismicTank) -> dict[str, float]:
    """The value of greatest magnitude of each of `dimensionless_stresses`.

    >>> tank = SeismicTank(10, 10, 0.3, 30e9, 0.2, 2400, 9810, 0.2)
    >>> {name: round(value, 1) for name, value in peak_stresses(tank).items()}
    {'g1': 64.1, 't1': -9.0, 'n1': -4.5, 's1': 18.4}
    """
    layer = np.linspace(0, min(1, 3 / (tank.decay_rate * tank.height)), 301)
    stresses = dimensionless_stresses(tank, np.r_[layer, np.linspace(0, 1, 51)])
    return {name: float(values[np.abs(values).argmax()]) for name, values in stresses.items()}


def range_warnings(tank: SeismicTank) -> list[str]:
    """Which assumptions of the closed form, or of its pressure, this tank breaks."""
    thinness, decay = tank.radius / tank.thickness, tank.decay_rate * tank.height
    warnings = []
    if thinness < LEAST_RADIUS_TO_THICKNESS:
        warnings.append(
            f"radius/thickness is {thinness:.3g}; the terms that Iijima's closed form drops are"
            f" small only from {LEAST_RADIUS_TO_THICKNESS:g} up"
        )
    if decay < LEAST_DECAY:
        warnings.append(
            f"beta l is {decay:.3g}; Iijima's closed form treats the two edges separately, so its"
            f" base moment is within 1 % only from {LEAST_DECAY:g} up, and 5 % from {RANGE[0.05]:g}"
        )
    if tank.height > GREATEST_HEIGHT_TO_RADIUS * tank.radius:
        warnings.append(
            f"height/radius is {tank.height / tank.radius:.3g}; Housner's parabola suits tanks up"
            f' to {GREATEST_HEIGHT_TO_RADIUS:g}, so rely on pressure_model = "potential"'
        )
    return warnings


def _as_in_paper(tank: SeismicTank) -> SeismicTank:
    if tank.base == "sliding":
        raise NotCovered(
            "Iijima's conditions (4) are for a fixed or hinged base, not a sliding one"
        )
    return replace(tank, pressure_model="housner")


def _terms(tank: SeismicTank) -> Callable[[Array], Array]:
    """The nine terms of (2) as states, indexed by station, state and term.

    In order: the load's polynomial; C3, C4, C5, C6, found at the top; C1, C2, C7, C8.
    """
    length, root = tank.height / tank.radius, tank.decay_rate * tank.radius * (1 + 1j)
    shapes = _polynomials(tank)
    derivatives = np.zeros((_TERMS, 5, 3, 5))
    for order in range(4):
        derivatives[: _TERMS - order, ..., order] = polynomial.polyder(shapes, order)
    coefficients = np.array([on_state(power).T for power in derivatives])

    u_ratio, v_ratio = layer_ratios(tank)  # (3) repeats Sakai's (17)
    top, base = on_state(
        np.array(
            [
                np.outer([sign * u_ratio, -v_ratio, -1], (sign * root) ** np.arange(5))
                for sign in (1, -1)
            ]
        )
    )

    def terms(stations: Array) -> Array:
        x = length * stations
        smooth = np.tensordot(np.vander(x, _TERMS, increasing=True), coefficients, 1)
        upper, lower = np.outer(np.exp(root * (x - length)), top), np.outer(np.exp(-root * x), base)
        return np.dstack(
            [smooth[..., :3], upper.real, upper.imag, smooth[..., 3:], lower.real, lower.imag]
        )

    return terms


def _polynomials(tank: SeismicTank) -> Array:
    """Solutions of (1) without its terms in t^2, indexed by power of z/a, solution and component.

    The first carries the load. The others are unloaded: an end moment, an end shear, a rigid tilt
    and a rigid shift.
    """
    nu, powers = tank.poisson_ratio, np.arange(_TERMS)
    load = np.zeros((_TERMS, 3))
    load[:3] = tank_load(tank).polynomial * tank.radius / tank.membrane_stiffness
    load *= (tank.radius / tank.height) ** powers[:, None]
    _, tangential, hoop = load.T[..., None] * np.eye(5)[0]

    def integral(integrand: Array, constant_in: int) -> Array:
        return np.vstack([np.eye(5)[constant_in], integrand[:-1] / powers[1:, None]])

    shear = integral(hoop - tangential, 2)
    axial = integral(-shear, 1)
    u = integral((axial - nu * hoop) / (1 - nu**2), 3)
    v = integral(u + 2 * shear / (1 - nu), 4)
    return np.dstack([u, v, (hoop - nu * axial) / (1 - nu**2) - v])
