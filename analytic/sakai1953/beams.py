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
    >>> (100 * beam_static(tower).profile([1])["u_r"]).round(4)  # cm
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

    It meets all four conditions (54), which the printed constants (55) do not: see
    `printed_beam_totals`.

    >>> tower = Silo(7.345, 18, 0.45, 20.593965e9, 0.12, 2400, 0.01, 0.3)
    >>> round(beam(tower).totals["period"], 4)  # the paper prints 0.0630
    0.0584
    """
    inertia = _inertia(silo)
    states = _problem(silo, inertia).solve(Forcing(np.array([[0.0, 0, 0, -1]])))
    deflection = np.abs(states(np.linspace(0, 1, 8))[:, 0]).max()
    refuse_resonance(silo.ground_period, inertia * deflection, 1)
    return _sway(
        silo, states, period=lambda: _period(silo, lambda z: _problem(silo, z).determinant())
    )


def printed_beam_totals(silo: Silo) -> dict[str, float]:
    """Base shear, overturning moment and period from the constants (55) as printed.

    They have lambda^2 where the condition of no shear at the top gives lambda. Their determinant
    is lost in the scan; the one that this slip implies has the printed value, -3.6885.

    >>> tower = Silo(7.345, 18, 0.45, 20.593965e9, 0.12, 2400, 0.01, 0.3)
    >>> round(printed_beam_totals(tower)["period"], 4)  # the paper prints 0.0630
    0.0623
    """
    flexibility, inertia = _shear_flexibility(silo), _inertia(silo)

    def solve(z: float) -> tuple[float, float, float]:
        """The determinant, and the base's shear and moment times it; all over cosh(alpha l)."""
        x = flexibility * z
        beta = math.sqrt((math.sqrt(x**2 + 4 * z) + x) / 2)
        alpha = math.sqrt(z) / beta
        ratio, sin, cos, tanh = alpha / beta, math.sin(beta), math.cos(beta), math.tanh(alpha)
        sech = math.exp(-alpha) * (1 + tanh)
        delta = (
            (1 / ratio - ratio**2) * tanh * sin - (ratio**2 + 1 / ratio) * cos - (1 + ratio) * sech
        )
        c1, c2 = ratio**2 * (tanh * cos + sin), -(ratio**2) * (tanh * sin + cos + sech / ratio)
        shear = -c1 * alpha * (beta**2 + (beta / ratio) ** 2)
        return delta, shear / z, (beta**2 * c2 - alpha**2 * (delta - c2)) / z

    delta, shear, moment = solve(inertia)
    refuse_resonance(silo.ground_period, 1, abs(delta))
    force = _static_force(silo) / delta
    return {
        "base_shear": force * shear,
        "overturning_moment": force * silo.height * moment,
        "period": _period(silo, lambda z: solve(z)[0]),
    }


def _static_force(silo: Silo) -> float:
    return 2 * math.pi * silo.radius * silo.height * silo.inertia_load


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


def _period(silo: Silo, determinant: Callable[[float], float]) -> float:
    """From the first Z l^4 at which the determinant vanishes; the scan has lost this equation."""
    from scipy.optimize import brentq

    # Dunkerley's sum is close to the first root, and the second is at least nine times as large.
    estimate = 1 / (1 / 12.4 + 4 * _shear_flexibility(silo) / math.pi**2)
    root = brentq(determinant, estimate / 100, 2 * estimate, xtol=1e-300)
    return silo.ground_period * math.sqrt(_inertia(silo) / root)


def _sway(silo: Silo, states: Callable[[Array], Array], **period: Callable[[], float]) -> Sway:
    a, height = silo.radius, silo.height
    force = _static_force(silo)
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
