"""The mass as a product R R^T, and the flexibility R^T K^-1 R whose eigenvalues are 1/omega^2.

A vector of this space holds each mass's displacement times the root of that mass: the wall's at
the Gauss points, then the stiffeners', then the liquid's.
"""

import numpy as np

from fem.errors import ModelError
from fem.shell.circles import Circles
from fem.shell.elements import Elements
from fem.shell.freedom import find_freedom
from fem.shell.system import Constraints, State, System
from meshes.curves import Array

_DENSE_UP_TO = 330


class Inertia:
    """``liquid`` (element, point, term) is the factor of the added mass on the normal motion."""

    def __init__(self, elements: Elements, circles: Circles, liquid: Array | None = None) -> None:
        self.elements, self.circles = elements, circles
        self._wall = np.tile(np.sqrt(elements.mass * elements.area), 3)[..., None]
        self._heavy = np.flatnonzero(circles.mass.any(axis=(1, 2)))
        self._rings = np.zeros((0, 4, 4))
        if len(self._heavy):
            sizes, directions = np.linalg.eigh(circles.mass[self._heavy])
            self._rings = directions * np.sqrt(np.maximum(sizes, 0))[:, None]
        self._liquid = np.zeros((self._wall.size, 0))
        if liquid is not None:
            normal = elements.frame @ elements.normal
            self._liquid = (normal[..., None] * liquid[:, None]).reshape(self._wall.size, -1)
        self._ends = self._wall.size, self._wall.size + 4 * len(self._heavy)
        self.size = self._ends[1] + self._liquid.shape[1]
        if not (self._wall.any() or self._rings.any() or self._liquid.any()):
            raise ModelError("the shell has no mass, and so no modes; give a density")
        freedom = find_freedom(elements, circles)
        self.constraints = Constraints(elements, circles, freedom.pins)
        self.mixtures = freedom.mixtures
        self.free = self.rigid() @ freedom.mixtures.T if len(freedom.mixtures) else None

    def rigid(self) -> Array:
        """(size, rigid motion)"""
        local = self.elements.frame @ self.elements.rigid[:, :, :3]
        at_points = np.moveaxis(local.reshape(len(local), len(self._wall), -1), 0, -1)
        return self.gather(at_points, np.moveaxis(self.circles.rigid, 0, -1))

    def spread(self, vectors: Array) -> tuple[Array, Array]:
        """R: forces at the Gauss points, in each element's frame, and at the joints."""
        cases, (first, second) = vectors.shape[-1], self._ends
        at_points = self._wall * vectors[:first].reshape(len(self._wall), -1, cases)
        if self._liquid.size:
            at_points += (self._liquid @ vectors[second:]).reshape(at_points.shape)
        at_joints = np.zeros((*self.circles.load.shape, cases))
        if len(self._heavy):
            at_joints[self._heavy] = self._rings @ vectors[first:second].reshape(-1, 4, cases)
        return at_points, at_joints

    def gather(self, at_points: Array, at_joints: Array) -> Array:
        """R^T, of displacements at the same places."""
        cases = at_points.shape[-1]
        parts = [(self._wall * at_points).reshape(-1, cases)]
        if len(self._heavy):
            parts.append((self._rings.mT @ at_joints[self._heavy]).reshape(-1, cases))
        if self._liquid.size:
            parts.append(self._liquid.T @ at_points.reshape(-1, cases))
        return np.concatenate(parts)

    def drift(self, vectors: Array) -> Array:
        """(free motion, case): how much of each free motion the vectors hold."""
        assert self.free is not None
        return np.asarray(np.linalg.lstsq(self.free, vectors)[0])

    def balanced(self, vectors: Array) -> Array:
        return vectors if self.free is None else vectors - self.free @ self.drift(vectors)


class Flexibility:
    """The structure's answer to its own inertia, with the elements cut down to ``order``."""

    def __init__(self, inertia: Inertia, order: int) -> None:
        self._inertia, elements = inertia, inertia.elements
        self._values = elements.reference.values
        patterns = np.broadcast_to(self._values.T, (len(elements.area), *self._values.T.shape))
        self._system = System(elements, inertia.constraints, order, patterns)

    def respond(self, vectors: Array) -> tuple[State, Array]:
        """The solution under R times the vectors, and R^T times its displacements."""
        state = self._system.solve(*self._inertia.spread(vectors))
        return state, self._inertia.gather(self._values @ state.coefficients, state.joints)

    def __call__(self, vectors: Array) -> Array:
        balanced = self._inertia.balanced
        return balanced(self.respond(balanced(vectors.reshape(len(vectors), -1)))[1])

    def dominant(self, count: int) -> tuple[Array, Array]:
        """The eigenvalues of greatest size, in falling order, and their vectors as columns."""
        size = self._inertia.size
        # Lanczos pays for each mode, so it overtakes the dense solver sooner when few are wanted.
        dense_up_to = max(min(_DENSE_UP_TO, 120 * count), 3 * count)
        if size <= dense_up_to and not self._inertia.elements.problem.frequency:
            from scipy.linalg import eigh

            subset = size - count, size - 1
            values, vectors = eigh(self(np.eye(size)), subset_by_index=subset, check_finite=False)
        else:
            from scipy.sparse.linalg import LinearOperator, eigsh

            operator = LinearOperator((size, size), self, dtype=float)
            start = np.random.default_rng(0).standard_normal(size)
            basis = min(size, 2 * count + 16, 12 * count)
            values, vectors = eigsh(operator, count, v0=start, ncv=basis, tol=1e-10)
        order = np.argsort(-np.abs(values))
        return values[order], vectors[:, order]
