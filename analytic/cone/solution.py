"""The cone's fields, by shell theory and by membrane theory."""

import numpy as np

from analytic._axisymmetric import no_torsion, stresses
from analytic._inputs import as_profile
from analytic.cone.bending import tapered_state, uniform_state
from analytic.cone.functions import APEX, SINGULAR_APEX
from analytic.cone.structure import Cone, is_uniform, membrane_forces, outward_pressure
from analytic.fields import Array, Fields, Profile


def exact(cone: Cone) -> Profile:
    """Solve a full cone whose thickness is uniform, or proportional to the slant distance.

    The rim has u_z = 0. See `apex_warnings` for the one case with no limit at the apex.

    >>> tank = Cone(45, 5, 0.1, 30e9, 0.2, thickness_apex=0, liquid_unit_weight=9810)
    >>> print(f"{exact(tank)(1)['M_s']:.2f}")
    -353.61
    """
    uniform = is_uniform(cone, "the exact solution")
    state_at = uniform_state(cone) if uniform else tapered_state(cone)
    compliance = cone.slant_length / cone.youngs_modulus

    def unanchored(stations: Array) -> Fields:
        chi, integral, along, hoop, bending, hoop_bending, shear = state_at(stations)
        thickness = cone.thickness * (1 if uniform else stations)
        normal = compliance * integral * (1 if uniform else stations)
        u_r = compliance * cone.sin * stations * (hoop - cone.poisson_ratio * along)
        return {
            "u_r": u_r,
            "u_z": cone.mirror * (u_r * cone.cos - normal) / cone.sin,
            "rotation": cone.mirror * chi / cone.youngs_modulus,
            "N_s": along * thickness,
            "N_theta": hoop * thickness,
            "M_s": bending * thickness**2 / 6,
            "M_theta": hoop_bending * thickness**2 / 6,
            "Q_s": shear * thickness,
        } | stresses(along, bending, hoop, hoop_bending)

    rim_level = unanchored(np.ones(1))["u_z"]
    held = {"fixed": ("u_r", "rotation"), "hinged": ("u_r", "M_s"), "roller": ("M_s",)}[cone.rim]

    def fields_at(stations: Array) -> Fields:
        fields = unanchored(stations)
        fields["u_z"] -= rim_level
        for name in ("u_z", *held):  # so that round-off does not pose as a result
            fields[name][stations == 1] = 0
        return fields | no_torsion(stations)

    return as_profile(fields_at)


def apex_warnings(cone: Cone) -> list[str]:
    """Say so if the exact stresses are unbounded at the apex.

    That takes a cone tapering to a point, and so flat and thick that it is nearly a plate.
    """
    if cone.apex_ratio != 0 or not tapered_state(cone).singular:
        return []
    return [
        "This cone is so flat and thick that its stresses and rotation grow without bound toward "
        f"its sharp apex. The exact values given there are those at station {SINGULAR_APEX:g}."
    ]


def membrane(cone: Cone) -> Profile:
    """Statics without bending, for any taper and fill. The rim's restraint plays no part.

    A cone hung from its rim carries the weight of its liquid, here 657.47 kN:

    >>> tank = Cone(45, 6, 0.1, 30e9, 0.2, liquid_unit_weight=9810, liquid_depth=4)
    >>> print(f"{membrane(tank)(1)['N_s'] * tank.cos * 2 * np.pi * 6 * tank.sin:.0f}")
    657473
    """
    along_terms, hoop_terms = membrane_forces(cone, outward_pressure(cone))

    def fields_at(stations: Array) -> Fields:
        s = np.maximum(stations, APEX)
        loaded = np.minimum(s, cone.fill)
        # Forces over the station, which have a limit at the apex. A dry wall only passes on N_s.
        along = (along_terms[0] + along_terms[1] * loaded) * (loaded / s) ** 2
        hoop = np.where(s > cone.fill, 0, hoop_terms[0] + hoop_terms[1] * s)
        thickness = cone.thickness * (s + cone.apex_ratio * (1 - s))
        to_stress = (stations if cone.apex_ratio else s) / thickness
        strain = (hoop - cone.poisson_ratio * along) * to_stress / cone.youngs_modulus
        unbent = np.zeros_like(s)
        return {
            "u_r": strain * stations * cone.slant_length * cone.sin,
            "N_s": along * stations,
            "N_theta": hoop * stations,
        } | stresses(along * to_stress, unbent, hoop * to_stress, unbent)

    return as_profile(fields_at)
