"""Strains of a shell of revolution in one harmonic (Sanders 1959; Koiter 1960)."""

from typing import NamedTuple

import numpy as np

from meshes.curves import Array
from meshes.wall import Section


class Motion(NamedTuple):
    """Amplitudes along the tangent, the hoop and the normal, and the derivatives that strain.

    With U the displacement in the meridian's plane, and t and n the tangent and the normal:
    ``stretch`` is t.U', ``slope`` is n.U' and ``bend`` is n.U''.
    """

    u: Array
    v: Array
    w: Array
    stretch: Array
    dv: Array
    slope: Array
    bend: Array


def resolve(derivatives: Array, cos: Array, sin: Array) -> Motion:
    """From the element's fixed frame to the wall's, whose tangent is (cos, sin) in that frame."""
    across, along, v, d_across, d_along, dv, dd_across, dd_along = derivatives
    return Motion(
        u=cos * along + sin * across,
        v=v,
        w=cos * across - sin * along,
        stretch=cos * d_along + sin * d_across,
        dv=dv,
        slope=cos * d_across - sin * d_along,
        bend=cos * dd_across - sin * dd_along,
    )


def strains(motion: Motion, at: Section, over_r: Array, n: int) -> Array:
    """eps_s, eps_theta, gamma, kappa_s, kappa_theta and twice the twist, on the first axis.

    ``over_r`` is 1/r. With zero in its place these are the strains of a plane curved strip.
    """
    u, v, w, eps_s, dv, slope, bend = motion
    n_r, flare = n * over_r, at.dr * over_r
    k_s, k_theta = at.curvature, at.normal_r * over_r

    eps_theta = n_r * v + flare * u + k_theta * w
    gamma = dv - flare * v - n_r * u

    phi_s = -slope
    phi_theta = n_r * w + k_theta * v
    phi_normal = (dv + flare * v + n_r * u) / 2
    d_phi_theta = n_r * (slope + k_s * u) + k_theta * dv + flare * (k_s * v - phi_theta)

    kappa_s = -bend - k_s * eps_s
    kappa_theta = n_r * phi_theta + flare * phi_s
    twist = d_phi_theta - flare * phi_theta - n_r * phi_s + (k_theta - k_s) * phi_normal
    return np.array([eps_s, eps_theta, gamma, kappa_s, kappa_theta, twist])


def rigid_motions(n: int, r: Array, z: Array) -> Array:
    """(motion, freedom, ...): the strain-free u_r, u_theta, u_z and rotation of harmonic ``n``.

    Harmonic 0 has a shift along the axis and a spin about it. Harmonic 1 has a shift across the
    axis and a tilt about the point z = 0 on it.
    """
    motions = np.zeros((2 if n < 2 else 0, 4, *r.shape))
    if n == 0:
        motions[0, 2], motions[1, 1] = 1, r
    elif n == 1:
        motions[0, 0], motions[0, 1] = 1, -1
        motions[1] = z, -z, -r, motions[0, 0]
    return motions
