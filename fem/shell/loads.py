"""What the loads of one harmonic put on the elements."""

from typing import NamedTuple

import numpy as np

from fem.shell.elements import Elements
from meshes.curves import Array
from meshes.wall import Section


class Applied(NamedTuple):
    """Force per unit area (element, 3, point), and free thermal strains (element, point, 6)."""

    force: Array
    thermal: Array


def no_loads(elements: Elements) -> Applied:
    count, points = elements.area.shape
    return Applied(np.zeros((count, 3, points)), np.zeros((count, points, 6)))


def applied_loads(elements: Elements) -> Applied:
    problem, loading = elements.problem, elements.problem.loading
    force, thermal = applied = no_loads(elements)
    for wall, material, span in zip(
        problem.segments, problem.materials, elements.mesh.spans, strict=True
    ):
        at = Section(*(values[span] for values in elements.at))
        meridional, normal = loading.traction(wall, at, elements.stations[span])
        force[span, 0] = meridional * at.dr + normal * at.normal_r
        force[span, 2] = meridional * at.dz + normal * at.normal_z
        force[span] += elements.mass[span, None] * loading.acceleration(wall)[:, None]
        change, difference = material.thermal_expansion * loading.temperature(wall)
        if change or difference:
            thermal[span, :, :2] = change
            thermal[span, :, 3:5] = difference / at.thickness[..., None]
    return applied


def load_vectors(elements: Elements, applied: Applied) -> Array:
    """(element, coefficient): the work of the loads on each shape function."""
    count = len(elements.area)
    local = elements.frame @ applied.force * elements.area[:, None]
    vectors = local.reshape(count, -1) @ elements.reference.values
    if applied.thermal.any():
        held = np.einsum("eqij,eqj,eq->eqi", elements.elasticity, applied.thermal, elements.area)
        vectors += np.einsum("eqi,eqic->ec", held, elements.strain_matrix)
    return vectors
