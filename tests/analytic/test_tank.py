"""The exact tank against the same equation solved in 120-digit arithmetic, and against statics."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import simpson

from analytic.tank import Tank, exact

STATIONS = np.array([0, 1e-4, 0.003, 0.03, 0.2, 0.5, 0.8, 0.97, 1 - 1e-4, 1 - 1e-9, 1])
VANISHING = {"fixed": (1, 2), "hinged": (1, 3), "sliding": (3, 4)}


def make_tank(slenderness, aspect, top, fill, base):
    thickness = 10 / slenderness
    height = 10 * aspect
    return Tank(10, height, thickness, 30e9, 0.25, 9810, top * thickness, fill * height, base)


@mp.workdps(120)
def frobenius_reference(tank, stations):
    """Frobenius series about the point of zero thickness: no Bessel function, no scaling.

    A solution is a sum of terms x^n (a + b ln x); x is the thickness, in metres.
    """
    height, base, top = mp.mpf(tank.height), mp.mpf(tank.thickness), mp.mpf(tank.thickness_top)
    depth, slope = mp.mpf(tank.liquid_depth), (top - base) / height
    rigidity = tank.youngs_modulus / (12 * (1 - mp.mpf(tank.poisson_ratio) ** 2))
    hoop = mp.mpf(tank.youngs_modulus) / tank.radius**2
    ratio = hoop / (rigidity * slope**4)

    def series(n, a, b):
        terms = [(n, mp.mpf(a), mp.mpf(b))]
        for m in range(n + 2, 200, 2):
            factor, change = m**4 - m**2, 4 * m**3 - 2 * m
            _, a, b = terms[-1]
            if factor:
                b = -ratio * b / factor
                terms.append((m, (-ratio * a - change * b) / factor, b))
            else:
                terms.append((m, 0, -ratio * a / change))
        return terms

    def derivative(terms):
        return [(n - 1, slope * (n * a + b), slope * n * b) for n, a, b in terms]

    def integral(terms):
        regular = [(n + 1, a - b / (n + 1), b) for n, a, b in terms if n != -1]
        pole = [(0, 0, a / slope) for n, a, _ in terms if n == -1]
        return pole + [(n, a / n / slope, b / n / slope) for n, a, b in regular]

    def rows(terms):
        moment = [
            (n + 3, -rigidity * a, -rigidity * b) for n, a, b in derivative(derivative(terms))
        ]
        return integral(terms), terms, derivative(terms), moment, derivative(moment)

    load = tank.unit_weight / (hoop * slope)
    solutions = [rows(series(*start)) for start in ((0, 1, 0), (1, 1, 0), (0, 0, 1), (-1, 1, 0))]
    solutions.append(rows([(-1, load * (base + slope * depth), 0), (0, -load, 0)]))

    def state(z, wet):
        """Five rows by nine columns: four wet constants, four dry ones, and the load."""
        x = max(base + slope * z, mp.mpf("1e-40"))
        log, powers = mp.log(x), {n: x**n for n in range(-4, 205)}
        values = np.array(
            [[sum(powers[n] * (a + b * log) for n, a, b in row) for row in s] for s in solutions]
        ).T
        return np.hstack([values[:, :4] * wet, values[:, :4] * (1 - wet), values[:, 4:] * wet])

    bottom, jump = state(0, 1), state(depth, 1) - state(depth, 0)
    system = np.vstack([bottom[list(VANISHING[tank.base])], jump[1:], state(height, 0)[3:]])
    system = system / np.abs(system).max(axis=1, keepdims=True)
    constants = [*mp.lu_solve(mp.matrix(system[:, :8].tolist()), list(-system[:, 8])), 1]
    result = []
    for z in (height * mp.mpf(station) for station in stations):
        values = state(z, int(z <= depth)) @ constants
        values[0] += (jump[0] * (z > depth) - bottom[0]) @ constants
        result.append([*values, 6 * values[3] / max(base + slope * z, mp.mpf("1e-40")) ** 2])
    result = np.array(result, dtype=float).T
    result[0] *= -tank.poisson_ratio / tank.radius
    return dict(zip(("u_z", "u_r", "rotation", "M_s", "Q_s", "sigma_s_outer"), result, strict=True))


@pytest.mark.parametrize(
    "shape",
    [
        (30, 1, 0.4, 0.7, "fixed"),  # arguments on both sides of the switch to Hankel's expansion
        (10, 0.05, 0.5, 1, "fixed"),
        (10, 0.05, 4, 0.5, "hinged"),
        (50, 0.5, 2.5, 1, "sliding"),
        (20, 1, 0, 0.6, "hinged"),
        (20, 1, 1e-10, 1, "fixed"),
        (20, 1, 1e-4, 1, "sliding"),
        (20, 1, 0, 1 - 2**-30, "fixed"),
        (20, 0.3, 0.3, 1e-4, "fixed"),
    ],
)
def test_exact_meets_a_high_precision_series(shape):
    tank = make_tank(*shape)
    stations = np.append(STATIONS, tank.fill / 2)
    fields = exact(tank)(stations)
    for name, expected in frobenius_reference(tank, stations).items():
        # The promise is 1e-8 of the peak, a hundredth of what the finite elements are held to.
        assert np.abs(fields[name] - expected).max() < 1e-8 * np.abs(expected).max(), name


@pytest.mark.parametrize("base", VANISHING)
@pytest.mark.parametrize("taper", [-1e-12, 1e-12, -1e-7, 1e-7])
def test_solution_is_smooth_through_a_uniform_wall(base, taper):
    uniform = exact(make_tank(40, 0.4, 1, 0.7, base))(STATIONS)
    for name, values in exact(make_tank(40, 0.4, 1 + taper, 0.7, base))(STATIONS).items():
        # No field varies faster than the cube of the thickness.
        assert np.abs(values - uniform[name]).max() <= 5 * abs(taper) * np.abs(values).max(), name


def test_tall_thin_tank_has_the_textbook_base_moment():
    tank = make_tank(10_000, 20, 1, 1, "fixed")
    beta = tank.beta_height / tank.height
    semi_infinite = -tank.unit_weight * (tank.height - 1 / beta) / (2 * beta**2)
    assert exact(tank)(0)["M_s"] == pytest.approx(semi_infinite, rel=1e-13)


@settings(max_examples=60)
@given(
    st.floats(1, 4),
    st.floats(-1.3, 1.3),
    st.floats(0, 3),
    st.floats(0.01, 1),
    st.sampled_from(list(VANISHING)),
)
def test_base_shear_and_hoop_force_balance_the_pressure(
    log_slenderness, log_aspect, top, fill, base
):
    tank = make_tank(10**log_slenderness, 10**log_aspect, top, fill, base)
    profile = exact(tank)
    # Points crowd toward the base, the surface and the top, where the bending is.
    crowded = (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
    hoop = sum(
        (end - start) * simpson(profile(start + (end - start) * crowded)["N_theta"], x=crowded)
        for start, end in ((0, tank.fill), (tank.fill, 1))
    )
    carried = hoop * tank.height / tank.radius + profile(0)["Q_s"]
    assert carried == pytest.approx(9810 * tank.liquid_depth**2 / 2, rel=1e-6)  # Simpson's error
    assert all(np.isfinite(values).all() for values in profile(STATIONS).values())


def test_knife_edge_takes_the_limit_of_the_wall_below_it():
    profile = exact(make_tank(20, 0.3, 0, 1, "fixed"))
    whole, edge, below = profile(STATIONS), profile(1), profile(1 - 1e-10)
    for name, values in whole.items():
        assert abs(edge[name] - below[name]) <= 1e-8 * np.abs(values).max(), name


def test_empty_tank_is_unstressed():
    fields = exact(make_tank(20, 1, 0.5, 0, "fixed"))(STATIONS)
    assert not any(values.any() for values in fields.values())


def test_fields_take_the_shape_of_the_stations():
    profile = exact(make_tank(20, 1, 0.5, 0.5, "fixed"))
    assert profile([[0.1, 0.9]])["M_s"].tolist() == [profile([0.1, 0.9])["M_s"].tolist()]
    assert profile([])["M_s"].shape == (0,)
    with pytest.raises(ValueError, match=r"station is 1\.5"):
        profile([0, 1.5])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("radius", -1),
        ("height", float("nan")),
        ("thickness", 0),
        ("thickness", 300),
        ("poisson_ratio", 0.6),
        ("unit_weight", float("inf")),
        ("thickness_top", -0.1),
        ("liquid_depth", 9),
        ("base", "pinned"),
    ],
)
def test_bad_input_is_refused_by_name(key, value):
    good = {"radius": 10, "height": 8, "thickness": 0.3, "youngs_modulus": 30e9}
    with pytest.raises(ValueError, match=f"^{key} is"):
        Tank(**good | {"poisson_ratio": 0.2, "unit_weight": 9810, key: value})
