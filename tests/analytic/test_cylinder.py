"""The exact cylinder: balance, limits, frequencies and refusals."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from analytic import liquid, membrane_edge, sakai1953
from analytic.cylinder import (
    Cylinder,
    SeismicTank,
    Silo,
    exact,
    harmonic_response,
    natural_frequencies,
)
from analytic.errors import NotCovered

SILO = Silo(3, 9, 0.1, 30e9, 0.2, 2400, 0.01, 0.5)
TANK = SeismicTank(10, 12, 0.3, 30e9, 0.2, 2400, 9810, 0.2)
SILO_METHODS = [
    exact,
    sakai1953.general,
    sakai1953.practical,
    sakai1953.equations,
    sakai1953.beam,
    sakai1953.beam_static,
    membrane_edge.membrane_edge,
]


def logarithmic(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


def graded_quadrature():
    """Gauss points and weights on 0..1, crowded toward both edges."""
    half = np.r_[0, np.geomspace(1e-5, 0.5, 30)]
    edges = np.r_[half, 1 - half[-2::-1]]
    points, weights = np.polynomial.legendre.leggauss(12)
    widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + widths * (1 + points)).ravel(), (widths * weights).ravel()


@settings(max_examples=40)
@given(logarithmic(10, 5000), logarithmic(0.2, 30), logarithmic(0.02, 100))
def test_silo_reactions_balance_its_inertia(thinness, length, period):
    silo = replace(SILO, thickness=3 / thinness, height=3 * length, ground_period=period)
    sway, (x, weights) = exact(silo), graded_quadrature()
    fields = sway.profile(x)
    ring = np.pi * 3 * silo.density * silo.thickness * silo.angular_frequency**2 * silo.height
    sideways = ring * (2 * silo.ground_amplitude + fields["u_r"] - fields["u_theta"])
    overturning = sideways * x * silo.height - ring * fields["u_z"] * 3
    assert sway.totals["base_shear"] == pytest.approx(weights @ sideways, rel=1e-7)
    assert sway.totals["overturning_moment"] == pytest.approx(weights @ overturning, rel=1e-7)


@pytest.mark.parametrize("base", ["fixed", "hinged", "sliding"])
@pytest.mark.parametrize("model", ["housner", "potential"])
@pytest.mark.parametrize("height", [2, 12, 300])
def test_tank_reactions_balance_wall_and_impulsive_mass(base, model, height):
    tank = replace(TANK, base=base, pressure_model=model, height=height)
    parts, totals = liquid.liquid_totals(tank), exact(tank).totals
    wall, acceleration = 2 * np.pi * 10 * height * 0.3 * 2400, 0.2 * 9.80665
    moment = wall * height / 2 + parts["impulsive_mass"] * parts["impulsive_height"]
    shear = wall + parts["impulsive_mass"]
    assert totals["base_shear"] == pytest.approx(acceleration * shear, rel=1e-8)
    assert totals["overturning_moment"] == pytest.approx(acceleration * moment, rel=1e-8)


def test_potential_pressure_obeys_reciprocity():
    """Betti: each load does the same work on the other's displacement."""
    potential = replace(TANK, pressure_model="potential", density=0)
    by_potential, by_housner = exact(potential), exact(replace(TANK, density=0))

    def work(pressure, sway):
        return quad(lambda x: pressure(10, 12, x) * sway.profile(x)["u_r"], 0, 1, epsabs=0)[0]

    expected = work(liquid.potential_pressure, by_housner)
    assert work(liquid.housner_pressure, by_potential) == pytest.approx(expected, rel=1e-8)


def test_slender_tube_tends_to_the_beam():
    def gaps(length):
        tube = replace(SILO, height=3 * length, thickness=0.003, ground_period=1e5)
        sway, flexure = exact(tube), 30e9 * np.pi * 3**3 * 0.003
        tip = 2 * np.pi * 3 * tube.inertia_load * tube.height**4 / (8 * flexure)
        mass = 2 * np.pi * 3 * 0.003 * 2400
        period = 2 * np.pi * (tube.height / 1.87510407) ** 2 * np.sqrt(mass / flexure)
        return np.array([sway.profile(1)["u_r"] / tip, sway.totals["period"] / period]) - 1

    # Euler's beam lacks the shear deformation, whose share falls as the square of the length.
    assert gaps(60) == pytest.approx([0, 0], abs=3e-3)
    assert gaps(30) / gaps(60) == pytest.approx([4, 4], rel=0.03)


def test_long_period_tends_to_the_static_solution():
    def gap(period):
        silo = replace(SILO, ground_period=period)
        load = silo.inertia_load
        static = harmonic_response(silo, 1, radial=[load], tangential=[-load])
        return exact(silo).profile(0)["M_s"] / static(0)["M_s"] - 1

    assert gap(1) / gap(10) == pytest.approx(100, rel=0.01)
    assert abs(gap(1e6)) < 1e-11


def test_axial_load_is_carried_by_axial_force():
    force = harmonic_response(SILO, 0, axial=[-500])([0, 0.5])["N_s"]
    assert force == pytest.approx([-500 * 9, -500 * 4.5], rel=1e-10)


def diaphragm_frequencies(wall, n):
    """Each half-wave number gives three frequencies, from the energy of sines and cosines."""
    nu, found = wall.poisson_ratio, []
    elastic = np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    for k in np.pi * wall.radius / wall.height * np.arange(1, 60):
        strain = np.array([[-k, 0, 0], [0, n, 1], [-n, k, 0]])
        bend = np.array([[0, 0, k**2], [0, n, n**2], [n / 2, 1.5 * k, 2 * n * k]])
        bend = bend * wall.thickness / wall.radius / np.sqrt(12)
        found.extend(np.linalg.eigvalsh(strain.T @ elastic @ strain + bend.T @ elastic @ bend))
    found.append(n**2 * (1 - nu) / 2 * (1 + (wall.thickness / wall.radius) ** 2 / 48))  # u_z alone
    speed = np.sqrt(wall.youngs_modulus / wall.density / (1 - nu**2))
    return np.sqrt(np.sort(found)) * speed / (2 * np.pi * wall.radius)


@pytest.mark.parametrize(
    ("thickness", "height", "n"), [(0.05, 3, 1), (2e-4, 0.2, 1), (1e-3, 30, 2), (0.01, 2, 9)]
)
def test_frequencies_on_diaphragms_meet_the_closed_form(thickness, height, n):
    wall = Cylinder(1, height, thickness, 200e9, 0.3, 7800)
    found = natural_frequencies(wall, n, 6, base="diaphragm", top="diaphragm")
    # The second case has six frequencies within 2 %.
    assert found == pytest.approx(diaphragm_frequencies(wall, n)[:6], rel=1e-7)


@pytest.mark.parametrize(("n", "published"), [(3, 894.7), (4, 676.3), (5, 708.7)])
def test_clamped_cylinder_meets_adina(n, published):
    # As quoted by FinEtoolsFlexStructures. Those are finite-element values, so 0.5 %.
    can = Cylinder(0.1, 0.4, 0.001, 200e9, 0.3, 7800)
    assert natural_frequencies(can, n, top="fixed")[0] == pytest.approx(published, rel=5e-3)


@pytest.mark.parametrize(
    "method", [exact, sakai1953.general, sakai1953.beam, membrane_edge.membrane_edge]
)
def test_each_method_refuses_its_own_resonance_and_changes_sign_across_it(method):
    period = method(SILO).totals["period"]
    with pytest.raises(NotCovered, match="resonance"):
        method(replace(SILO, ground_period=period))
    below, above = (method(replace(SILO, ground_period=period * k)) for k in (1.001, 0.999))
    assert below.totals["base_shear"] > 0 > above.totals["base_shear"]


@settings(max_examples=25)
@given(logarithmic(10, 5000), logarithmic(0.2, 30), logarithmic(1e-3, 1e4))
def test_every_method_is_finite_or_says_why_not(thinness, length, period):
    silo = replace(SILO, thickness=3 / thinness, height=3 * length, ground_period=period)
    for method in SILO_METHODS:
        try:
            sway = method(silo)
        except NotCovered:
            assert method is sakai1953.general
            continue
        values = [*sway.profile(np.linspace(0, 1, 9)).values(), list(sway.totals.values())]
        assert np.isfinite(np.concatenate(values)).all()


@pytest.mark.parametrize(
    ("case", "key", "value"),
    [
        (SILO, "radius", -1),
        (SILO, "height", float("nan")),
        (SILO, "thickness", 6),
        (SILO, "poisson_ratio", 0.6),
        (SILO, "density", 0),
        (SILO, "ground_period", 0),
        (SILO, "ground_period", 1e-200),
        (TANK, "seismic_coefficient", -0.2),
        (TANK, "base", "pinned"),
        (TANK, "pressure_model", "westergaard"),
    ],
)
def test_bad_input_is_named(case, key, value):
    with pytest.raises(ValueError, match=key):
        replace(case, **{key: value})


def test_unsolvable_requests_are_refused():
    with pytest.raises(ValueError, match="rigid body"):
        harmonic_response(SILO, 1, radial=[1], base="free")
    with pytest.raises(ValueError, match="harmonic"):
        natural_frequencies(SILO, -1)
    with pytest.raises(ValueError, match="station"):
        exact(SILO).profile([0, 1.5])
    with pytest.raises(NotCovered, match="height/radius"):
        exact(replace(SILO, height=3000))
