import numpy as np
import pytest

import compare
import fem
from analytic import cylinder
from tests.support import segment, shell


def model(height=10, thickness=0.1, held=([10, 0],)):
    return compare.load(
        shell([segment("a", [10, 0], [10, height], thickness)], held, modes={"harmonics": [1]})
    ).model


@pytest.mark.parametrize(("height", "thickness"), [(10, 0.1), (3, 0.01), (40, 0.5)])
def test_the_lowest_modes_are_those_of_a_search_of_every_harmonic(height, thickness):
    wall = model(height, thickness)
    every = sorted(mode.frequency.value for n in range(45) for mode in fem.modes(wall, n, 2, 1e-5))
    assert [mode.frequency.value for mode in fem.lowest_modes(wall, 8)] == pytest.approx(
        every[:8], rel=2e-5
    )


def test_frequencies_meet_the_closed_form():
    wall = cylinder.Cylinder(10, 10, 0.1, 200e9, 0.3, 7850)
    found = [mode.frequency.value for mode in fem.modes(model(), 1, 3)]
    assert found == pytest.approx(list(cylinder.natural_frequencies(wall, 1, 3)), rel=2e-6)


def test_effective_masses_add_up_toward_the_whole_mass():
    masses = [mode.effective_mass.value for mode in fem.modes(model(30, 0.5), 1, 40, 1e-4)]
    assert 0.93 < sum(masses) / (7850 * 2 * np.pi * 10 * 30 * 0.5) < 1


def test_a_free_ring_ovals_at_rayleighs_frequency():
    (mode,) = fem.modes(model(0.2, 0.1, held=()), 2)
    ring = 0.1 / 10**2 * np.sqrt(200e9 / 12 / 7850 * 36 / 5) / (2 * np.pi)
    assert mode.frequency.value == pytest.approx(ring, rel=1e-3)


STEEL = fem.Material(200e9, 0.3, 7800)


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize(
    ("curve", "rim"),
    [(fem.Line, (1, 0)), (fem.Line, (1, 1)), (lambda *ends: fem.Arc(*ends, (0, 1)), (1, 1))],
    ids=["disc", "cone", "dome"],
)
def test_axisymmetric_modes_are_the_same_drawn_from_the_axis_or_toward_it(curve, rim, held):
    def frequencies(*ends):
        wall = fem.Segment("wall", curve(*ends), 0.1)
        closed = fem.Shell([wall], STEEL, [fem.Support(rim, fem.FIXED)] if held else [])
        return [mode.frequency.value for mode in fem.modes(closed, 0, 8)]

    assert frequencies((0, 0), rim) == pytest.approx(frequencies(rim, (0, 0)), rel=2e-6)


def test_a_disc_drawn_from_its_centre_twists_at_the_root_of_bessels_j1():
    disc = fem.Segment("disc", fem.Line((0, 0), (1, 0)), 0.1)
    modes = fem.modes(fem.Shell([disc], STEEL, [fem.Support((1, 0), fem.FIXED)]), 0, 5)
    torsion = 3.8317059702 * np.sqrt(200e9 / 2.6 / 7800) / (2 * np.pi)
    assert any(mode.frequency.value == pytest.approx(torsion, rel=1e-6) for mode in modes)


def test_a_free_sphere_has_the_same_lowest_frequency_at_harmonics_0_and_2():
    sphere = compare.load("shell-free-sphere").model
    first, second = (fem.modes(sphere, harmonic)[0].frequency.value for harmonic in (0, 2))
    assert first == pytest.approx(second, rel=2e-6)
