"""Rigid motions: which the supports allow, and solving in spite of them."""

from functools import partial

import numpy as np
from scipy.linalg import null_space, qr

from fem.parts import FIXED
from fem.solid.body import Body
from fem.solid.linear import Solver
from fem.solid.patch import Patch
from fem.solid.system import System
from meshes.curves import Array


def datum(body: Body) -> float:
    """The level of the lowest support, or of the lowest joint if there is none."""
    held = [cut.at[1] for cut in body.cuts if cut.fix or cut.springs.any()]
    return min(held or [cut.at[1] for cut in body.cuts])


def _motion(harmonic: int, turning: bool, level: float, r: Array, z: Array) -> Array:
    """Along or about z at n = 0. Along x, or about the y axis at ``level``, at n = 1."""
    zero, height = np.zeros_like(r), z - level
    if harmonic == 0:
        return np.stack([zero, r, zero] if turning else [zero, zero, zero + 1], -1)
    return np.stack([height, -height, -r] if turning else [zero + 1, zero - 1, zero], -1)


def rigid_motions(system: System) -> Array:
    """Rows of a unit translation and a unit rotation, if the harmonic has any."""
    body, harmonic = system.problem.body, system.problem.harmonic
    if body.plane:
        shifts = np.eye(3)[[0, 2]]
        return np.array([system.interpolate(partial(_uniform, shift)) for shift in shifts])
    if harmonic > 1:
        return np.zeros((0, system.size))
    motions = (partial(_motion, harmonic, turning, datum(body)) for turning in (False, True))
    return np.array([system.interpolate(motion) for motion in motions])


def _uniform(shift: Array, r: Array, z: Array) -> Array:
    return np.broadcast_to(shift, (*r.shape, 3))


def free_motions(body: Body, harmonic: int) -> Array:
    """Rows that combine the two rigid motions into those that nothing resists."""
    if body.plane or harmonic > 1:
        return np.zeros((0, 2 if body.plane else 0))
    per_size = np.array([1, 1 / body.size])

    def motions(r: Array, z: Array) -> Array:
        return np.stack([_motion(harmonic, x, datum(body), r, z) for x in (False, True)], -1)

    rows = [np.zeros(2)]
    for cut in body.cuts:
        moved = np.vstack([motions(*np.array(cut.at)), [0, harmonic * body.size]])
        rows.extend(moved[[k for k, x in enumerate(FIXED) if x in cut.fix or cut.springs[k]]])
    for segment in body.segments:
        if segment.foundation:
            at = segment.section(np.linspace(0, 1, 5))
            moved = motions(at.r, at.z)
            rows.extend(at.normal_r[:, None] * moved[:, 0] + at.normal_z[:, None] * moved[:, 2])
    resisted = np.array(rows) * per_size
    resisted[np.abs(resisted) < 1e-9] = 0
    return np.asarray(null_space(resisted, rcond=1e-8).T * per_size)


class Floating:
    """A static solver for a body that may be free to move along the rows of ``motions``.

    What the load has out of balance is met by the body's inertia, and the answer has no part
    along the free motions.
    """

    def __init__(self, system: System, motions: Array) -> None:
        self._motions = motions = motions[motions.any(1)]
        held = system.held.copy()
        self._inertias = np.zeros_like(motions)
        if len(motions):
            inertias = np.array([_weigh(system, motion) for motion in motions])
            self._inertias = np.linalg.solve(inertias @ motions.T, inertias)
            pins = np.where(held, 0, motions)[:, : system.nodal]
            held[qr(pins, mode="r", pivoting=True)[1][: len(motions)]] = True
        self._solver = Solver(system, held, 0)

    def relief(self, forces: Array) -> Array:
        """The inertia forces that bring ``forces`` into balance."""
        return np.asarray(-(self._motions @ forces) @ self._inertias)

    def solve(self, forces: Array, roughly: bool = False) -> Array:
        solve = self._solver.roughly if roughly else self._solver.solve
        unknowns = solve(forces + self.relief(forces))
        return np.asarray(unknowns - (self._inertias @ unknowns) @ self._motions)


def _weigh(system: System, motion: Array) -> Array:
    if any(material.density for material in system.problem.body.materials):
        return system.inertia(motion)
    return system.apply(Patch.volume_forces, motion)
