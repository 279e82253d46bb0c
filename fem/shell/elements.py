"""Geometry, stiffness and load of all the elements at once. Energies are per radian."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fem.shell.element import DERIVATIVES, ROOT, reference
from fem.shell.kinematics import resolve, rigid_motions, strains
from fem.shell.mesh import Mesh
from meshes.curves import Array
from meshes.wall import Section

_UNIT_DERIVATIVES = np.eye(len(DERIVATIVES))[:, :, None, None]


class Elements:
    """Scalars are shaped (element, point). Vectors put u_r, u_theta, u_z before the point."""

    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh, self.problem, self.order = mesh, mesh.problem, order
        self.reference = reference(order)
        segments = self.problem.segments
        start, stop = mesh.ends[:, :, None]
        self.stations = start + (stop - start) * self.reference.points
        stations = np.concatenate([self.stations, start, stop], axis=1)
        sections = np.concatenate(
            [wall.section(stations[span]) for wall, span in zip(segments, mesh.spans, strict=True)],
            axis=1,
        )
        self.at = Section(*np.ascontiguousarray(sections[..., :-2]))
        self.root, self.tip = Section(*sections[..., -2:-1]), Section(*sections[..., -1:])
        properties = [
            (
                s.curve.length,
                s.handedness,
                s.foundation,
                m.youngs_modulus,
                m.poisson_ratio,
                m.density,
            )
            for s, m in zip(segments, self.problem.materials, strict=True)
        ]
        length, self.side, self.bed, self.modulus, self.poisson, density = np.array(
            properties, float
        ).T[:, mesh.segment, None]
        self.length = length * (stop - start)
        self.mass = density * self.at.thickness
        self.width = self.at.r if self.problem.revolved else np.ones_like(self.at.r)
        self.over_r = self.problem.revolved / self.width
        self.area = self.width * self.length * self.reference.weights
        self.cos, self.sin = self._turn_from_root(self.at)

    def _turn_from_root(self, at: Section) -> tuple[Array, Array]:
        root = self.root
        return at.dr * root.dr + at.dz * root.dz, at.dr * root.normal_r + at.dz * root.normal_z

    @property
    def touches_axis(self) -> NDArray[np.bool_]:
        return np.asarray(self.problem.revolved & (np.minimum(self.root.r, self.tip.r) == 0))

    @property
    def end_thicknesses(self) -> tuple[Array, Array]:
        return self.root.thickness, self.tip.thickness

    @cached_property
    def frame(self) -> Array:
        """(element, 3, 3): the directions across, along and round, as rows."""
        root, frame = self.root, np.zeros((len(self.length), 3, 3))
        frame[:, 0, :1], frame[:, 0, 2:] = root.normal_r, root.normal_z
        frame[:, 1, :1], frame[:, 1, 2:] = root.dr, root.dz
        frame[:, 2, 1] = 1
        return frame

    @cached_property
    def normal(self) -> Array:
        return np.stack([self.at.normal_r, 0 * self.area, self.at.normal_z], axis=1)

    @cached_property
    def rigid(self) -> Array:
        """(motion, element, freedom, point)"""
        height = self.at.z - self.problem.datum
        return rigid_motions(self.problem.harmonic, self.at.r, height).swapaxes(1, 2)

    @cached_property
    def strain_operator(self) -> Array:
        """(element, point, strain, derivative on the unit interval)"""
        unit = _UNIT_DERIVATIVES / self.length ** DERIVATIVES[:, None, None]
        motion = resolve(unit * np.ones_like(self.area), self.cos, self.sin)
        operator = strains(motion, self.at, self.over_r, self.problem.harmonic)
        return np.ascontiguousarray(operator.transpose(2, 3, 0, 1))

    @cached_property
    def elasticity(self) -> Array:
        """(element, point, 6, 6): from the strains to N_s, N_theta, N_stheta and the moments."""
        nu, t = self.poisson, self.at.thickness
        stretching = self.modulus / (1 - nu**2) * t
        matrix = np.zeros((*t.shape, 6, 6))
        for k, rigidity in ((0, stretching), (3, stretching * t**2 / 12)):
            matrix[..., k, k] = matrix[..., k + 1, k + 1] = rigidity
            matrix[..., k, k + 1] = matrix[..., k + 1, k] = nu * rigidity
            matrix[..., k + 2, k + 2] = (1 - nu) / 2 * rigidity
        return matrix

    @cached_property
    def strain_matrix(self) -> Array:
        """B, shaped (element, point, strain, coefficient)."""
        return self.strain_operator @ self.reference.shapes

    @cached_property
    def stiffness(self) -> Array:
        """B^T D B and the bed, less the inertia at the problem's frequency."""
        b = self.strain_matrix
        flat = len(b), -1, b.shape[-1]
        db = (self.elasticity * self.area[..., None, None]) @ b
        matrix = b.reshape(flat).mT @ db.reshape(flat)
        if self.bed.any():
            across, along, _ = self.reference.values.reshape(3, *flat[1:])
            w = self.cos[..., None] * across - self.sin[..., None] * along
            matrix += w.mT @ ((self.bed * self.area)[..., None] * w)
        if self.problem.frequency:
            values = self.reference.values
            inertia = np.tile(self.problem.frequency**2 * self.mass * self.area, 3)
            matrix -= values.T @ (inertia[..., None] * values)
        return matrix

    @cached_property
    def root_map(self) -> Array:
        """(element, 4, 4): from the root's u_r, u_theta, u_z, rotation to its coefficients."""
        matrix = np.zeros((len(self.length), ROOT, ROOT))
        matrix[:, :3, :3] = self.frame
        matrix[:, 3, 3:] = self.side * self.length
        return matrix

    @cached_property
    def tip_map(self) -> Array:
        """(element, 4, coefficient): from the coefficients to the same freedoms of the tip."""
        tip = self.reference.tip
        cos, sin = self._turn_from_root(self.tip)
        rotation = self.side / self.length * (cos * tip[3] - sin * tip[4])
        return np.concatenate([self.frame.mT @ tip[:3], rotation[:, None]], axis=1)

    def motion(self, coefficients: Array) -> Array:
        """(..., element, freedom, point) from coefficients shaped (..., element, coefficient)."""
        shapes = self.reference.shapes[:, :5]
        local = coefficients @ shapes.transpose(2, 1, 0).reshape(shapes.shape[-1], -1)
        local = local.reshape(*coefficients.shape[:-1], 5, -1)
        slope = self.cos * local[..., 3, :] - self.sin * local[..., 4, :]
        rotation = self.side / self.length * slope
        return np.concatenate([self.frame.mT @ local[..., :3, :], rotation[..., None, :]], axis=-2)

    def bed_force(self, motion: Array) -> Array:
        """The foundation's push per unit area."""
        w = (self.normal * motion[..., :3, :]).sum(axis=-2, keepdims=True)
        return np.asarray(-self.bed[:, None] * w * self.normal)
