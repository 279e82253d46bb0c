"""The shell against the closed forms, which share no code with it, on random cases."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import compare
import fem

STATIONS = (1 - np.cos(np.linspace(0, np.pi, 81))) / 2
CONCRETE = {"youngs_modulus": 30e9, "poisson_ratio": 0.2}


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


def assert_agree(case, names):
    """Returns, for each field, whether its error estimate covers its true error."""
    result = compare.run(CONCRETE | case, ["exact", "shell"])
    exact, shell = (result.sample(method, STATIONS) for method in ("exact", "shell"))
    covered = []
    for name in names:
        gap = np.abs(exact.values[name] - shell.values[name]).max()
        peak = np.abs(exact.values[name]).max()
        assert gap <= 1e-6 * peak, name
        covered.append(gap <= shell.errors[name].max() + 1e-9 * peak)
    return covered


def tank(thinness, slenderness, top, fill, base):
    case = {"kind": "tank", "radius": 10, "height": 10 * slenderness, "thickness": 10 / thinness}
    case |= {"thickness_top": 10 / thinness * top, "liquid_depth": 10 * slenderness * fill}
    return case | {"liquid_unit_weight": 1e4, "base": base}


@settings(max_examples=100)
@given(
    powers(1, 4),
    powers(-1.3, 1.3),
    st.just(0) | st.floats(0.01, 2),
    st.floats(0.1, 1),
    st.sampled_from(["fixed", "hinged"]),
)
def test_tanks(thinness, slenderness, top, fill, base):
    assert_agree(tank(thinness, slenderness, top, fill, base), ["u_r", "M_s", "Q_s", "N_theta"])


def test_the_error_estimate_covers_the_true_error():
    uniform, covered = np.random.default_rng(0).uniform, []
    for base in ["fixed", "hinged"] * 50:
        sizes = 10 ** uniform(1, 4), 10 ** uniform(-1.3, 1.3), uniform(0, 2), uniform(0.1, 1)
        covered.append(all(assert_agree(tank(*sizes, base), ["u_r", "M_s", "Q_s", "N_theta"])))
    assert np.mean(covered) >= 0.95


@settings(max_examples=30)
@given(
    st.floats(5, 85),
    powers(1.5, 3.5),
    st.booleans(),
    st.booleans(),
    st.sampled_from(["fixed", "hinged", "roller"]),
)
def test_cones(angle, thinness, tapered, is_roof, rim):
    case = {"half_angle": angle, "slant_length": 5, "thickness": 5 / thinness, "rim": rim}
    case |= (
        {"kind": "cone-roof", "roof_load": 3e3}
        if is_roof
        else {"kind": "cone-tank", "liquid_unit_weight": 1e4}
    )
    assert_agree(
        case | ({"thickness_apex": 0} if tapered else {}), ["u_r", "M_s", "N_s", "N_theta"]
    )


@settings(max_examples=40)
@given(st.floats(1.01, 4), powers(1, 3), st.sampled_from(["ellipse", "oval"]))
def test_rings(ratio, thinness, shape):
    assume(shape == "ellipse" or ratio <= 3)
    case = {"kind": "ring", "semi_major": 5 * ratio, "semi_minor": 5, "thickness": 1 / thinness}
    assert_agree(case | {"pressure": 1e3, "shape": shape}, ["u_r", "M_s", "N_s", "Q_s"])


@settings(max_examples=40)
@given(powers(1, 3.7), powers(-0.7, 1.48))
def test_silos(thinness, slenderness):
    case = {"kind": "silo", "radius": 4, "height": 4 * slenderness, "thickness": 4 / thinness}
    case |= {"density": 2400, "ground_amplitude": 0.01, "ground_period": 0.6}
    modes = fem.modes(compare.load(CONCRETE | case).model, 1, 6, 1e-3)
    assume(all(abs(0.6 * mode.frequency.value - 1) > 0.01 for mode in modes))  # not at resonance
    assert_agree(case, ["u_r", "u_theta", "M_s", "Q_s", "N_s", "N_stheta"])


@pytest.mark.parametrize("pressure_model", ["housner", "potential"])
@pytest.mark.parametrize("case", ["seismic-fixed", "seismic-hinged"])
def test_tanks_in_an_earthquake(case, pressure_model):
    table = compare.load(case, pressure_model=pressure_model).to_dict()
    assert_agree(table, ["u_r", "M_s", "N_s", "N_theta"])
