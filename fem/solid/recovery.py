"""From the unknowns to the shell's quantities, as a Legendre series in each element.

Forces and moments are kept as the stresses that they stand for, N / t and 6 M / t**2, which
stay finite where the wall runs out to nothing.
"""

from typing import NamedTuple

import numpy as np

from fem.solid.kinematics import HOOP, S_HOOP, SN, SS, frame, thermal_strain
from fem.solid.patch import Patch
from fem.solid.spaces import LINEAR, gauss, legendre_table, to_legendre
from meshes.curves import Array

DISPLACEMENTS = ("u_r", "u_theta", "u_z", "rotation")
# The first five act on a cut across the meridian.
STRESSES = ("N_s", "N_stheta", "Q_s", "M_s", "M_stheta", "N_theta", "M_theta")
FIELDS = DISPLACEMENTS + STRESSES


class State(NamedTuple):
    """A patch as solved. ``loads`` are all forces on its elements but those between them."""

    patch: Patch
    unknowns: Array
    loads: Array
    temperature: Array


def recover(state: State) -> Array:
    """Shaped (element, degree, field)."""
    patch, unknowns = state.patch, state.unknowns
    middle, depth = patch.middle, patch.depth
    moved = _all_components(patch, patch.displacements(unknowns)[:, :, :2])
    turned = moved[..., 1, 0] * middle.normal_z - moved[..., 1, 2] * middle.normal_r
    rotation = LINEAR * turned / middle.thickness

    strain = patch.strain(unknowns) - thermal_strain(
        patch.material, state.temperature, depth.points
    )
    stress = strain @ patch.moduli
    moments = np.stack([depth.weights, 6 * depth.points * depth.weights])
    ring = patch.radius(patch.at.r) / patch.radius(middle.r)[..., None]
    arc = 1 + depth.points * (middle.thickness * middle.curvature)[..., None]
    on_cut = moments @ (ring[..., None] * stress[..., [SS, S_HOOP, SN]])
    on_meridian = moments @ (arc[..., None] * stress[..., [HOOP, S_HOOP]])

    raw = on_cut.reshape(*middle.r.shape, 6)[..., :5]
    end_forces = (patch.strain_forces(strain) - state.loads)[:, :2]
    correction = _in_equilibrium(patch, raw, end_forces) - raw
    # Sanders' shear and twist are the means of those on the two cuts.
    raw[..., [1, 4]] = (raw[..., [1, 4]] + on_meridian[..., 1]) / 2
    # An error in the meridional strain shows in the hoop stress by this much.
    share = patch.moduli[HOOP, SS] / patch.moduli[SS, SS]
    hoop = on_meridian[..., 0] + share * correction[..., [0, 3]]
    fields = np.concatenate([moved[:, :, 0], rotation[..., None], raw + correction, hoop], -1)
    return np.asarray(to_legendre(patch.line.order + 2) @ fields)


def _all_components(patch: Patch, vectors: Array) -> Array:
    return vectors @ np.eye(3)[patch.components]


def _in_equilibrium(patch: Patch, raw: Array, end_forces: Array) -> Array:
    """The stresses on a cut that have ``raw``'s lower moments and balance each element's ends.

    The element equations fix just those, so the rest of ``raw`` is mostly error.
    """
    line, order = patch.line, patch.line.order
    stations = np.stack([line.nodes[:-1], line.nodes[1:]], 1)
    at = patch.wall.section(stations)
    area = patch.radius(at.r) * at.thickness
    weight = line.weights * patch.radius(patch.middle.r) * patch.middle.thickness
    known = (area > 1e-6 * area.max(1, keepdims=True)) & (patch.strip.is_fanned(stations) == 0)

    forces = end_forces.reshape(*stations.shape, patch.depth.count, -1)[:, :, :2]
    forces = _all_components(patch, forces) @ frame(at.dr, at.dz, at.normal_r, at.normal_z).mT
    forces = (forces * [[1], [6 / LINEAR]]).reshape(*stations.shape, 6)[..., :5]
    at_ends = forces * (known * np.array([-1, 1]) / np.where(known, area, 1))[..., None]

    table = legendre_table(gauss(order + 2)[0], order + 1)
    tests = table[:, :order].T * (weight / weight.sum(1, keepdims=True))[:, None]
    # Each end without a force to match gives up one degree instead, the highest first.
    spare = np.eye(order + 2)[order + 2 - np.maximum((~known).cumsum(1), 1)]
    ends = np.where(known[..., None], legendre_table(np.array([0.0, 1]), order + 1), spare)
    conditions = np.concatenate([tests @ table, ends], 1)
    return np.asarray(
        table @ np.linalg.solve(conditions, np.concatenate([tests @ raw, at_ends], 1))
    )
