"""The elements of one piece of the mesh, all handled at once.

An element's unknowns are shaped (function along, function through the wall, component), and the
last two are flattened into one axis of length ``width``. Integrals are per radian.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.solid.body import Body
from fem.solid.kinematics import elasticity, strain_operator
from fem.solid.mesh import Piece
from fem.solid.spaces import LineSpace, depth_space, gauss
from meshes.curves import Array


class Orders(NamedTuple):
    """Polynomial degrees: along the meridian, through a plain wall, and in a corner's layers."""

    along: int
    through: int
    layered: int


@dataclass(frozen=True)
class Problem:
    """``components`` leaves out the hoop displacement where nothing can excite it."""

    body: Body
    harmonic: int
    components: tuple[int, ...]


class Patch:
    def __init__(self, problem: Problem, piece: Piece, orders: Orders) -> None:
        body = problem.body
        self.problem, self.piece = problem, piece
        self.wall, self.strip = body.segments[piece.segment], body.strips[piece.segment]
        self.material = body.materials[piece.segment]
        self.moduli = elasticity(self.material, body.plane)
        self.line = line = LineSpace(piece.nodes, orders.along)
        order = orders.layered if piece.is_layered else orders.through
        self.depth = depth = depth_space(piece.breaks, order)
        self.components = list(problem.components)
        self.width = depth.count * len(self.components)
        self.shape = (len(line.sizes), line.order + 1, self.width)

        length = self.wall.curve.length
        self.middle = self.wall.section(line.points)
        self.at = self.strip.points(line.points[..., None], depth.points)
        self._surface = self.radius(self.middle.r) * line.weights * length
        self._volume = (
            self.radius(self.at.r) * self.at.area * depth.weights * length * line.weights[..., None]
        )
        # (element, point, value or slope, function)
        self._shapes = np.stack(np.broadcast_arrays(line.values, line.slopes / length), 2)
        self._strains = self._strain_matrices()
        self._inertia = depth.values.T @ (self._volume[..., None] * depth.values)

    def radius(self, r: Array) -> Array:
        """The length swept per radian."""
        return np.ones_like(r) if self.problem.body.plane else r

    def _strain_matrices(self) -> Array:
        """Shaped (element, point, depth and strain, value or slope and width)."""
        operator = strain_operator(self.at, self.problem.harmonic, self.problem.body.plane)
        plain, along, through = operator[..., self.components][..., None, :]
        values, slopes = (f[:, None, :, None] for f in (self.depth.values, self.depth.slopes))
        matrices = np.stack([plain * values + through * slopes, along * values], -3)
        return matrices.reshape(*self.line.points.shape, -1, 2 * self.width)

    def _bed(self) -> Array:
        """The foundation's stiffness against the mean displacement, at each point."""
        middle = self.middle
        normal = np.stack([middle.normal_r, 0 * middle.r, middle.normal_z], -1)[
            ..., self.components
        ]
        modulus = self.wall.foundation * self._surface
        return np.asarray(modulus[..., None, None] * normal[..., None] * normal[..., None, :])

    def matrices(self, frequency_squared: float) -> Array:
        """Each element's stiffness less ``frequency_squared`` (in radians) times its mass."""
        elements, functions, width = self.shape
        count = len(self.components)
        strains = self._strains.reshape(*self._volume.shape, 6, -1)
        stresses = (self._volume[..., None, None] * self.moduli) @ strains
        # Through the wall first: that is a tenth of the work of one product over all points.
        section = self._strains.mT @ stresses.reshape(self._strains.shape)
        if self.wall.foundation:
            section[..., :count, :count] += self._bed()
        for k in range(count if frequency_squared else 0):
            section[..., k:width:count, k:width:count] -= (
                frequency_squared * self.material.density * self._inertia
            )
        section = section.reshape(elements, -1, 2, width, 2, width).swapaxes(3, 4)
        pairs = np.einsum("exki,exlj->eijxkl", self._shapes, self._shapes)
        blocks = pairs.reshape(elements, functions**2, -1) @ section.reshape(elements, -1, width**2)
        blocks = blocks.reshape(elements, functions, functions, width, width).swapaxes(2, 3)
        return np.asarray(blocks.reshape(elements, functions * width, -1))

    def strain(self, unknowns: Array) -> Array:
        """Shaped (element, point, depth, 6)."""
        jets = (self._shapes @ unknowns[:, None]).reshape(*self.line.points.shape, -1, 1)
        return np.asarray((self._strains @ jets).reshape(*self._volume.shape, 6))

    def strain_forces(self, strain: Array) -> Array:
        """The forces on the unknowns that hold the material at ``strain``."""
        stress = self._volume[..., None] * (strain @ self.moduli)
        jets = stress.reshape(*self.line.points.shape, 1, -1) @ self._strains
        elements, functions, width = self.shape
        shapes = self._shapes.reshape(elements, -1, functions)
        return np.asarray(shapes.mT @ jets.reshape(elements, -1, width))

    def displacements(self, unknowns: Array) -> Array:
        """Shaped (element, point, function through the wall, component)."""
        return (self.line.values @ unknowns).reshape(*self.line.points.shape, self.depth.count, -1)

    def volume_forces(self, unknowns: Array) -> Array:
        """The forces of a load per unit volume that is shaped like a displacement."""
        moments = self._inertia @ self.displacements(unknowns)
        return np.asarray(self.line.values.T @ moments.reshape(*self.line.points.shape, -1))

    def bed_forces(self, unknowns: Array) -> Array:
        forces, count = np.zeros(self.shape), len(self.components)
        if self.wall.foundation:
            pressure = self._bed() @ self.displacements(unknowns)[:, :, 0, :, None]
            forces[..., :count] = self.line.values.T @ pressure[..., 0]
        return forces

    def interpolate(self, field: Callable[[Array, Array], Array]) -> Array:
        """The unknowns of a displacement given as a function of r and z, components last."""
        places = np.r_[0, gauss(self.line.order - 1)[0], 1]
        line = self.line
        stations = line.nodes[:-1, None] + line.sizes[:, None] * places
        r, z = self.strip.positions(stations[..., None], self.depth.points)
        moments = (self.depth.values.T * self.depth.weights) @ field(r, z)[..., self.components]
        return np.asarray(np.linalg.inv(line.reference(places)) @ moments.reshape(self.shape))
