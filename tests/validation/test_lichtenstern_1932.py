"""Lichtenstern (1932) has no worked example, so his equations are checked by substitution."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import Chebyshev

from analytic import lichtenstern
from analytic.cone import Cone, exact, membrane
from analytic.errors import NotCovered

TANK = Cone(30, 5, 0.1, 30e9, 0.2, liquid_unit_weight=9810, liquid_depth=6)
ROOF = Cone(65, 8, 0.12, 30e9, 0.2, roof_load=4000)
TAPERED = Cone(45, 5, 0.1, 30e9, 0.2, thickness_apex=0, liquid_unit_weight=9810)


def flat_roof(a1):
    """A pointed roof for which the corrected A1 takes this value."""
    thickness = 8 * np.sqrt(12 / a1) / np.tan(np.radians(88))
    return replace(ROOF, half_angle=88, thickness=thickness, thickness_apex=0)


CASES = [
    (method, replace(cone, thickness_apex=apex, rim=rim))
    for method in (lichtenstern.as_printed, lichtenstern.corrected)
    for cone in (TANK, ROOF)
    for apex, rim in ((None, "fixed"), (None, "roller"), (0, "hinged"), (0, "roller"))
] + [(lichtenstern.corrected, flat_roof(a1)) for a1 in (0.5, 1)]  # real, then coincident exponents


@pytest.mark.parametrize(("method", "cone"), CASES)
def test_fields_satisfy_equations_2_5_and_18_and_the_rim(method, cone):
    profile, length, printed = method(cone), cone.slant_length, method is lichtenstern.as_printed
    x = np.linspace(0.3, 1, 30) * length
    f = profile(x / length)

    def derivative(name, weight=lambda x: x):
        def weighted(x):
            return weight(x) * profile(x / length)[name]

        return Chebyshev.interpolate(weighted, 50, [x[0], x[-1]]).deriv()(x)

    def same(left, right):  # differentiating an interpolant costs about six digits
        return np.abs(left - right).max() < 1e-8 * np.abs(left).max()

    delta = cone.thickness * (1 if cone.thickness_apex is None else x / length)
    if cone.roof_load is None:
        normal, slope = 9810 * (6 - x * cone.cos), 0
    else:
        normal, slope = -4000 * (cone.cos if printed else cone.sin), 4000 * cone.cos
    to_y = cone.cos if printed else 1 / cone.cos
    assert same(f["N_theta"], 30e9 * delta * f["u_r"] / (x * cone.sin))
    assert same(cone.mirror * f["rotation"], derivative("u_r", lambda _: to_y))
    assert same(f["M_s"], -30e9 * delta**3 / 12 * derivative("rotation", lambda _: cone.mirror))
    assert same(derivative("M_s"), x * f["Q_s"])
    assert same(derivative("N_s"), f["N_theta"] - slope * x)
    assert same(derivative("Q_s"), f["N_theta"] / cone.tan - normal * x)
    f["thrust"] = f["N_s"] * cone.sin + f["Q_s"] * cone.cos
    held = {"fixed": ("u_r", "rotation"), "hinged": ("u_r", "M_s"), "roller": ("thrust", "M_s")}
    assert all(abs(f[name][-1]) < 1e-10 * np.abs(f[name]).max() for name in held[cone.rim])
    assert all(np.isfinite(values).all() for values in profile([0, 1e-12]).values())


def test_exponents_agree_with_the_real_form_15():
    a1 = 6e4
    modulus, angle = np.hypot(1.25, np.sqrt(a1 - 1)), np.arctan2(np.sqrt(a1 - 1), 1.25)
    alpha = np.sqrt(modulus) * np.cos(angle / 2) - 0.5
    beta = np.sqrt(modulus) * np.sin(angle / 2)
    expected = [
        alpha + 1j * beta,
        alpha - 1j * beta,
        -alpha - 1 - 1j * beta,
        -alpha - 1 + 1j * beta,
    ]
    assert lichtenstern.exponents(a1) == pytest.approx(expected)


@pytest.mark.parametrize("apex", [0, None])
def test_tank_has_the_right_membrane_forces(apex):
    thin = replace(TANK, thickness=1e-3, thickness_apex=apex)
    printed, statics = lichtenstern.as_printed(thin)(0.5), membrane(thin)(0.5)
    for name in ("N_s", "N_theta"):
        assert printed[name] == pytest.approx(statics[name], rel=1e-6)  # of order (t / l)^2


def test_rim_moment_of_a_wide_tank_is_a_sixth_of_the_true_one():
    wide = replace(TAPERED, half_angle=75)
    assert lichtenstern.as_printed(wide)(1)["M_s"] / exact(wide)(1)["M_s"] == pytest.approx(
        1 / 6, rel=0.02
    )


@pytest.mark.parametrize("cone", [TANK, ROOF])
def test_only_the_corrected_rim_moment_tends_to_shell_theory(cone):
    thin = replace(cone, thickness=1e-5, poisson_ratio=0)
    shell = exact(thin)(1)["M_s"]
    load = 1 if cone.roof_load is None else 1 / cone.tan
    # What both drop is of the order of the bending length over the slant length, 0.2 %.
    assert lichtenstern.corrected(thin)(1)["M_s"] == pytest.approx(shell, rel=0.005)
    assert lichtenstern.as_printed(thin)(1)["M_s"] == pytest.approx(
        shell * cone.cos * load, rel=0.005
    )


def test_other_cones_are_not_covered():
    with pytest.raises(NotCovered, match="part-filled"):
        lichtenstern.as_printed(replace(TANK, liquid_depth=1))


def test_range_warnings_name_the_fault():
    assert lichtenstern.range_warnings(replace(TANK, half_angle=14)) == [lichtenstern.NO_RANGE]
    assert "2 times too stiff" in lichtenstern.range_warnings(TAPERED)[0]
    assert "0.466 times" in lichtenstern.range_warnings(ROOF)[1]
    assert "thin wall" in lichtenstern.range_warnings(replace(TANK, half_angle=5))[0]
