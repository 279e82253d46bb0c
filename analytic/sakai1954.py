"""Sakai's formulae for a full, fixed-base tank whose wall tapers linearly.

T. Sakai, "Practical stress calculation formulae of cylindrical tanks with linear varying wall
thickness", Journal of the JSCE, June 1954. His symbols: l is the height, and L the distance from
the base to where the thickness would vanish. His moment is minus our M_s.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from analytic import _inputs as inputs
from analytic.errors import NotCovered
from analytic.fields import Array, Fields, Profile
from analytic.tank.structure import Tank, wall_fields
from analytic.tank.wall import KNIFE_EDGE, Wall

Coefficients = tuple[Array, Array, Array]

MIN_KELVIN_ARGUMENT = 10.0
"""The paper expects its argument xi above this, and finds (26) about 10 % out near it."""

PRACTICAL_RANGE = {0.01: 5.3, 0.05: 2.6}
CRUDE_RANGE = {0.01: 26.5, 0.05: 6.1}
"""The least beta l at which the base moment is within 1 % and 5 %, whatever the taper.

The paper asks only for a "tall" tank; these are measured on the validity maps.
"""

THIN_TIP = 0.1
"""Below this fraction of the base thickness the coefficients are taken as zero.

They grow without bound as the thickness vanishes. Section 3 of the paper allows zero anywhere in
the upper half; we use that leave only here.
"""


def practical(tank: Tank) -> Profile:
    """The practical formulae (1)-(3).

    >>> example = Tank(1, 1, 0.05, 1, 0, unit_weight=1, thickness_top=0)
    >>> print(f"{practical(example)(0)['M_s']:.3e}")  # table 1: 1.2533e-2
    -1.253e-02
    """
    if _denominator(tank.beta_height, 1 - tank.top_ratio) <= 0:
        raise NotCovered(
            f"the tank is so shallow (beta l = {tank.beta_height:.2g}) that the denominator D "
            "of Sakai's (3) is not positive"
        )
    return _profile(tank, practical_coefficients)


def crude(tank: Tank) -> Profile:
    """The cruder formulae (26)-(28), from the leading term of each Kelvin function.

    >>> example = Tank(1, 1, 0.05, 1, 0, unit_weight=1, thickness_top=0)
    >>> print(f"{crude(example)(0)['M_s']:.3e}")  # table 1: 1.1981e-2
    -1.198e-02
    """
    return _profile(tank, crude_coefficients)


def uniform_wall(tank: Tank) -> Profile:
    """Equation (29), the limit of both sets of formulae for a wall of constant thickness.

    >>> print(f"{uniform_wall(Tank(10, 8, 0.3, 30e9, 0.2, 9810))(0)['M_s']:.0f}")
    -57839
    """
    if tank.top_ratio != 1:
        raise NotCovered("Sakai's (29) is for a wall of constant thickness")
    return _profile(tank, lambda beta_l, _, stations: uniform_coefficients(beta_l, stations))


def practical_coefficients(beta_l: float, taper: float, stations: ArrayLike) -> Coefficients:
    """K1, K2 and K3 of (2), for ``taper`` = l/L and stations x'/l short of zero thickness.

    Restored from the damaged text: the prefactor's root of Y is a fourth root, and K1 divides by
    2 (beta l)^2. Table 1 prints K1 = -0.1075e-2 at x'/l = 0.2, which (2) does not give:

    >>> print(f"{practical_coefficients(5.8858, 1, 0.2)[0]:.2e}")
    -9.19e-04
    """
    y, root, cos, sin = _damped_waves(beta_l, taper, stations)
    b, d = 1 / beta_l, _denominator(beta_l, taper)
    base = 1 - b + b * taper / 16
    k1 = base * y * cos - (y - (2 + 3 / 16) * b * taper * root) * sin
    k2_cos = (1 - b / 2 - b * taper / 32) * root - b * taper / 2 * (1 - 1 / 16 - b)
    k2_sin = b / 2 * (1 - taper / 16) * root - b * taper / 2 * (1 - 1 / 16)
    k3 = (1 - 3 / 16 * b * taper / root) * cos + base * sin
    return b**2 / 2 * k1 / d, b * (k2_cos * cos - k2_sin * sin) / d, k3 / d


def crude_coefficients(beta_l: float, taper: float, stations: ArrayLike) -> Coefficients:
    """K1, K2 and K3 of (27), with the constant moment of (26) taken into K1.

    Restored from the damaged text: only the prefactor has a fourth root of Y; the others, and
    the one in X, are square roots.

    >>> print(*(f"{k:.3g}" for k in crude_coefficients(5.8858, 1, 0.2)))
    -0.0012 0.0116 0.302
    """
    y, root, cos, sin = _damped_waves(beta_l, taper, stations)
    b = 1 / beta_l
    k1_cos = (1 - b) * y - b**2 * taper * (taper - root)
    k1_sin = y - 2 * b * taper * root + b**2 * taper * (taper + root) - b**3 * taper**2
    k1 = b**2 / 2 * (k1_cos * cos - k1_sin * sin) - b**4 / 2 * (1 - taper) * taper
    k2 = ((1 - b / 2) * root - b / 2 * taper * (1 - b)) * cos + b / 2 * (taper - root) * sin
    return k1, b * k2, cos + (1 - b) * sin


def uniform_coefficients(beta_l: float, stations: ArrayLike) -> Coefficients:
    """K1, K2 and K3 as (29) gives them.

    >>> print(*(f"{k:g}" for k in uniform_coefficients(10, 0)))
    0.0045 0.095 1
    """
    _, _, cos, sin = _damped_waves(beta_l, 0, stations)
    b = 1 / beta_l
    k1 = b**2 / 2 * ((1 - b) * cos - sin)
    return k1, b * ((1 - b / 2) * cos - b / 2 * sin), cos + (1 - b) * sin


def earth_pressure_unit_weight(soil_unit_weight: float, friction_angle: float) -> float:
    """The ``unit_weight`` that stands for soil round a buried tank (end of section 4).

    It is Rankine's active pressure, acting inward. The angle is in degrees.

    >>> round(earth_pressure_unit_weight(18000, 30))
    -6000
    """
    inputs.require_not_negative(soil_unit_weight=soil_unit_weight)
    inputs.require(
        0 <= friction_angle < 90, "friction_angle", friction_angle, "from 0 to below 90 degrees"
    )
    sine = math.sin(math.radians(friction_angle))
    return -soil_unit_weight * (1 - sine) / (1 + sine)


def range_warnings(tank: Tank, least: float = PRACTICAL_RANGE[0.05]) -> list[str]:
    """One sentence for each way in which the tank lies outside the formulae's range."""
    warnings = []
    beta_l, taper = tank.beta_height, 1 - tank.top_ratio
    if beta_l < least:
        warnings.append(
            f"these formulae need a tall tank: beta l is {beta_l:.2f} here, and their base moment "
            f"is within 5 % for every taper only from {least:g} up."
        )
    argument = 2 * math.sqrt(2) * beta_l / abs(taper) if taper else math.inf
    if argument < MIN_KELVIN_ARGUMENT:
        warnings.append(
            f"Sakai's formulae expand the Kelvin functions for a large argument: it is "
            f"{argument:.1f} at this base, below {MIN_KELVIN_ARGUMENT:g}."
        )
    if taper < 0:
        warnings.append(
            "Sakai derived his formulae for a wall that thins upward; this one thickens."
        )
    return warnings


def _denominator(beta_l: float, taper: float) -> float:
    """D of (3)."""
    return 1 - 3 * taper / (16 * beta_l)


def _damped_waves(
    beta_l: float, taper: float, stations: ArrayLike
) -> tuple[Array, Array, Array, Array]:
    """Y and its square root, then cos X and sin X each times exp(-X) Y^(1/4); see (3)."""
    height = np.asarray(stations, dtype=float)
    y = 1 - taper * height
    root = np.sqrt(y)
    x = 2 * beta_l * height / (1 + root)  # 2 beta L (1 - sqrt Y), which stays finite as L grows
    envelope = np.exp(-x) * np.sqrt(root)
    return y, root, envelope * np.cos(x), envelope * np.sin(x)


def _profile(tank: Tank, coefficients: Callable[[float, float, Array], Coefficients]) -> Profile:
    """Equation (1)."""
    if tank.base != "fixed":
        raise NotCovered(f"Sakai's formulae are for a fixed base, and this one is {tank.base}")
    if tank.fill < 1:
        raise NotCovered("Sakai's formulae are for a full tank, and this one is part-filled")
    wall = Wall(tank.beta_height, tank.top_ratio, tank.fill)
    pressure = tank.unit_weight * tank.height
    deflection = pressure * tank.radius**2 / (tank.youngs_modulus * tank.thickness)

    def fields_at(stations: Array) -> Fields:
        y = wall.thickness(stations)
        thick = y >= THIN_TIP
        k = np.zeros((3, stations.size))
        k[:, thick] = coefficients(wall.beta_height, -wall.taper, stations[thick])
        # At a knife edge the pressure and the thickness vanish together.
        hoop = np.where(y > KNIFE_EDGE, (1 - stations - k[2]) / y, 1)
        return wall_fields(
            tank,
            tank.thickness * y,
            u_r=deflection * hoop,
            moment=-pressure * tank.height**2 * k[0],
            shear=pressure * tank.height * k[1],
        )

    return inputs.as_profile(fields_at)
