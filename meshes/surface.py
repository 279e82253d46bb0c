"""A mid-surface in space: a meridian revolved about z, or a curve in plan drawn up along z."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from meshes.curves import Array
from meshes.wall import Section


class Frames(NamedTuple):
    """Positions and unit vectors, each with x, y and z on its last axis.

    ``hoop`` runs across the meridian. ``motion`` has the directions of u_r, u_theta and u_z as
    rows, which for a curve in plan are its normal, its tangent and the vertical.
    """

    position: Array
    tangent: Array
    hoop: Array
    normal: Array
    motion: Array


def frames(at: Section, across: ArrayLike, revolved: bool = True) -> Frames:
    """``across`` is the angle in degrees, or the height; it broadcasts against the stations."""
    across = np.asarray(across, float)
    zero = np.zeros(np.broadcast_shapes(across.shape, at.r.shape))
    up = np.stack([zero, zero, zero + 1], axis=-1)
    if revolved:
        cos, sin = np.cos(np.radians(across)) + zero, np.sin(np.radians(across)) + zero
        first, second = np.stack([cos, sin, zero], axis=-1), up
        hoop = np.stack([-sin, cos, zero], axis=-1)
    else:
        first, second, hoop = up[..., [2, 0, 0]], up[..., [0, 2, 0]], up
    position, tangent, normal = (
        r[..., None] * first + z[..., None] * second
        for r, z in ((at.r, at.z), (at.dr, at.dz), (at.normal_r, at.normal_z))
    )
    if revolved:
        return Frames(position, tangent, hoop, normal, np.stack([first, hoop, up], axis=-2))
    motion = np.stack([normal, tangent, up], axis=-2)
    return Frames(position + across[..., None] * up, tangent, hoop, normal, motion)


_ROWS, _COLUMNS = (0, 1, 2, 0, 1, 0), (0, 1, 2, 1, 2, 2)


def tensor(first: Array, second: Array) -> Array:
    """The symmetric part of the dyad of two vectors, as XX, YY, ZZ, XY, YZ, XZ."""
    return (
        first[..., _ROWS] * second[..., _COLUMNS] + second[..., _ROWS] * first[..., _COLUMNS]
    ) / 2


def component(six: Array, first: Array, second: Array) -> Array:
    """A symmetric tensor's component along two directions."""
    return (six * tensor(first, second)) @ np.array([1, 1, 1, 2, 2, 2])
