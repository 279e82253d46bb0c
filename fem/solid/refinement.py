"""Solving at two orders to measure the error, and halving the elements that need it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeVar

import numpy as np

from fem.errors import Unsupported
from fem.results import Refinement
from fem.solid.mesh import Mesh, count_elements
from fem.solid.patch import Orders, Problem
from fem.solid.recovery import DISPLACEMENTS, State
from fem.solid.spaces import legendre_table
from fem.solid.system import System
from meshes.curves import Array
from meshes.spacing import crowded_to_ends

FINE, COARSE = Orders(8, 6, 6), Orders(6, 4, 4)
TOLERANCE = 5e-4
MOST_ELEMENTS = 600
_PASSES = 6
# At a singular corner the error falls so slowly with the order that it can exceed the difference.
_MARGIN = 3
_ROUND_OFF = 1e-6
_PLACES = crowded_to_ends(11)


@dataclass(frozen=True)
class Solution:
    """By patch, the state and the series that ``recover`` makes of it."""

    states: Sequence[State]
    series: Sequence[Array]

    def values(self, places: Array = _PLACES) -> Array:
        """Shaped (element, place, field), over all patches."""
        series = np.concatenate(self.series)
        return np.asarray(legendre_table(places, series.shape[1] - 1) @ series)

    def scaled(self, factor: float) -> Self:
        states = [state._replace(unknowns=factor * state.unknowns) for state in self.states]
        return replace(self, states=states, series=[factor * series for series in self.series])


S = TypeVar("S", bound=Solution)


class Measured(NamedTuple):
    """``errors`` are shaped (element, field)."""

    solution: Solution
    errors: Array
    refinements: tuple[Refinement, ...]


def require_affordable(meshes: Sequence[Mesh]) -> None:
    # An element in a corner costs as much as several plain ones.
    cost = sum((len(p.nodes) - 1) * (len(p.breaks) - 1) ** 2 for mesh in meshes for p in mesh)
    if cost > 2 * MOST_ELEMENTS:
        raise Unsupported(
            f"the solid model would need {sum(map(count_elements, meshes))} elements, too many for "
            "a quick check; model a part of the shell, or fewer harmonics"
        )


def refine(
    problem: Problem, mesh: Mesh, solve: Callable[[System], Sequence[S]]
) -> list[tuple[S, S, Measured]]:
    """Each of the solutions that ``solve`` finds: fine, coarse, and the fine one measured."""
    history: list[list[Refinement]] = []
    while True:
        system = System(problem, mesh, FINE)
        fine, coarse = solve(system), solve(System(problem, mesh, COARSE))
        scales = [_scales(solution, problem.body.size) for solution in fine]
        errors = [
            _difference(*x) + _ROUND_OFF * scale
            for *x, scale in zip(fine, coarse, scales, strict=True)
        ]
        size = count_elements(mesh), FINE.along, int((~system.held).sum())
        worst = (float((error / scale).max()) for error, scale in zip(errors, scales, strict=True))
        history.append([Refinement(*size, error) for error in worst])
        marked = np.any(list(map(_unresolved, fine, errors, scales)), axis=0)
        if not marked.any() or len(history) == _PASSES or size[0] + marked.sum() > MOST_ELEMENTS:
            measured = map(Measured, fine, errors, zip(*history, strict=True))
            return list(zip(fine, coarse, measured, strict=True))
        starts = np.cumsum([len(piece.nodes) - 1 for piece in mesh])[:-1]
        mesh = tuple(p.split(m) for p, m in zip(mesh, np.split(marked, starts), strict=True))


def _difference(fine: Solution, coarse: Solution) -> Array:
    """The greatest in each element, since at a point the two may agree by chance."""
    values, others = fine.values(), coarse.values()
    # A mode's sign is arbitrary.
    sign = np.copysign(1, np.vdot(values[..., :3], others[..., :3]))
    pieces = (state.patch.piece for state in fine.states)
    margins = [_MARGIN if piece.is_layered else 1 for piece in pieces for _ in piece.nodes[1:]]
    return np.asarray(np.abs(values - sign * others).max(1) * np.array(margins)[:, None])


def _scales(solution: Solution, size: float) -> Array:
    """Each field's peak, unless it is next to nothing beside the others of its kind."""
    peaks = np.abs(solution.values()).max((0, 1))
    displacement = peaks[:3].max()
    modulus = min(state.patch.material.youngs_modulus for state in solution.states)
    stress = max(peaks[len(DISPLACEMENTS) :].max(), 1e-4 * modulus * displacement / size)
    floors = np.r_[np.full(3, displacement), displacement / size, np.full(len(peaks) - 4, stress)]
    return np.asarray(np.maximum(peaks, 1e-3 * floors) + np.finfo(float).tiny)


def _unresolved(solution: Solution, errors: Array, scales: Array) -> Array:
    """Elements whose error is their own doing, and long enough for halving to mend it."""
    tails = np.abs(np.concatenate(solution.series)[:, COARSE.along :]).sum(1)
    patches = [state.patch for state in solution.states]
    slenderness = np.concatenate(
        [p.line.sizes * p.wall.curve.length / p.middle.thickness.mean(1) for p in patches]
    )
    wanting = (np.minimum(errors, 3 * tails) / scales).max(1) > TOLERANCE
    return np.asarray(wanting & (slenderness > 2))
