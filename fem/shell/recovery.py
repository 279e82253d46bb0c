"""Every quantity at the Gauss points, with the forces on a cut taken from equilibrium."""

from typing import NamedTuple

import numpy as np

from fem.shell.elements import Elements
from fem.shell.system import State
from meshes.curves import Array

# An element this many bending lengths long is past the edge layers. Integrating equilibrium along
# it would magnify small errors in the hoop force, and its own curvature is the better guide.
_LONG = 30.0


class Solved(NamedTuple):
    """One solution at two orders, which are on the first axis (the last one in ``state``).

    ``force`` is all that acts per unit area, inertia and foundation included.
    """

    state: State
    motion: Array
    force: Array
    thermal: Array


def recover(elements: Elements, solved: Solved) -> dict[str, Array]:
    """Amplitudes shaped (order, element, point)."""
    at, nu, t = elements.at, elements.poisson, elements.at.thickness
    strains = elements.strain_matrix @ solved.state.coefficients[:, None]
    strains -= solved.thermal[..., None]
    resultants = elements.elasticity @ strains
    n_s, n_stheta, m_s, q_s = _forces_on_cut(elements, solved, resultants)
    u_r, u_theta, u_z, rotation = solved.motion.transpose(2, 0, 1, 3)
    if not elements.problem.revolved:
        u_r, u_theta = u_r * at.normal_r + u_z * at.normal_z, u_r * at.dr + u_z * at.dz
        fields = {"u_r": u_r, "u_theta": u_theta, "rotation": rotation}
        return fields | {"N_s": n_s, "M_s": m_s, "Q_s": q_s} | _face_stresses("s", n_s, m_s, t)
    _, eps_theta, _, _, kappa_theta, _ = strains.transpose(2, 3, 0, 1)
    n_theta = nu * n_s + elements.modulus * t * eps_theta
    m_theta = nu * m_s + elements.modulus * t**3 / 12 * kappa_theta
    m_stheta = resultants[:, :, 5].transpose(2, 0, 1)
    return {
        "u_r": u_r,
        "u_theta": u_theta,
        "u_z": u_z,
        "rotation": rotation,
        "N_s": n_s,
        "N_theta": n_theta,
        "N_stheta": n_stheta,
        "M_s": m_s,
        "M_theta": m_theta,
        "M_stheta": m_stheta,
        "Q_s": q_s,
        **_face_stresses("s", n_s, m_s, t),
        **_face_stresses("theta", n_theta, m_theta, t),
        **_face_stresses("stheta", n_stheta, m_stheta, t),
    }


def _face_stresses(name: str, force: Array, moment: Array, t: Array) -> dict[str, Array]:
    direct, bending = force / t, moment * (6 / t**2)
    return {f"sigma_{name}_outer": direct + bending, f"sigma_{name}_inner": direct - bending}


def _forces_on_cut(
    elements: Elements, solved: Solved, resultants: Array
) -> tuple[Array, Array, Array, Array]:
    """N_s, N_stheta, M_s and Q_s, by integrating equilibrium from the forces at each root."""
    at, width, over_r = elements.at, elements.width, elements.over_r
    cos, sin, length = elements.cos, elements.sin, elements.length
    n, table = elements.problem.harmonic, elements.reference
    stretched_n_s, _, sheared, curved_m_s, m_theta, m_stheta = resultants.transpose(2, 3, 0, 1)
    root = solved.state.root_forces.transpose(2, 0, 1)[..., None]

    # Virtual work: a shift of the part behind the cut strains it only through the hoop terms.
    hoop = (elements.strain_operator[..., :3].mT @ resultants).transpose(3, 0, 2, 1)
    gain = (hoop - elements.frame @ solved.force) * (width * length)[:, None]
    on_cut = (gain @ table.integrate - elements.frame @ root[:, :, :3]) / width[:, None]
    across, along, round_hoop = on_cut.transpose(2, 0, 1, 3)
    n_s = cos * along + sin * across
    n_stheta = round_hoop - (3 * at.normal_r * over_r - at.curvature) / 2 * m_stheta
    twisting = n * over_r * m_stheta
    q_s = cos * across - sin * along - twisting

    # (r M_s)' / r = Q_s + hoop_moment
    hoop_moment = at.dr * over_r * m_theta - twisting
    gain = (q_s + hoop_moment) * (width * length)
    m_s = (gain @ table.integrate + elements.side * root[:, :, 3]) / width

    bending_lengths = length * np.sqrt(np.abs(at.normal_r) * over_r / at.thickness)
    long = bending_lengths.min(axis=1, keepdims=True) > _LONG
    # Beside the axis, equilibrium is a small difference over a small radius; the strains are not.
    polar = elements.touches_axis & ((n > 0) | (np.minimum(*elements.end_thicknesses) == 0))
    if long.any() or polar.any():
        slope = (width * curved_m_s) @ table.differentiate / (width * length)
        m_s = np.where(long | polar, curved_m_s, m_s)
        q_s = np.where(long | polar, slope - hoop_moment, q_s)
        n_s, n_stheta = np.where(polar, stretched_n_s, n_s), np.where(polar, sheared, n_stheta)
    return n_s, n_stheta, m_s, q_s
