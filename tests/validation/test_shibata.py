"""Shibata's ring, against a quadrature of the least-work integral written here."""

import numpy as np
import pytest
from scipy.integrate import quad

import compare
from analytic import shibata


def least_work_ka(ratio):
    """M = Ka - (a^2 - r^2)/2 round the ring, and its mean over the arc is zero."""

    def integral(weight):
        return quad(lambda t: weight(t) * np.hypot(ratio * np.sin(t), np.cos(t)), 0, np.pi / 2)[0]

    return integral(lambda t: (ratio**2 - 1) * np.sin(t) ** 2 / 2) / integral(lambda t: 1)


def ring(ratio, **more):
    return compare.run(
        "ring-ellipse",
        ["shibata", "exact"],
        semi_major=ratio,
        semi_minor=1,
        thickness=0.02,
        pressure=1,
        **more,
    )


@pytest.mark.parametrize("ratio", [1.1, 1.6, 3])
def test_the_exact_ring_meets_the_quadrature(ratio):
    assert ring(ratio).value("exact", "M_s", station=0) == pytest.approx(
        least_work_ka(ratio), rel=1e-9
    )


def test_the_measured_ranges_are_tight():
    def error(ratio):
        return shibata.major_coefficient(ratio) / least_work_ka(ratio) - 1

    assert error(shibata.WITHIN_1_PERCENT) < 0.01 < error(shibata.WITHIN_1_PERCENT + 0.05)
    assert error(shibata.WITHIN_5_PERCENT) < 0.05 < error(shibata.WITHIN_5_PERCENT + 0.2)
    assert "axis ratio" in ring(3).solution("shibata").warnings[0]


def test_the_restored_oval_formula_is_exact():
    result = ring(1.5, shape="oval")
    assert result.value("shibata", "M_s", station=0) == pytest.approx(
        result.value("exact", "M_s", station=0), rel=1e-9
    )
