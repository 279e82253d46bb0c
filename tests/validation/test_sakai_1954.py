"""Sakai (1954), table 1: radius = height = 20 base thicknesses, a knife-edge top, nu = 0."""

from dataclasses import replace

import numpy as np
import pytest

from analytic import sakai1954
from analytic.errors import NotCovered
from analytic.tank import Tank, exact

EXAMPLE = Tank(1, 1, 0.05, 1, 0, unit_weight=1, thickness_top=0)
STATIONS = np.linspace(0, 1, 41)

# Rows are x/l = 1, 0.8 and 0.6. Columns are 100 M, Q and N, in the paper's signs.
PRACTICAL = [[1.2533, 0.14820, 0], [-0.1075, 0.01193, 0.4880], [-0.0547, -0.00605, 0.6290]]
EXACT = [[1.2632, 0.14980, 0], [-0.1101, 0.01193, 0.4872], [-0.0564, -0.00611, 0.6288]]
CRUDE = [[1.1981, 0.14348, 0], [-0.1196, 0.01157, 0.4976], [-0.0549, -0.00584, 0.6306]]

# Two units of the last printed place: the author worked by hand with five figures.
PRINTING = np.array([2e-4, 2e-5, 2e-4])


def table(method):
    fields = method(EXAMPLE)([0, 0.2, 0.4])
    return np.column_stack([-100 * fields["M_s"], fields["Q_s"], fields["N_theta"]])


def misses(method, printed):
    return np.argwhere(np.abs(table(method) - printed) > PRINTING).tolist()


def test_practical_formulae_give_all_but_one_printed_value():
    assert misses(sakai1954.practical, PRACTICAL) == [[1, 0]]


def test_crude_formulae_give_every_printed_value():
    assert misses(sakai1954.crude, CRUDE) == []


def test_printed_exact_block_is_right_at_the_base_and_within_a_percent_above():
    assert all(row > 0 for row, _ in misses(exact, EXACT))
    assert table(exact) == pytest.approx(np.array(EXACT), rel=0.01)


@pytest.mark.parametrize("method", [sakai1954.practical, sakai1954.crude])
def test_both_sets_reduce_to_equation_29(method):
    tank = replace(EXAMPLE, thickness_top=None, poisson_ratio=0.2)
    nearly = method(replace(tank, thickness_top=0.05 * (1 - 1e-10)))(STATIONS)
    for name, expected in sakai1954.uniform_wall(tank)(STATIONS).items():
        assert nearly[name] == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize(("method", "order"), [(sakai1954.crude, 1), (sakai1954.practical, 2)])
@pytest.mark.parametrize("top", [0.5, 2])
def test_base_error_falls_at_the_order_of_the_expansion(method, order, top):
    """(14) keeps one term in 1/xi and (31) two, and xi doubles when the wall is quartered."""

    def error(thickness):
        tank = replace(EXAMPLE, thickness=thickness, thickness_top=top * thickness)
        return abs(method(tank)(0)["M_s"] / exact(tank)(0)["M_s"] - 1)

    assert np.log2(error(4e-4) / error(1e-4)) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("method", [sakai1954.practical, sakai1954.crude])
@pytest.mark.parametrize("top", [0, 1e-9])
def test_a_vanishing_top_carries_its_pressure_by_hoop_force_alone(method, top):
    tip = method(replace(EXAMPLE, thickness_top=top))([0.95, 1])
    assert tip["M_s"].tolist() == [0, 0]
    assert tip["N_theta"] == pytest.approx([0.05, 0])
    assert tip["sigma_theta_outer"][1] == pytest.approx(20 if top == 0 else 0)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"base": "hinged"}, "hinged"),
        ({"liquid_depth": 0.5}, "part-filled"),
        ({"height": 0.01}, "D"),
    ],
)
def test_other_tanks_are_not_covered(change, reason):
    with pytest.raises(NotCovered, match=reason):
        sakai1954.practical(replace(EXAMPLE, **change))


def test_equation_29_does_not_cover_a_taper():
    with pytest.raises(NotCovered, match="constant thickness"):
        sakai1954.uniform_wall(EXAMPLE)


def test_range_warnings_name_the_limit():
    assert sakai1954.range_warnings(EXAMPLE) == []
    shallow, steep = sakai1954.range_warnings(replace(EXAMPLE, height=0.3))
    assert "tall tank" in shallow
    assert "5.0 at this base" in steep  # 0.3 of the paper's 16.64
    assert "thickens" in sakai1954.range_warnings(replace(EXAMPLE, thickness_top=0.06))[0]


def test_soil_presses_inward_with_rankines_active_coefficient():
    active = np.tan(np.radians(45 - 35 / 2)) ** 2
    assert sakai1954.earth_pressure_unit_weight(19e3, 35) == pytest.approx(-19e3 * active)
    with pytest.raises(ValueError, match="friction_angle is 90"):
        sakai1954.earth_pressure_unit_weight(19e3, 90)
