"""A short formula for the shaken silo: the membrane solution plus one edge layer at the base.

It is not Sakai's; it does the job of his practical formulae. With f the inertia force per unit
area times the dynamic amplification, and b = beta, the base resultants are

    M_s = -f/(2 b^2) [1 + nu l^2/a^2 + (4 + 2 nu) l/(b a^2)]
    Q_s = f/b [1 + nu l^2/a^2 + (2 + nu) l/(b a^2)]
    N_s = -(f l^2 + M_s)/a
    N_stheta = -2 f l + Q_s
    N_theta = -nu f l^2/a,  M_theta = nu M_s
"""

import math
from types import MappingProxyType

import numpy as np

from analytic.cylinder import Cylinder, Silo, Sway
from analytic.cylinder.sway import Totals, profile_of, refuse_resonance
from analytic.fields import Array, Fields

VALID_RANGE = MappingProxyType(
    {
        "radius/thickness": (30, 5000),
        "height/radius": (1, 15),
        "poisson_ratio": (0.1, 0.35),
        "natural/ground period": (0, 0.2),
    }
)
"""Inside these limits the base's M_s, Q_s, N_s and N_stheta are within `ACCURACY` of `exact`."""
ACCURACY = 0.07


def membrane_edge(silo: Silo) -> Sway:
    """All fields, for `VALID_RANGE`. The slight bending at the free top is left out.

    >>> silo = Silo(1.44, 5.454, 0.15, 20.593965e9, 0.12, 2200, 0.01, 0.634)
    >>> membrane_edge(silo).profile([0])["M_s"].round()  # the exact value is -135
    array([-136.])
    """
    period = natural_period(silo)
    detuning = 1 - (period / silo.ground_period) ** 2
    refuse_resonance(silo.ground_period, 1, abs(detuning))
    load = silo.inertia_load / detuning
    shear = 2 * math.pi * silo.radius * silo.height * load
    return Sway(
        profile_of(silo, lambda stations: _resultants(silo, load, stations * silo.height)),
        Totals(base_shear=shear, overturning_moment=shear * silo.height / 2, period=period),
    )


def natural_period(wall: Cylinder) -> float:
    """Dunkerley's sum of the cantilever in bending, the cantilever in shear, and the ring.

    T = 2 pi sqrt(density/E [0.1618 l^4/a^2 + 16 (1 + nu) l^2/pi^2 + a^2])

    >>> round(natural_period(Cylinder(7.345, 18, 0.45, 20.593965e9, 0.12, 2400)), 4)
    0.0664
    """
    bending = 2 * (wall.height / 1.8751) ** 4 / wall.radius**2
    shear = 16 * (1 + wall.poisson_ratio) * (wall.height / math.pi) ** 2
    slowness = wall.density / wall.youngs_modulus
    return 2 * math.pi * math.sqrt(slowness * (bending + shear + wall.radius**2))


def range_warnings(silo: Silo) -> list[str]:
    """The limits of `VALID_RANGE` that this silo breaks."""
    values = {
        "radius/thickness": silo.radius / silo.thickness,
        "height/radius": silo.height / silo.radius,
        "poisson_ratio": silo.poisson_ratio,
        "natural/ground period": natural_period(silo) / silo.ground_period,
    }
    return [
        f"{name} is {values[name]:.3g}; membrane-edge is known to be within {ACCURACY:.0%} only"
        f" from {low:g} to {high:g}"
        for name, (low, high) in VALID_RANGE.items()
        if not low <= round(values[name], 9) <= high
    ]


def _resultants(silo: Silo, load: float, z: Array) -> Fields:
    a, length, nu, beta = silo.radius, silo.height, silo.poisson_ratio, silo.decay_rate
    stretching, bending = silo.youngs_modulus * silo.thickness, silo.bending_stiffness
    compliance, above = load / stretching, length - z

    u_z = -compliance * ((length**3 - above**3) / (3 * a) + nu * a * z)
    flexure = (length**3 * z - (length**4 - above**4) / 4) / (3 * a**2) + nu * z**2 / 2
    sway = compliance * (flexure + 2 * (1 + nu) * (length**2 - above**2))
    slope = compliance * (4 + 2 * nu) * above - u_z / a

    # The layer cancels the displacement and the slope that the membrane has at the base.
    gap, kink = compliance * (a**2 + nu * length**2), compliance * (4 + 2 * nu) * length
    root = -beta * (1 + 1j)
    wave = -complex(gap, gap + kink / beta) * np.exp(root * z)
    layer, layer_slope, curvature, curvature_rate = ((root**k * wave).real for k in range(4))
    moment, radial_shear = -bending * curvature, -bending * curvature_rate

    tangential_shear = radial_shear - 2 * load * above
    twist = slope + layer_slope + u_z / a + 1.5 * (1 + nu) * tangential_shear / stretching
    return {
        "u_z": u_z,
        "u_theta": -sway,
        "u_r": sway + compliance * (a**2 + nu * above**2) + layer,
        "rotation": slope + layer_slope,
        "N_s": -(load * above**2 + moment) / a,
        "N_theta": load * a + stretching * layer / a,
        "N_stheta": tangential_shear,
        "M_s": moment,
        "M_theta": nu * moment,
        "M_stheta": bending * (1 - nu) * twist / a,
        "Q_s": radial_shear,
    }
