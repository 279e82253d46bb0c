"""The short formula against the exact shell, over the range that it claims."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from analytic.cylinder import Silo, exact
from analytic.membrane_edge import (
    ACCURACY,
    VALID_RANGE,
    membrane_edge,
    natural_period,
    range_warnings,
)


def silo_of(thinness, length, nu, period_ratio):
    silo = Silo(10, 10 * length, 10 / thinness, 30e9, nu, 2400, 0.01, 1)
    return replace(silo, ground_period=natural_period(silo) / max(period_ratio, 1e-3))


def base_error(silo):
    short, shell = membrane_edge(silo).profile(0), exact(silo).profile(0)
    return max(abs(short[k] / shell[k] - 1) for k in ("M_s", "Q_s", "N_s", "N_stheta"))


def test_the_claimed_accuracy_holds_over_the_claimed_range():
    axes = [(low, np.sqrt(low * high), high) for low, high in VALID_RANGE.values()]
    silos = [silo_of(*point) for point in product(*axes)]
    assert not any(map(range_warnings, silos))
    assert ACCURACY / 2 < max(map(base_error, silos)) < ACCURACY


@pytest.mark.parametrize(
    ("point", "limit"),
    [
        ((10, 1, 0.2, 0), "radius/thickness"),
        ((30, 0.3, 0.2, 0), "height/radius"),
        ((30, 15, 0, 0), "poisson_ratio"),
        ((100, 2, 0.2, 0.5), "period"),
    ],
)
def test_each_limit_guards_against_a_real_error(point, limit):
    (warning,) = range_warnings(silo_of(*point))
    assert limit in warning
    assert base_error(silo_of(*point)) > ACCURACY


def test_all_fields_tend_to_the_shell_as_the_wall_thins():
    silo, stations = silo_of(5000, 3, 0.3, 0), np.r_[0, np.geomspace(1e-4, 0.9, 60)]
    shell = exact(silo).profile(stations)
    short = membrane_edge(silo).profile(stations)
    assert short.keys() == shell.keys()
    for name, expected in shell.items():
        # The layer's own twist and shift are dropped: of order 1/(beta a), which is 1 % here.
        assert short[name] == pytest.approx(expected, abs=0.011 * np.abs(expected).max()), name
