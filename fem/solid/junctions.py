"""The unknowns where pieces end: how neighbours share them, and which of them are held."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.parts import FIXED
from fem.solid.body import Cut
from fem.solid.kinematics import frame
from fem.solid.patch import Patch
from fem.solid.spaces import LINEAR
from meshes.curves import Array

# At n = 1 a point of the axis moves along x, with u_theta = -u_r: the first column.
_AXIS_FRAME = np.array([[1, 1, 0], [-1, 1, 0], [0, 0, math.sqrt(2)]]) / math.sqrt(2)


class End(NamedTuple):
    """``side`` is 0 at the patch's first node and 1 at its last."""

    patch: Patch
    side: int

    @property
    def station(self) -> float:
        return float(self.patch.piece.nodes[-self.side])


class Junction:
    """It has the unknowns of its thickest end, the plainest if they are equally thick.

    The mean displacement is in (r, theta, z) and the rest in the frame of the wall, so that
    every support holds whole unknowns.
    """

    def __init__(self, ends: Sequence[End], cut: Cut | None) -> None:
        self.cut = cut
        self._sections = {end: end.patch.wall.section(end.station) for end in ends}
        thickest = max(float(section.thickness) for section in self._sections.values())
        self.owner = min(
            (end for end in ends if self._sections[end].thickness >= 0.99 * thickest),
            key=lambda end: end.patch.width,
        )
        self._patch, self._section = self.owner.patch, self._sections[self.owner]
        self.width = self._patch.width
        self._harmonic = self._patch.problem.harmonic

    def transfer(self, end: End) -> Array:
        """Turns the junction's unknowns into those of one of its ends."""
        own, other, kept = self._section, self._sections[end], self._patch.components
        forward = np.sign(own.dr * other.dr + own.dz * other.dz)
        outward = np.sign(own.normal_r * other.normal_r + own.normal_z * other.normal_z)
        mean = np.eye(3)
        rest = frame(other.dr, other.dz, other.normal_r, other.normal_z).T * [forward, 1, outward]
        if self.cut and self.cut.on_axis:
            mean = rest = _AXIS_FRAME if self._harmonic == 1 else mean
        layers = np.eye(self._patch.depth.count)
        frames = np.array([mean] + [rest] * (len(layers) - 1))[:, kept][..., kept]
        if end != self.owner:
            scale = float(outward * other.thickness / own.thickness)
            layers = end.patch.depth.restrict(self._patch.depth, scale)
        return np.asarray(np.einsum("ab,bcd->acbd", layers, frames).reshape(-1, self.width))

    def freedoms(self) -> Array:
        """Turns the unknowns into the shell's u_r, u_theta, u_z and rotation, off the axis."""
        rows = np.zeros((4, self._patch.depth.count, 3))
        rows[:3, 0] = np.eye(3)
        if self._section.thickness:
            rows[3, 1, 0] = -self._patch.wall.handedness * LINEAR / self._section.thickness
        return rows[..., self._patch.components].reshape(4, -1)

    def held(self) -> NDArray[np.bool_]:
        held = np.zeros((self._patch.depth.count, 3), bool)
        held[1:] = not self._section.thickness
        if self.cut and self.cut.on_axis:
            held |= {0: [True, True, False], 1: [False, True, True]}.get(self._harmonic, True)
            held[0, 2] |= "u_z" in self.cut.fix
            held[0, 0] |= bool(self.cut.fix & {"u_r", "u_theta"})
            held[1, 0] |= "rotation" in self.cut.fix
        elif self.cut:
            held[0] = [freedom in self.cut.fix for freedom in FIXED[:3]]
            held[1:, 0] |= "rotation" in self.cut.fix
            # An edge that cannot move cannot twist either, as in shell theory.
            held[1:, 1] |= held[0].all()
            held[1:, 2] |= self.cut.is_clamped
        return held[:, self._patch.components].ravel()
