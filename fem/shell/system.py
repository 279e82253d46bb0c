"""Condensation and the global solve.

Each element is a cantilever from its root, tied to the next node by the four forces at its tip,
and those forces are unknowns beside the nodal displacements. A short element then adds a small
flexibility instead of a huge stiffness, and edge forces come from equilibrium directly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from fem.errors import ModelError
from fem.shell.circles import Circles
from fem.shell.element import ROOT, coefficient_count
from fem.shell.elements import Elements
from fem.shell.mesh import Indices, Mask
from meshes.curves import Array

_DENSE_UP_TO = 140
# The root's displacements and the tip's forces, among an element's twelve unknowns.
_OWN = np.r_[0:4, 8:12]
_U_THETA = 1


class State(NamedTuple):
    """A solution, with the load cases on the last axis. Forces are those on the elements."""

    coefficients: Array
    joints: Array
    root_forces: Array
    tip_forces: Array


class Constraints:
    """Unknown k is ``factor[k]`` times the solver's unknown ``index[k]``; zero if it is held."""

    def __init__(self, elements: Elements, circles: Circles, pins: Mask) -> None:
        dofs = elements.mesh.dofs
        self.size = int(dofs.max()) + 1
        self.joint_dofs = np.arange(pins.size).reshape(pins.shape)
        self.joint_stiffness = circles.stiffness
        self.index = np.arange(self.size)
        # Scaled so that stiffnesses and flexibilities are both of order one.
        t = elements.at.thickness.max()
        stiffness = elements.modulus.max() * t
        scale = np.array([1, 1, 1, 1 / np.sqrt(t * elements.problem.size)]) / np.sqrt(stiffness)
        self.factor = np.empty(self.size)
        self.factor.reshape(-1, ROOT)[:] = scale
        self.factor[dofs[:, 8:]] = 1 / scale
        self.factor[self.joint_dofs[circles.supported | circles.on_axis | pins]] = 0
        self.idle = self.factor == 0
        for pole in circles.sideways_poles:
            u_r, u_theta = self.joint_dofs[pole, :2]
            self.index[u_theta], self.factor[u_theta] = u_r, -self.factor[u_r]
            self.idle[u_theta] = True
        own, tips, forces = dofs[:, _OWN], dofs[:, 4:8].ravel(), dofs[:, 8:].ravel()
        self.own = own
        # A root on the axis cannot stop its cantilever spinning. A spring at the tip does, and an
        # opposite one on the tip's node cancels it exactly.
        may_spin = elements.problem.revolved and not elements.problem.harmonic
        self.spinning = np.flatnonzero(may_spin & (elements.root.r[:, 0] == 0))
        self.spring, self.sprung = stiffness, dofs[self.spinning, 4 + _U_THETA]
        rows = np.concatenate([own.repeat(8), self.joint_dofs.repeat(4), tips, forces, self.sprung])
        columns = np.concatenate(
            [
                own.repeat(8, axis=0).ravel(),
                self.joint_dofs.repeat(4, axis=0).ravel(),
                forces,
                tips,
                self.sprung,
            ]
        )
        self._weights = self.factor[rows] * self.factor[columns]
        self._ties = np.append(np.ones(2 * len(tips)), np.full(len(self.sprung), -self.spring))
        idle = np.flatnonzero(self.idle)
        self._rows, self._columns = (np.append(self.index[k], idle) for k in (rows, columns))

    def factorise(self, blocks: Array) -> Callable[[Array], Array]:
        """A solver for the elements' condensed ``blocks``, with the joints and ties added."""
        entries = np.ones(len(self._rows))
        values = np.concatenate([blocks.ravel(), self.joint_stiffness.ravel(), self._ties])
        entries[: len(values)] = values * self._weights
        return _factorise(entries, self._rows, self._columns, self.size)


def _factorise(
    entries: Array, rows: Indices, columns: Indices, size: int
) -> Callable[[Array], Array]:
    if size <= _DENSE_UP_TO:
        matrix = np.bincount(rows * size + columns, entries, size * size).reshape(size, size)
        factors, pivots, singular = dgetrf(matrix)
        if singular:
            raise _singular()

        def substitute(loads: Array) -> Array:
            return np.asarray(dgetrs(factors, pivots, loads)[0])

    else:
        matrix = csc_array((entries, (rows, columns)), shape=(size, size))
        try:
            substitute = splu(matrix).solve
        except RuntimeError:
            raise _singular() from None

    def solve(loads: Array) -> Array:
        # One step of refinement makes the answer independent of how well the scaling fits.
        answer = substitute(loads)
        return answer + substitute(loads - matrix @ answer)

    return solve


def _singular() -> ModelError:
    return ModelError("the structure has no stiffness in some motion; check its sizes and supports")


class System:
    """The equations of the elements cut down to ``order``, factorised.

    ``patterns`` (element, coefficient, pattern) are the load vectors that a case may combine.
    """

    def __init__(
        self, elements: Elements, constraints: Constraints, order: int, patterns: Array
    ) -> None:
        self._constraints = constraints
        self._shape = patterns.shape[:2]
        kept = slice(ROOT, coefficient_count(order))
        stiffness, root, tip = elements.stiffness, elements.root_map, elements.tip_map
        if len(constraints.spinning):
            stiffness, spin = stiffness.copy(), tip[constraints.spinning, _U_THETA, None]
            stiffness[constraints.spinning] += constraints.spring * spin.mT @ spin
        coupling = np.concatenate(
            [-stiffness[:, kept, :ROOT] @ root, tip[:, :, kept].mT, patterns[:, kept]], axis=2
        )
        inner = stiffness[:, kept, kept]
        scale = np.abs(inner.diagonal(axis1=1, axis2=2))[..., None] ** -0.5
        self._inner = scale * np.linalg.solve(inner * (scale * scale.mT), scale * coupling)
        condensed = coupling[:, :, :8].mT @ self._inner
        carry = tip[:, :, :ROOT] @ root
        self._blocks, self._loads = -condensed[:, :, :8], condensed[:, :, 8:]
        self._blocks[:, :4, :4] += root.mT @ stiffness[:, :ROOT, :ROOT] @ root
        self._blocks[:, :4, 4:] -= carry.mT
        self._blocks[:, 4:, :4] -= carry
        self._loads[:, :4] += root.mT @ patterns[:, :ROOT]
        self._root, self._kept = root, kept
        self._solve = constraints.factorise(self._blocks)

    def solve(self, amounts: Array, joint_loads: Array) -> State:
        """For (element, pattern, case) ``amounts`` and (joint, freedom, case) ``joint_loads``."""
        rule, cases = self._constraints, amounts.shape[-1]
        element_loads = self._loads @ amounts
        loads = np.zeros((rule.size, cases))
        for dofs, values in ((rule.own, element_loads), (rule.joint_dofs, joint_loads)):
            np.add.at(loads, rule.index[dofs], rule.factor[dofs, None] * values)
        unknowns = rule.factor[:, None] * self._solve(loads)[rule.index]
        own = unknowns[rule.own]
        coefficients = np.zeros((*self._shape, cases))
        coefficients[:, :ROOT] = self._root @ own[:, :4]
        coefficients[:, self._kept] = self._inner @ np.concatenate([own, amounts], axis=1)
        root_forces = self._blocks[:, :4] @ own - element_loads[:, :4]
        tip_forces = own[:, 4:]
        tip_forces[rule.spinning, _U_THETA] -= rule.spring * unknowns[rule.sprung]
        return State(coefficients, unknowns[rule.joint_dofs], root_forces, tip_forces)
