"""Lichtenstern's cone: each generator is a beam on the elastic foundation of the hoops.

E. Lichtenstern, ZAMM 12(6), 1932, in T. Fukuda's Japanese abstract. With x the slant distance,
y the outward deflection, delta the thickness and p the outward load, his (6) is

    (E / 12) (x delta^3 y'')'' + E delta y / (x S^2) = x p

He has S = sin(alpha), where shell theory has tan(alpha). Hoop bending, Poisson's ratio and the
meridional strain are dropped.

A solution is a *state* of five rows, all in units of stress, with s the station:
E y / x, E y', 6 G1 / delta^2, N / delta, and the part of T1 / delta that the hoops cause,
scaled like the first row.
"""

from collections.abc import Callable

import numpy as np

from analytic._axisymmetric import stresses
from analytic._inputs import as_profile
from analytic.cone.functions import (
    Complex,
    Powers,
    around_degeneracy,
    fit_rim,
    kelvin,
    kelvin_scale,
)
from analytic.cone.structure import Cone, is_uniform, membrane_forces, outward_pressure
from analytic.fields import Array, Fields, Profile

MAX_HALF_ANGLE = 15.0
"""Degrees. The paper sets no limit; beyond this one its hoops are over 7 % too stiff."""

NO_RANGE = (
    "Lichtenstern's rim moment has no range of cones in which it is within 5 %: it is 15 % short "
    "or more with no Poisson effect, and may be several times too large with one."
)

MAX_THICKNESS_RATIO = 0.1
"""Of rim thickness to rim radius. The paper asks for a thin wall; the figure is ours."""


def as_printed(cone: Cone) -> Profile:
    """Equations (7)-(10) as printed, with the forces of (2) and (18).

    The roof's normal load is q cos(alpha), as in (9) and (10), though a vertical load has
    q sin(alpha).

    >>> tank = Cone(45, 5, 0.1, 30e9, 0.2, thickness_apex=0, liquid_unit_weight=9810)
    >>> print(f"{as_printed(tank)(1)['M_s']:.1f}")
    -264.0
    """
    pressure = outward_pressure(cone)
    return _profile(cone, cone.sin, pressure if cone.roof_load is None else pressure / cone.tan)


def corrected(cone: Cone) -> Profile:
    """The same theory with its geometry mended: tan(alpha) in the hoops, q sin(alpha) on a roof.

    >>> tank = Cone(45, 5, 0.1, 30e9, 0.2, thickness_apex=0, liquid_unit_weight=9810)
    >>> print(f"{corrected(tank)(1)['M_s']:.1f}")
    -427.3
    """
    return _profile(cone, cone.tan, outward_pressure(cone))


def exponents(a1: complex) -> Complex:
    """The four exponents m of (14), for y = x^m; the first two are those of a closed apex.

    They are real for A1 <= 1, and otherwise the complex pairs of (14a) and (15).

    >>> exponents(0).real
    array([ 1.,  0., -2., -1.])
    """
    roots = np.sqrt(1.25 + np.array([1, -1]) * np.sqrt(complex(1 - a1)))
    return np.append(roots, -roots) - 0.5


def range_warnings(cone: Cone) -> list[str]:
    """One sentence for each reason to distrust the printed equations on this cone."""
    warnings = []
    if cone.half_angle > MAX_HALF_ANGLE:
        warnings.append(
            f"Lichtenstern's hoops are {1 / cone.cos**2:.3g} times too stiff at a half-angle of "
            f"{cone.half_angle:g} degrees, which understates the bending at the rim."
        )
    if cone.roof_load is not None and cone.half_angle != 45:
        warnings.append(
            "Lichtenstern's roof equations take cos(alpha) of the load as normal to the wall, "
            f"which is {1 / cone.tan:.3g} times the true part, sin(alpha)."
        )
    ratio = cone.thickness / (cone.slant_length * cone.sin)
    if ratio > MAX_THICKNESS_RATIO:
        warnings.append(
            f"Lichtenstern assumes a thin wall: the thickness is {ratio:.2g} of the rim's radius "
            f"here, above {MAX_THICKNESS_RATIO:g}."
        )
    return warnings or [NO_RANGE]


def _profile(cone: Cone, hoop_factor: float, pressure: Array) -> Profile:
    """``hoop_factor`` is S."""
    uniform = is_uniform(cone, "Lichtenstern's solution")
    slenderness = cone.slant_length / cone.thickness
    foundation = 12 * (slenderness / hoop_factor) ** 2  # A1 and A3, or A2 times l^2
    load = pressure * slenderness * hoop_factor**2  # E y / x if the hoops carried it all
    to_hoop = cone.tan / hoop_factor**2  # (2)
    along, hoop = membrane_forces(cone, pressure)
    slope_load = (along[0] - hoop[0] / 2) / cone.thickness  # the Y of (18), integrated

    def conditions(state: Complex) -> Complex:
        strain, rotation, moment, shear, mean_strain = state
        radial_force = to_hoop * mean_strain * cone.sin + shear * cone.cos
        radial_force[-1] += slope_load * cone.sin
        pairs = {
            "fixed": (strain, rotation),
            "hinged": (strain, moment),
            "roller": (radial_force, moment),
        }
        return np.array(pairs[cone.rim])

    solve = _uniform_state if uniform else _tapered_state
    state_at = solve(foundation, slenderness, load, conditions)

    def fields_at(stations: Array) -> Fields:
        strain, rotation, bending, shear, mean_strain = state_at(stations)
        thickness = cone.thickness * (1 if uniform else stations)
        hoop_stress = to_hoop * strain
        along_stress = to_hoop * mean_strain + slope_load * (stations if uniform else 1)
        return {
            "u_r": hoop_stress / cone.youngs_modulus * stations * cone.slant_length * cone.sin,
            "rotation": cone.mirror * rotation / cone.youngs_modulus,
            "N_s": along_stress * thickness,
            "N_theta": hoop_stress * thickness,
            "M_s": bending * thickness**2 / 6,
            "Q_s": shear * thickness,
        } | stresses(along_stress, bending, hoop_stress, np.zeros_like(stations))

    return as_profile(fields_at)


def _uniform_state(
    foundation: float, slenderness: float, load: Array, conditions: Callable[[Complex], Complex]
) -> Callable[[Array], Array]:
    """(7) and (9), which factor into x y'' = +-i sqrt(A) y: Kelvin functions of order 1.

    (7) is lost from the text; it is (6) with constant delta. A2 is printed as 12 / (delta^3 sin),
    and is 12 / (delta sin)^2.
    """
    rate = 1j * np.sqrt(foundation)
    linear = -12 * load[1] / foundation  # E y / l = linear s + load[0] s^2 + load[1] s^3

    def terms(s: Array) -> Complex:
        """Two free solutions and the load's, along the second axis."""
        e0, e1, _ = kelvin(rate, s)
        y, scale = rate * s, kelvin_scale(rate)
        small = np.abs(y) < 1e-4
        mean = np.where(
            small, scale * (1 + y / 4 + y**2 / 36), (e0 - scale) / np.where(small, 1, y)
        )
        wave = np.array([e1, e0, rate * e1, rate * e0, mean])
        polynomials = [
            [linear, load[0], load[1]],
            [linear, 2 * load[0], 3 * load[1]],
            [2 * load[0], 6 * load[1], 0],
            [2 * load[0], 12 * load[1], 0],
            [linear, load[0] / 2, load[1] / 3],
        ]
        state = np.stack([wave.real, wave.imag, polynomials @ s ** [[0], [1], [2]]], axis=1)
        state[2] /= -2 * slenderness
        state[3] /= -12 * slenderness**2
        return state

    weights = fit_rim(conditions(terms(np.ones(1))[..., 0]))

    def state_at(stations: Array) -> Array:
        state: Array = (weights @ terms(stations)).real
        # With no hoop moment to balance G1, the shear of (18) grows as 1 / x toward the apex.
        # Within one thickness of it, where the wall is no shell, x is held at that distance.
        state[3] /= np.maximum(stations, 1 / slenderness)
        return state

    return state_at


def _tapered_state(
    foundation: float, slenderness: float, load: Array, conditions: Callable[[Complex], Complex]
) -> Powers:
    """(8) and (10), by the particular solution (11) and the powers (12).

    (8) is printed with dy/dx^2 and B1 ln x; it reads (x^4 y'')'' + A1 y = B1 l x - B1 x^2.
    """

    def powers(a1: complex) -> Powers:
        m = np.append(exponents(a1)[:2], [1, 2])
        y = np.array([1, 1, load[0], load[1] * a1 / (a1 + 24)])
        curvature = m * (m - 1) * y
        moment, shear = -curvature / (2 * slenderness), -(m + 2) * curvature / (12 * slenderness**2)
        state = np.array([y, m * y, moment, shear, y / (m + 1)])
        return Powers(m - 1, state * fit_rim(conditions(state)))

    return Powers.mean(powers(a1) for a1 in around_degeneracy(foundation, [1]))
