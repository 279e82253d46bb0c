"""Where a structure bends: the places that start an edge layer, and how wide each layer is."""

import numpy as np
from numpy.typing import ArrayLike

import fem
from fem.model import Model
from meshes.curves import Array


def bending_length(model: Model, segment: fem.Segment, stations: ArrayLike) -> Array:
    """1 / beta: the distance over which an edge disturbance falls by the factor e.

    Where there is no hoop stiffness, as in a plate or a ring, it is a third of the segment.
    """
    at, longest = segment.section(stations), segment.curve.length / 3
    if isinstance(model, fem.Ring):
        return np.minimum(longest, 1 / np.maximum(np.abs(at.curvature), 1 / longest))
    material, t = (
        model.material_of(segment),
        np.maximum(at.thickness, max(segment.end_thicknesses) / 100),
    )
    bed = (
        t * (at.normal_r / np.maximum(at.r, t)) ** 2 + segment.foundation / material.youngs_modulus
    )
    rate = (3 * (1 - material.poisson_ratio**2) * bed / t**3) ** 0.25
    return 1 / np.maximum(rate, 1 / longest)


def disturbed_stations(model: Model, index: int) -> list[float]:
    """The ends of a segment, and any support, branch, stiffener or ring load along it."""
    if isinstance(model, fem.Ring):
        return [0.0, 1.0]
    places = (place for joint in model.joints.all for place in joint.places)
    return sorted({place.station for place in places if place.segment == index})
