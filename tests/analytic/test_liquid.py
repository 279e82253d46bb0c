"""Liquid pressures and masses, against a second series and published figures."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy.special import ive

from analytic import liquid
from analytic.cylinder import SeismicTank


def cosine_series(radius, depth):
    """The same potential flow, expanded along the height instead of the radius."""
    k = (np.arange(100_000) + 0.5) * np.pi
    x = k * radius / depth
    return k, 2 * depth * np.sin(k) / k**2 * ive(1, x) / (ive(0, x) - ive(1, x) / x)


@pytest.mark.parametrize("depth", [0.2, 1, 30])
def test_potential_flow_meets_the_cosine_series(depth):
    k, amplitudes = cosine_series(1, depth)
    stations = np.array([0, 0.5, 0.9, 0.99, 1])
    # The cosine series itself is cut off at about 2 depth/(k^2 pi (1 - station)).
    expected = np.cos(np.outer(stations, k)) @ amplitudes
    assert liquid.potential_pressure(1, depth, stations) == pytest.approx(expected, abs=3e-8)

    force, moment = amplitudes @ (np.sin(k) / k), amplitudes @ (np.sin(k) / k - 1 / k**2)
    masses = liquid.potential_masses(1, depth)
    assert masses.impulsive_mass == pytest.approx(force, rel=1e-7)
    assert masses.impulsive_height == pytest.approx(moment / force, rel=1e-7)


def test_sloshing_meets_cast3m():
    # Cast3M's test fsi1, read second-hand; its figures have four digits.
    frequencies = 1 / liquid.sloshing_periods(1.43, 1.039, 3, gravity=9.81)
    assert frequencies == pytest.approx([0.5278, 0.9621, 1.2170], rel=1e-3)


def test_housner_approximates_potential_flow_in_a_square_tank():
    housner, potential = liquid.housner_masses(20, 20), liquid.potential_masses(20, 20)
    assert astuple(housner)[::2] == pytest.approx(astuple(potential)[::2], rel=0.015)
    assert housner.convective_height == pytest.approx(potential.convective_height, rel=1e-3)
    assert liquid.housner_period(20, 20) == pytest.approx(
        liquid.sloshing_periods(20, 20, 1)[0], rel=2e-3
    )


@pytest.mark.parametrize(("model", "share"), [("housner", 0.5423), ("potential", 0.5478)])
def test_totals_follow_the_pressure_model(model, share):
    tank = SeismicTank(20, 20, 0.3, 30e9, 0.2, 2400, 9806.65, 0.2, pressure_model=model)
    totals = liquid.liquid_totals(tank)
    assert totals["impulsive_mass"] == pytest.approx(share * 1000 * np.pi * 20**3, rel=1e-4)
    assert totals["impulsive_height"] < 10 < totals["convective_height"]


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="depth"):
        liquid.potential_masses(1, 0)
    with pytest.raises(ValueError, match="count"):
        liquid.sloshing_periods(1, 1, 0)
