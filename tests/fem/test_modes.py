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
