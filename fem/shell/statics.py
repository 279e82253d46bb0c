"""One harmonic under its loads: solve, estimate the error, refine, and solve again."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fem.results import Balance, Estimate, Refinement
from fem.shell.balance import equilibrium, require_balance
from fem.shell.circles import Circles
from fem.shell.deformation import ShellDeformation
from fem.shell.element import coefficient_count
from fem.shell.elements import Elements
from fem.shell.fields import Fields, fit_fields
from fem.shell.freedom import find_freedom, without_drift
from fem.shell.loads import applied_loads, load_vectors
from fem.shell.mesh import Mask, Mesh
from fem.shell.recovery import Solved
from fem.shell.system import Constraints, State, System
from meshes.curves import Array

ORDER = 12
_MOST_PASSES = 12
_MOST_IDLE_PASSES = 3


class Pass(NamedTuple):
    """The answer on one mesh."""

    fields: Fields
    balances: tuple[Balance, ...]
    totals: dict[str, Estimate]
    work: Estimate


@dataclass(frozen=True)
class Answer:
    best: Pass
    history: tuple[Refinement, ...]
    shortfall: str | None
    """Where and by how much the accuracy was missed, if it was."""

    @property
    def deformation(self) -> ShellDeformation:
        return ShellDeformation(partial(getattr, self.best, "fields"), self.history)


def solve_on(mesh: Mesh, circles: Circles, order: int = ORDER) -> Pass:
    """Solve at ``order``, and two orders lower for the error estimate."""
    elements = Elements(mesh, order)
    applied = applied_loads(elements)
    freedom = find_freedom(elements, circles)
    require_balance(elements, circles, freedom, applied)
    constraints = Constraints(elements, circles, freedom.pins)
    patterns = load_vectors(elements, applied)[..., None]
    whole = np.ones((len(patterns), 1, 1))
    states = (
        System(elements, constraints, p, patterns).solve(whole, circles.load[..., None])
        for p in (order, order - 2)
    )
    state = State(*(np.concatenate(pair, axis=-1) for pair in zip(*states, strict=True)))
    motion = without_drift(
        elements, freedom, elements.motion(state.coefficients.transpose(2, 0, 1))
    )
    inertia = mesh.problem.frequency**2 * elements.mass[:, None]
    force = applied.force + inertia * motion[:, :, :3]
    if elements.bed.any():
        force += elements.bed_force(motion)
    solved = Solved(state, motion, force, applied.thermal)
    works = (applied.force * elements.area[:, None] * motion[:, :, :3]).sum(axis=(1, 2, 3))
    works += circles.load.ravel() @ state.joints.reshape(-1, 2)
    work, rougher = (mesh.problem.loading.wave.weight * works).tolist()
    return Pass(
        fit_fields(elements, solved),
        *equilibrium(elements, circles, applied, solved),
        Estimate(work, abs(work - rougher) + 1e-12 * abs(work)),
    )


def refinement(mesh: Mesh, order: int, error: float) -> Refinement:
    count = len(mesh.segment)
    unknowns = 4 * mesh.node_count + count * (coefficient_count(order) - 8)
    return Refinement(count, order, unknowns, error)


def solve_adaptively(mesh: Mesh, accuracy: float, least_peaks: Array | float = 0.0) -> Answer:
    """Refine until each field's error is within ``accuracy`` of its peak, or no longer falls.

    A small term of a series is judged against ``least_peaks``, those of the terms before it.
    """
    circles = Circles(mesh.problem)
    passes: list[tuple[Pass, Array]] = []
    history: list[Refinement] = []
    best = 0
    while True:
        latest = solve_on(mesh, circles)
        errors = latest.fields.relative_errors(accuracy, least_peaks)
        passes.append((latest, errors))
        history.append(refinement(mesh, ORDER, float(errors.max())))
        if history[-1].error <= accuracy:
            return Answer(latest, tuple(history), None)
        if history[-1].error < history[best].error:
            best = len(history) - 1
        marked = _worth_splitting(errors.max(axis=0), accuracy)
        if len(history) >= min(_MOST_PASSES, best + 1 + _MOST_IDLE_PASSES) or not marked.any():
            latest, errors = passes[best]
            return Answer(latest, tuple(history[: best + 1]), _shortfall(latest.fields, errors))
        mesh = mesh.split(marked)


def _worth_splitting(errors: Array, accuracy: float) -> Mask:
    return errors > max(accuracy, 1e-4 * errors.max())


def _shortfall(fields: Fields, errors: Array) -> str:
    quantity, element = np.unravel_index(errors.argmax(), errors.shape)
    mesh = fields.mesh
    segment = mesh.problem.segments[mesh.segment[element]]
    return (
        f"{fields.names[quantity]} is uncertain by {errors.max():.1g} of its peak near station "
        f"{mesh.ends[:, element].mean():.3f} of {segment.name!r}"
    )
