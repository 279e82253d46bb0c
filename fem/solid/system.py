"""One harmonic of a body on one mesh: its unknowns, and the forces that they cause."""

import itertools
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fem.solid.junctions import End, Junction
from fem.solid.mesh import Mesh
from fem.solid.patch import Orders, Patch, Problem
from meshes.curves import Array


class System:
    """The unknowns are those of the junctions, of the other nodes, and inside the elements.

    ``spread`` turns the first two kinds, ``nodal`` in number, into those of every element's ends.
    """

    def __init__(self, problem: Problem, mesh: Mesh, orders: Orders) -> None:
        self.problem, self.orders = problem, orders
        self.patches = [Patch(problem, piece, orders) for piece in mesh]
        ends: dict[int, list[End]] = {}
        for patch, side in itertools.product(self.patches, (0, 1)):
            ends.setdefault(patch.piece.ends[side], []).append(End(patch, side))
        cuts = dict(enumerate(problem.body.cuts))
        self.junctions = {k: Junction(ends[k], cuts.get(k)) for k in sorted(ends)}

        self.size = 0
        self.at_junction = {k: self._take(x.width) for k, x in self.junctions.items()}
        self._at_nodes = [self._take((p.shape[0] - 1) * p.width) for p in self.patches]
        self.nodal = self.size
        self.inside = [self._take(p.shape[0] * (p.shape[1] - 2) * p.width) for p in self.patches]
        self.spread = sparse.vstack(list(map(self._spread, self.patches, self._at_nodes)), "csr")
        self._collect = self.spread.T.tocsr()

        self.held: NDArray[np.bool_] = np.zeros(self.size, bool)
        self.springs = np.zeros(self.size)
        for k, junction in self.junctions.items():
            self.held[self.at_junction[k]] = junction.held()
            if junction.cut:
                self.springs[self.at_junction[k]] = junction.cut.springs @ junction.freedoms() ** 2

    def _take(self, count: int) -> slice:
        self.size += count
        return slice(self.size - count, self.size)

    def _spread(self, patch: Patch, inner_nodes: slice) -> sparse.csr_array:
        def placed(block: sparse.coo_array, columns: slice) -> sparse.coo_array:
            places = block.row, block.col + columns.start
            return sparse.coo_array((block.data, places), (block.shape[0], self.nodal))

        first, last = (
            placed(
                sparse.coo_array(self.junctions[k].transfer(End(patch, side))), self.at_junction[k]
            )
            for side, k in enumerate(patch.piece.ends)
        )
        inner = sparse.eye_array(inner_nodes.stop - inner_nodes.start, format="coo")
        nodes = sparse.vstack([first, placed(inner, inner_nodes), last], "csr")
        rows = patch.line.dofs[:, :2, None] * patch.width + np.arange(patch.width)
        return nodes[rows.ravel()]

    def at_ends(self, nodal: Array) -> list[Array]:
        """By patch, the unknowns of each element's two ends."""
        flat, start, parts = self.spread @ nodal, 0, []
        for elements, _, width in (patch.shape for patch in self.patches):
            parts.append(
                flat[start : (start := start + 2 * elements * width)].reshape(-1, 2, width)
            )
        return parts

    def from_ends(self, forces: Iterable[Array]) -> Array:
        return np.asarray(self._collect @ np.concatenate([part.ravel() for part in forces]))

    def split(self, unknowns: Array) -> list[Array]:
        """By patch, the unknowns of each element."""
        return [
            np.concatenate([ends, unknowns[inside].reshape(len(ends), -1, ends.shape[2])], 1)
            for ends, inside in zip(self.at_ends(unknowns[: self.nodal]), self.inside, strict=True)
        ]

    def assemble(self, forces: Iterable[Array]) -> Array:
        parts = list(forces)
        nodal = self.from_ends(part[:, :2] for part in parts)
        return np.concatenate([nodal, *(part[:, 2:].ravel() for part in parts)])

    def apply(self, forces: Callable[[Patch, Array], Array], unknowns: Array) -> Array:
        return self.assemble(map(forces, self.patches, self.split(unknowns)))

    def elastic_forces(self, unknowns: Array) -> Array:
        """Found through the strains, which keeps the digits that a matrix product would lose."""
        return self.apply(lambda patch, u: patch.strain_forces(patch.strain(u)), unknowns)

    def ground_forces(self, unknowns: Array) -> Array:
        """What the springs and the foundation take."""
        return self.springs * unknowns + self.apply(Patch.bed_forces, unknowns)

    def inertia(self, unknowns: Array) -> Array:
        return self.apply(
            lambda patch, u: patch.material.density * patch.volume_forces(u), unknowns
        )

    def interpolate(self, field: Callable[[Array, Array], Array]) -> Array:
        """The unknowns of a displacement given as a function of r and z."""
        unknowns = np.zeros(self.size)
        parts = {patch: patch.interpolate(field) for patch in self.patches}
        for part, nodes, inside in zip(parts.values(), self._at_nodes, self.inside, strict=True):
            unknowns[nodes], unknowns[inside] = part[1:, 0].ravel(), part[:, 2:].ravel()
        for k, junction in self.junctions.items():
            patch, side = junction.owner
            end = parts[patch][-side, side]
            unknowns[self.at_junction[k]] = junction.transfer(junction.owner).T @ end
        return unknowns
