"""Solving the equations: element interiors first, then the nodes, then away with round-off."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse.linalg import splu
from skfem import condense

from fem.solid.system import System
from meshes.curves import Array

_STEPS = 12


class _Interiors:
    """The factors of one patch's element interiors, and what is left for the element ends."""

    def __init__(self, matrices: Array, ends: int) -> None:
        inner = matrices[:, ends:, ends:]
        self._scale = np.abs(np.diagonal(inner, axis1=1, axis2=2))[..., None] ** -0.5
        inner *= self._scale
        inner *= self._scale.mT
        self._factors = [dgetrf(matrix.T)[:2] for matrix in inner]
        self.coupling = self.solve(matrices[:, ends:, :ends])
        self.condensed = matrices[:, :ends, :ends] - matrices[:, :ends, ends:] @ self.coupling

    def solve(self, forces: Array) -> Array:
        pairs = zip(self._factors, self._scale * forces, strict=True)
        return self._scale * np.array([dgetrs(*factors, force)[0] for factors, force in pairs])


class Solver:
    """Of the stiffness less ``frequency_squared`` times the mass, with ``held`` unknowns zero."""

    def __init__(self, system: System, held: NDArray[np.bool_], frequency_squared: float) -> None:
        self._system, self._held, self._frequency_squared = system, held, frequency_squared
        self._interiors = [
            _Interiors(patch.matrices(frequency_squared), 2 * patch.width)
            for patch in system.patches
        ]
        blocks = sparse.block_diag([b for x in self._interiors for b in x.condensed], "csr")
        springs = sparse.diags_array(system.springs[: system.nodal])
        self._free = np.flatnonzero(~held[: system.nodal])
        matrix = system.spread.T @ blocks @ system.spread + springs
        matrix = condense(sparse.csr_matrix(matrix), I=self._free, expand=False)
        self._scale = np.abs(matrix.diagonal()) ** -0.5
        scale = sparse.diags_array(self._scale)
        self._factors = splu((scale @ matrix @ scale).tocsc())

    def roughly(self, forces: Array) -> Array:
        """One pass through the factors. It loses digits as the wall thins."""
        system = self._system
        inner = [
            forces[inside].reshape(len(x.coupling), -1, 1)
            for x, inside in zip(self._interiors, system.inside, strict=True)
        ]
        passed = (x.coupling.mT @ f for x, f in zip(self._interiors, inner, strict=True))
        reduced = (forces[: system.nodal] - system.from_ends(passed))[self._free]
        nodal = np.zeros(system.nodal)
        nodal[self._free] = self._scale * self._factors.solve(self._scale * reduced)
        inside = (
            (x.solve(f) - x.coupling @ ends.reshape(len(f), -1, 1)).ravel()
            for x, f, ends in zip(self._interiors, inner, system.at_ends(nodal), strict=True)
        )
        return np.concatenate([nodal, *inside])

    def _forces(self, unknowns: Array) -> Array:
        system = self._system
        forces = system.elastic_forces(unknowns) + system.ground_forces(unknowns)
        if self._frequency_squared:
            forces -= self._frequency_squared * system.inertia(unknowns)
        return np.where(self._held, 0, forces)

    def solve(self, forces: Array) -> Array:
        """Conjugate directions on the residual of the strains, until it no longer counts."""
        residual = np.where(self._held, 0, forces)
        unknowns = np.zeros_like(residual)
        directions: list[tuple[Array, Array]] = []
        for _ in range(_STEPS):
            step = self.roughly(residual)
            if np.abs(step).max() <= 1e-13 * np.abs(unknowns).max():
                break
            for direction, dual in directions:
                step -= (dual @ step) * direction
            response = self._forces(step)
            dual = response / (step @ response)
            length = (step @ residual) / (step @ response)
            unknowns += length * step
            residual -= length * response
            directions.append((step, dual))
        return unknowns
