"""The paper's two cross-checks: the tube as a cantilever that deforms in bending and in shear.

Both use its shear factor of 1.5. A thin tube's is 2, so they are somewhat too stiff.
"""

import math
from collections.abc import Callable

import numpy as np

from analytic.cylinder import Silo, Sway
from analytic.cylinder.roots import BoundaryProblem, Forcing
from analytic.cylinder.sway import Totals, profile_of, refuse_resonance
from analytic.fields import Array, Fields

SHEAR_FACTOR = 1.5


def beam_static(silo: Silo) -> Sway:
    """The ground's peak acceleration applied statically: (42) and (43), and the curves behind them.

    With q per unit height, M = q l^2/2, Q = q l and y = q l^4/(8 E I) + kappa q l^2/(2 G F).
    The scan has g for q in (43).

    >>> tower = Silo(7.345, 18, 0.45, 20.593965e9, 0.12, 2400, 0.01, 0.3)
    >>> (100 * beam_static(tower).profile(1)["u_r"]).round(4)  # cm
    array([0.0527])
    """
    flexibility = _shear_flexibility(silo)

    def states(x: Array) -> Array:
        above = 1 - x
        deflection = x / 6 - (1 - above**4) / 24 + flexibility * (1 - above**2) / 2
        return np.column_stack([deflection, (1 - above**3) / 6, above**2 / 2, above])

    return _sway(silo, states)


def beam(silo: Silo) -> Sway:
    """The vibrating beam, (50) with (53) and (54), without rotary inertia.

    It is solved relative to the ground. That is the solution (51) with the constants (55), in a
    form that keeps its digits at long periods.

    >>> tower = Silo(7.345, 18, 0.45, 20.593965e9, 0.12, 2400, 0.01, 0.3)
    >>> round(beam(tower).totals["period"], 4)  # the paper prints 0.0630
    0.0584
    """
    inertia = _inertia(silo)
    states = _problem(silo, inertia).solve(Forcing(np.array([[0.0, 0, 0, -1]])))
    deflection = np.abs(states(np.linspace(0, 1, 8))[:, 0]).max()
    refuse_resonance(silo.ground_period, inertia * deflection, 1)
    return _sway(silo, states, period=lambda: _period(silo))


def _shear_flexibility(silo: Silo) -> float:
    """kappa E I/(G F l^2), which is X/(Z l^2) in the symbols of (52)."""
    return SHEAR_FACTOR * (1 + silo.poisson_ratio) * (silo.radius / silo.height) ** 2


def _inertia(silo: Silo) -> float:
    """Z l^4 of (52)."""
    speed = silo.angular_frequency * silo.height**2 / silo.radius
    return 2 * silo.density * speed**2 / silo.youngs_modulus


def _problem(silo: Silo, inertia: float) -> BoundaryProblem:
    """Deflection, turn of the section, moment and shear, for unit length, stiffness and load."""
    matrix = [[0, 1, 0, _shear_flexibility(silo)], [0, 0, 1, 0], [0, 0, 0, -1], [-inertia, 0, 0, 0]]
    return BoundaryProblem(np.array(matrix), np.eye(4)[:2], np.eye(4)[2:])


def _period(silo: Silo) -> float:
    """The period equation (56), which is lost in the scan: the determinant of (54) vanishes."""
    from scipy.optimize import brentq

    # Dunkerley's sum is a lower bound, and a close one.
    lowest = 1 / (1 / 12.4 + 4 * _shear_flexibility(silo) / math.pi**2)
    root = brentq(lambda z: _problem(silo, z).determinant(), lowest * 0.99, 2 * lowest, xtol=1e-30)
    return silo.ground_period * math.sqrt(_inertia(silo) / root)


def _sway(silo: Silo, states: Callable[[Array], Array], **period: Callable[[], float]) -> Sway:
    a, height = silo.radius, silo.height
    force = 2 * math.pi * a * height * silo.inertia_load
    turn = force * height**2 / (silo.youngs_modulus * math.pi * a**3 * silo.thickness)

    def resultants(stations: Array) -> Fields:
        deflection, section, moment, shear = states(stations).T
        axial, tangential = (
            -force * height * moment / (math.pi * a**2),
            -force * shear / (math.pi * a),
        )
        equivalent = np.maximum(np.abs(axial), math.sqrt(3) * np.abs(tangential)) / silo.thickness
        return {
            "u_r": turn * height * deflection,
            "u_theta": -turn * height * deflection,
            "u_z": -turn * a * section,
            "rotation": turn * (section + _shear_flexibility(silo) * shear),
            "N_s": axial,
            "N_stheta": tangential,
            "von_mises_outer": equivalent,
            "von_mises_inner": equivalent.copy(),
        }

    _, _, moment, shear = states(np.zeros(1))[0]
    totals = Totals(base_shear=force * shear, overturning_moment=force * height * moment, **period)
    return Sway(profile_of(silo, resultants), totals)
