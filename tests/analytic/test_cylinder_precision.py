"""The root solver against a third method: shooting in as many digits as the growth needs.

The reference is written apart from the solver. Its unknowns are the four edge motions and the four
edge forces, in SI, and it uses neither a Schur form nor a separation of the roots.
"""

import mpmath as mp
import numpy as np
import pytest

from analytic.cylinder import Cylinder, SeismicTank, Silo, exact, harmonic_response

STATIONS = [0, 0.001, 0.02, 0.3, 0.7, 0.98, 0.999, 1]
HELD = {"fixed": (0, 1, 2, 3), "hinged": (0, 1, 2, 7), "sliding": (0, 1, 6, 7)}


def sanders(wall, n, omega, state):
    """The derivative of the state, and the fields, for no load."""
    a, t, e, nu, rho = map(
        mp.mpf,
        (wall.radius, wall.thickness, wall.youngs_modulus, wall.poisson_ratio, wall.density),
    )
    u, v, w, slope, axial, shear, transverse, moment = state
    c, b, inertia = e * t / (1 - nu**2), e * t**3 / 12 / (1 - nu**2), rho * t * omega**2
    hoop_strain, hoop_curvature = (n * v + w) / a, (n * v + n * n * w) / a**2
    du, curvature = axial / c - nu * hoop_strain, moment / b - nu * hoop_curvature
    hoop, hoop_moment = c * (hoop_strain + nu * du), b * (hoop_curvature + nu * curvature)
    g, h, rest = c * (1 - nu) / 2, b * (1 - nu) / a, n * slope + n * u / (4 * a)
    dv = (shear + g * n * u / a - 1.5 * h * rest / a) / (g + 1.125 * h / a)
    n_stheta, twist = g * (dv - n * u / a), h * (rest + 0.75 * dv)
    derivative = [
        *(du, dv, slope, -curvature),
        -n * (n_stheta - twist / (2 * a)) / a - inertia * u,
        n * (hoop + hoop_moment / a) / a - inertia * v,
        hoop / a + n * n * hoop_moment / a**2 - inertia * w,
        transverse - 2 * n * twist / a,
    ]
    fields = {"u_z": u, "u_theta": v, "u_r": w, "rotation": slope, "N_s": axial, "M_s": moment}
    fields |= {"N_theta": hoop, "M_theta": hoop_moment, "N_stheta": n_stheta, "M_stheta": twist}
    return derivative, fields | {"Q_s": transverse - n * twist / a}


def reference(wall, n, omega, tangential, radial, parabolic=0.0, base="fixed"):
    """Fields under uniform loads, and a radial one that goes with the square of the station."""
    with mp.workdps(50 + int(wall.decay_rate * wall.height)):
        matrix, length = mp.zeros(11), mp.mpf(wall.height)
        for column in range(8):
            matrix[:8, column] = mp.matrix(sanders(wall, n, mp.mpf(omega), mp.eye(8)[:, column])[0])
        # Three more unknowns, 1, x and x^2, carry the load.
        matrix[5, 8], matrix[6, 8], matrix[6, 10] = -tangential, -radial, -parabolic
        matrix[9, 8], matrix[10, 9] = 1 / length, 2 / length
        step = mp.expm(matrix * length / 1000)
        whole, start = step**1000, mp.eye(11)[:, 8]
        unknown = [i for i in range(8) if i not in HELD[base]]
        at_top = mp.matrix([[whole[i, j] for j in unknown] for i in range(4, 8)])
        for i, value in zip(unknown, mp.lu_solve(at_top, -whole[4:8, 8]), strict=True):
            start[i] = value
        rows = [sanders(wall, n, 0, (step ** round(1000 * x) * start)[:8, 0])[1] for x in STATIONS]
        return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def worst_error(profile, expected):
    found = profile(STATIONS)
    return max(np.abs(found[k] - v).max() / np.abs(v).max() for k, v in expected.items())


def silo_error(thinness, length, frequency_parameter, nu=0.3):
    """The frequency parameter is 1 at the ring's frequency."""
    period = 2 * np.pi * 2 * np.sqrt(7800 / 200e9) / frequency_parameter
    silo = Silo(2, 2 * length, 2 / thinness, 200e9, nu, 7800, 0.01, period)
    load = silo.inertia_load
    return worst_error(exact(silo).profile, reference(silo, 1, silo.angular_frequency, -load, load))


@pytest.mark.parametrize(
    ("thinness", "length", "frequency_parameter"),
    [
        (10, 0.2, 0.1),  # every root is small
        (10, 30, 1e-9),  # four roots all but coincide
        (500, 30, 1e-4),
        (5000, 0.2, 0.5),
        (100, 5, 0.3),  # above the first two resonances
        (100, 2, 1.0),  # the edge layers turn into waves
        (30, 3, 4.0),
    ],
)
def test_silo_meets_high_precision_shooting(thinness, length, frequency_parameter):
    # A hundredth of the tolerance to which finite elements are held against it.
    assert silo_error(thinness, length, frequency_parameter) < 1e-8


@pytest.mark.parametrize("base", HELD)
def test_tank_meets_high_precision_shooting(base):
    tank = SeismicTank(10, 14, 0.05, 200e9, 0.3, 7800, 9810, 0.2, base)
    wall = 0.2 * 9.80665 * 7800 * 0.05
    liquid = 0.2 * 9810 * 14 * np.sqrt(3) / 2 * np.tanh(np.sqrt(3) * 10 / 14)
    expected = reference(tank, 1, 0, -wall, wall + liquid, -liquid, base)
    assert worst_error(exact(tank).profile, expected) < 1e-8


@pytest.mark.parametrize("harmonic", [0, 2, 12])
def test_other_harmonics_meet_high_precision_shooting(harmonic):
    wall = Cylinder(2, 6, 0.02, 200e9, 0.3, 7800)
    profile = harmonic_response(wall, harmonic, radial=[5, 0, -3], tangential=[2], frequency=40)
    assert worst_error(profile, reference(wall, harmonic, 80 * np.pi, 2, 5, -3)) < 1e-8
