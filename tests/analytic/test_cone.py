"""The exact cone against direct integration of the shell equations, statics and known limits."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_bvp

from analytic.cone import Cone, apex_warnings, exact, membrane
from analytic.errors import NotCovered

TANK = Cone(45, 5, 0.1, 30e9, 0.2, liquid_unit_weight=9810)
ROOF = Cone(65, 8, 0.12, 30e9, 0.2, roof_load=4000)
STATIONS = np.array([0, 1e-9, 1e-3, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 1])


def collocation_reference(cone, start=0.02):
    """The six first-order equations of a shell of revolution, in r and z components.

    The apex is cut off, and the cut is given the forces and level of the solution under test.
    """
    profile, length, nu = exact(cone), cone.slant_length, cone.poisson_ratio
    dr, dz = cone.sin, cone.cos * cone.mirror
    normal = np.array([cone.cos, -cone.sin * cone.mirror])

    def unpack(fields):
        along, shear = fields["N_s"], fields["Q_s"]
        forces = [along * dr + shear * normal[0], along * dz + shear * normal[1]]
        moment = cone.mirror * fields["M_s"]
        return np.array([fields["u_r"], fields["u_z"], fields["rotation"], *forces, moment])

    scale = np.abs(unpack(profile(np.linspace(start, 1, 200)))).max(axis=1)

    def slopes(s, y):
        u_r, _, chi, horizontal, vertical, moment = y * scale[:, None]
        r, t = s * length * dr, cone.thickness * (s + cone.apex_ratio * (1 - s))
        rigidity = cone.youngs_modulus * t**3 / (12 * (1 - nu**2))
        if cone.roof_load is None:
            load = np.outer(normal, cone.liquid_unit_weight * length * dz * (cone.fill - s))
        else:
            load = [0, -cone.roof_load]
        along = horizontal * dr + vertical * dz
        hoop = cone.youngs_modulus * t * u_r / r + nu * along
        strain = (along - nu * hoop) / (cone.youngs_modulus * t)
        hoop_moment = nu * moment - rigidity * (1 - nu**2) * chi * dr / r
        change = [
            strain * dr + chi * dz,
            strain * dz - chi * dr,
            -moment / rigidity - nu * chi * dr / r,
            (hoop - horizontal * dr) / r - load[0],
            -vertical * dr / r - load[1],
            (hoop_moment - moment) * dr / r + horizontal * dz - vertical * dr,
        ]
        return length * np.array(change) / scale[:, None]

    cut = unpack(profile(start))[3:] / scale[3:]
    held = {"fixed": [0, 1, 2], "hinged": [0, 1, 5], "roller": [1, 3, 5]}[cone.rim]
    mesh = np.geomspace(start, 1, 400)
    solution = solve_bvp(
        slopes,
        lambda inner, rim: np.append(inner[3:] - cut, rim[held]),
        mesh,
        np.zeros((6, mesh.size)),
        tol=1e-8,
        max_nodes=20_000,
    )
    return solution.y, unpack(profile(solution.x)) / scale[:, None]


def with_coupling(coupling, nu):
    """A pointed 88-degree cone whose 12 (1 - nu^2) (l / (t tan))^2 is ``coupling``."""
    thickness = 5 * np.sqrt(12 * (1 - nu**2) / coupling) / np.tan(np.radians(88))
    return Cone(88, 5, thickness, 30e9, nu, thickness_apex=0, liquid_unit_weight=9810)


@pytest.mark.parametrize(
    "cone",
    [
        TANK,
        replace(TANK, half_angle=85, rim="roller", liquid_depth=2),
        replace(TANK, half_angle=10, thickness_apex=0, rim="hinged", liquid_depth=7),
        replace(ROOF, rim="hinged"),
        replace(ROOF, thickness_apex=0, rim="roller"),
        with_coupling(0.2, 0.2),  # real exponents
        with_coupling(0.64, 0.2),  # coincident exponents
        with_coupling(0.48, 0.2),  # one exponent resonates with the load
        with_coupling(1, 0),  # both at once
    ],
)
def test_exact_meets_direct_integration(cone):
    reference, solution = collocation_reference(cone)
    assert np.abs(reference - solution).max() < 1e-8  # of each peak; the collocation's tolerance


def test_a_flat_roof_is_a_clamped_plate():
    plate = exact(replace(ROOF, half_angle=89.98))([0, 1])
    rigidity = 30e9 * 0.12**3 / (12 * 0.96)
    # The membrane action left at this angle is of order (rise / thickness)^2 = 5e-4,
    # and the centre moment, a small difference, feels it a little more.
    assert plate["u_z"][0] == pytest.approx(-4000 * 8**4 / (64 * rigidity), rel=5e-4)
    assert plate["M_s"] == pytest.approx(4000 * 8**2 * np.array([-1.2 / 16, 1 / 8]), rel=1e-3)
    with pytest.raises(NotCovered, match="flat plate"):
        exact(replace(ROOF, half_angle=89.999))


@settings(max_examples=60)
@given(
    st.floats(5, 85),
    st.floats(1, 5),
    st.sampled_from([0, None]),
    st.sampled_from(["fixed", "hinged", "roller"]),
    st.floats(1, 3),
)
def test_rim_carries_the_liquid_and_every_field_is_finite(angle, log_slenderness, apex, rim, fill):
    rise, radius = 5 * np.cos(np.radians(angle)), 5 * np.sin(np.radians(angle))
    cone = Cone(angle, 5, 5 / 10**log_slenderness, 30e9, 0.3, apex, rim, 9810, fill * rise)
    fields = exact(cone)(STATIONS)
    lift = 2 * np.pi * radius * (fields["N_s"][-1] * cone.cos - fields["Q_s"][-1] * cone.sin)
    assert lift == pytest.approx(9810 * np.pi * radius**2 * rise * (fill - 2 / 3), rel=1e-10)
    assert all(np.isfinite(values).all() for values in fields.values())


@pytest.mark.parametrize("method", [exact, membrane])
@pytest.mark.parametrize("cone", [TANK, replace(ROOF, thickness_apex=0)])
def test_apex_takes_the_limit(method, cone):
    for name, values in method(cone)(STATIONS).items():
        assert abs(values[0] - values[1]) <= 1e-7 * np.abs(values).max(), name


def test_uniform_apex_is_isotropic():
    apex = exact(replace(ROOF, half_angle=85))(0)
    assert apex["M_s"] == pytest.approx(apex["M_theta"], rel=1e-12)
    assert apex["N_s"] == pytest.approx(apex["N_theta"], rel=1e-12)


def test_an_unbounded_apex_is_reported():
    cone = with_coupling(0.2, 0.2)
    stress = exact(cone)([0, 1e-6, 1e-12])["von_mises_outer"]
    assert stress[0] == stress[1] < stress[2] / 2
    assert "without bound" in apex_warnings(cone)[0]
    assert apex_warnings(replace(TANK, thickness_apex=0)) == apex_warnings(TANK) == []


@pytest.mark.parametrize("cone", [TANK, ROOF])
def test_a_thin_cone_is_a_membrane_away_from_its_rim(cone):
    thin = replace(cone, thickness=1e-4, thickness_apex=0)
    shell = exact(thin)([0, 0.5])
    for name, values in membrane(thin)([0, 0.5]).items():
        assert values == pytest.approx(shell[name], rel=1e-3), name  # bending is of order t / l


def test_dry_wall_of_a_part_filled_cone_only_carries_the_weight():
    cone = replace(TANK, slant_length=8, thickness_apex=0.05, liquid_depth=4)
    dry = membrane(cone)([0.8, 1])
    weight = 9810 * np.pi * 4**3 / 3
    assert dry["N_s"] * np.pi * np.array([6.4, 8]) == pytest.approx(weight)
    assert dry["sigma_s_inner"] == pytest.approx(dry["N_s"] / [0.09, 0.1])
    assert not dry["N_theta"].any()


@pytest.mark.parametrize(
    ("change", "reason"), [({"thickness_apex": 0.05}, "0.5 of"), ({"liquid_depth": 2}, "part-fill")]
)
def test_other_cones_have_no_exact_solution(change, reason):
    with pytest.raises(NotCovered, match=reason):
        exact(replace(TANK, **change))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"half_angle": 90}, "half_angle is 90"),
        ({"thickness": 100}, "thickness is 100"),
        ({"thickness_apex": -1}, "thickness_apex is -1"),
        ({"rim": "free"}, "rim is 'free'"),
        ({"roof_load": 1}, "exactly one"),
        ({"liquid_unit_weight": None}, "exactly one"),
        ({"liquid_unit_weight": None, "roof_load": 1, "liquid_depth": 1}, "leave it out"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(TANK, **change)
