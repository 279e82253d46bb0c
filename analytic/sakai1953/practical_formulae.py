"""Chapters II and III: the practical formulae (38) and the chart functions of (57).

A chart function is the edge-layer part of a stress over A E sqrt(alpha) c (1 + L), in the paper's
signs; its arguments are t/d, beta x and Poisson's ratio. Times 2 pi sqrt(E density), which is
4.505 kgf s/cm^3 for the paper's concrete, it is the ordinate of the paper's chart.
The scan lost the index of the fourth roots and the reach of one square root; the coefficients of
(57) confirm the readings here. All four carry the error of the general solution.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic.cylinder import Silo, Sway
from analytic.cylinder.sway import Totals, profile_of
from analytic.fields import Array, Fields
from analytic.sakai1953.general_solution import resisting_totals


def practical(silo: Silo) -> Sway:
    """N_s, M_s, Q_s and N_stheta by (38), meant for the lower wall far below resonance.

    The scan's minus in alpha is spurious, and its L of (33)-(34) is d sqrt(2 alpha) + L'.

    >>> tower = Silo(7.345, 18, 0.45, 20.593965e9, 0.12, 2400, 0.01, 0.3)
    >>> (practical(tower).profile([0])["M_s"] / 9.80665).round(-1)  # kgf cm/cm, as in table 2
    array([-3480.])
    """
    t, diameter, nu = silo.thickness, 2 * silo.radius, silo.poisson_ratio
    alpha, c = (
        silo.density * silo.angular_frequency**2 / silo.youngs_modulus,
        silo.height / diameter,
    )
    l_prime = 2 / 3 * alpha * (c * diameter) ** 2 * (c**2 + 3)
    l_full = diameter * math.sqrt(2 * alpha) + l_prime
    stiffness = silo.ground_amplitude * silo.youngs_modulus * t
    edge = stiffness * math.sqrt(alpha) * c * (1 + l_full)
    beam = 2 * stiffness * alpha * diameter * c * (1 + l_prime)

    def resultants(stations: Array) -> Fields:
        chart = (t / diameter, silo.decay_rate * silo.height * stations, nu)
        above = 1 - stations
        return {
            "N_s": edge * axial_chart(*chart) - beam * c * above**2 / (1 - nu**2),
            "N_stheta": edge * tangential_shear_chart(*chart) - beam * above / (1 + nu),
            "M_s": -edge * bending_chart(*chart) * t / 6,
            "Q_s": edge * radial_shear_chart(*chart),
        }

    profile = profile_of(silo, resultants)
    return Sway(profile, Totals(**resisting_totals(silo, profile)))


def bending_chart(thickness_ratio: ArrayLike, beta_x: ArrayLike, poisson_ratio: float) -> Array:
    """Chart 1, sigma_G1: [2 3^(1/4) (t/d)^(1/2) cos + 2 3^(-1/4) (2 + nu) (t/d)^(3/2) sin].

    The bracket is multiplied by exp(-beta x)/(1 - nu^2).

    >>> print(f"{4.505 * bending_chart(0.0306, 0, 0.12):.1f}")  # table 3
    2.1
    """
    ratio, cos, sin = _layer(thickness_ratio, beta_x)
    nu = poisson_ratio
    bracket = 3**0.25 * cos + (2 + nu) / 3**0.25 * ratio * sin
    return np.asarray(2 * np.sqrt(ratio) * bracket / (1 - nu**2))


def axial_chart(thickness_ratio: ArrayLike, beta_x: ArrayLike, poisson_ratio: float) -> Array:
    """Chart 2, taken off the beam's sigma_T1': 2 27^(-1/4) (1 - 2 nu) (t/d)^(3/2) cos.

    It is multiplied by exp(-beta x)/(1 - nu^2).

    >>> print(f"{4.505 * axial_chart(1, 0, 0.12):.3f}")  # the coefficient in (57)
    3.048
    """
    ratio, cos, _ = _layer(thickness_ratio, beta_x)
    nu = poisson_ratio
    return np.asarray(2 / 27**0.25 * (1 - 2 * nu) * ratio**1.5 * cos / (1 - nu**2))


def radial_shear_chart(
    thickness_ratio: ArrayLike, beta_x: ArrayLike, poisson_ratio: float
) -> Array:
    """Chart 3, tau_N1: [sqrt(2/3 (1 - nu^2)) t/d (cos + sin) - k (t/d)^2 (cos - sin)].

    k = sqrt(2) (3 + nu)/3, and the bracket is multiplied by exp(-beta x)/(1 - nu^2).

    >>> print(f"{4.505 * 4.894 * radial_shear_chart(0.0306, 0, 0.12):.2f}")  # example 1
    0.52
    """
    ratio, cos, sin = _layer(thickness_ratio, beta_x)
    nu = poisson_ratio
    first = math.sqrt(2 / 3 * (1 - nu**2)) * ratio * (cos + sin)
    second = math.sqrt(2) / 3 * (3 + nu) * ratio**2 * (cos - sin)
    return np.asarray((first - second) / (1 - nu**2))


def tangential_shear_chart(
    thickness_ratio: ArrayLike, beta_x: ArrayLike, poisson_ratio: float
) -> Array:
    """Chart 4, taken off the beam's tau_S1': [sqrt(2/3) t/d (cos + sin) - k (t/d)^2 (cos - sin)].

    k = (1 + nu)/sqrt(2), and the bracket is multiplied by exp(-beta x).

    >>> print(f"{4.505 * tangential_shear_chart(0.1, 0, 0.12):.3f}")  # 0.3679 - 0.0357 by (57)
    0.332
    """
    ratio, cos, sin = _layer(thickness_ratio, beta_x)
    second = (1 + poisson_ratio) / math.sqrt(2) * ratio**2 * (cos - sin)
    return np.asarray(math.sqrt(2 / 3) * ratio * (cos + sin) - second)


def _layer(thickness_ratio: ArrayLike, beta_x: ArrayLike) -> tuple[Array, Array, Array]:
    """t/d as an array, and the damped cosine and sine."""
    ratio, x = np.asarray(thickness_ratio, dtype=float), np.asarray(beta_x, dtype=float)
    for name, values in (("thickness_ratio", ratio), ("beta_x", x)):
        bad = values[~(np.isfinite(values) & (values >= 0))]
        if bad.size:
            raise ValueError(f"{name} is {bad[0]}; give finite numbers, 0 or more")
    return ratio, np.exp(-x) * np.cos(x), np.exp(-x) * np.sin(x)
