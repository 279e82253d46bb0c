"""Natural modes of one harmonic: solve, estimate the error, refine, and solve again."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fem.errors import ModelError
from fem.loads.loading import Loading
from fem.loads.waves import Wave
from fem.model import Shell
from fem.results import Estimate, Mode, Refinement
from fem.shell.circles import Circles
from fem.shell.deformation import ShellDeformation
from fem.shell.elements import Elements
from fem.shell.fields import Fields, fit_fields
from fem.shell.inertia import Flexibility, Inertia
from fem.shell.liquid import Basin, find_basin
from fem.shell.loads import no_loads
from fem.shell.mesh import Mask, Mesh, graded_mesh
from fem.shell.problem import shell_problem
from fem.shell.recovery import Solved
from fem.shell.statics import ORDER, refinement
from fem.shell.system import State
from meshes.curves import Array

_MOST_PASSES = 10
_MODES_PER_ELEMENT = 3


@dataclass(frozen=True)
class _Pass:
    """The modes on one mesh, as columns. Each is the answer to its own inertia, at two orders."""

    inertia: Inertia
    basin: Basin | None
    vectors: Array
    states: tuple[State, State]
    moved: Array
    """(order, size, mode)"""

    @cached_property
    def frequencies(self) -> Array:
        """(order, mode), in Hz."""
        flexibilities = (self.vectors * self.moved).sum(axis=1)
        if not (flexibilities > 1e-14 * flexibilities.max()).all():
            raise ModelError("the shell has fewer modes than were asked for; give it a density")
        return np.asarray(flexibilities**-0.5 / (2 * math.pi))

    @cached_property
    def errors(self) -> Array:
        """Of each frequency, relative to it."""
        return np.asarray(np.abs(self.frequencies[1] / self.frequencies[0] - 1) + 1e-12)

    def worth_splitting(self, accuracy: float) -> Mask:
        """The elements that hold the energy of the gap between the two orders."""
        wrong = self.errors > accuracy
        gap = (self.states[0].coefficients - self.states[1].coefficients)[..., wrong]
        energies = (gap * (self.inertia.elements.stiffness @ gap)).sum(axis=1)
        return np.asarray((energies >= 0.02 * energies.max(axis=0)).any(axis=1))

    def effective_masses(self) -> Array:
        """(order, mode)"""
        inertia, elements = self.inertia, self.inertia.elements
        wave = elements.problem.loading.wave
        if wave.harmonic > 1:
            return np.zeros_like(self.frequencies)
        shapes = np.array([inertia.balanced(moved) for moved in self.moved])
        shares = inertia.rigid()[:, 0] @ shapes
        if self.basin is not None and wave.harmonic == 0:
            force = self.basin.heave_force(elements)[:, None] * elements.normal
            for share, state in zip(shares, self.states, strict=True):
                motion = elements.motion(state.coefficients.transpose(2, 0, 1))
                share -= (motion[:, :, :3] * force).sum(axis=(1, 2, 3))
        return np.asarray(wave.weight * shares**2 / (shapes**2).sum(axis=1))

    def shape(self, mode: int) -> Fields:
        inertia, elements = self.inertia, self.inertia.elements
        pairs = zip(*self.states, strict=True)
        state = State(*(np.stack([x[..., mode] for x in pair], axis=-1) for pair in pairs))
        motion = elements.motion(state.coefficients.transpose(2, 0, 1))
        if inertia.free is not None:
            drift = inertia.drift(self.moved[:, :, mode].T).T @ inertia.mixtures
            motion = motion - np.tensordot(drift, elements.rigid, 1)
        local = inertia.spread(self.vectors[:, [mode]])[0].reshape(len(elements.area), 3, -1)
        force = elements.frame.mT @ local / elements.area[:, None] + elements.bed_force(motion)
        fields = fit_fields(elements, Solved(state, motion, force, no_loads(elements).thermal))
        return _to_unit_peak(fields)


def _to_unit_peak(fields: Fields) -> Fields:
    """Scaled so that the largest displacement is 1, and its largest component positive."""
    terms = np.polynomial.legendre.legvander(np.linspace(-1, 1, 129), fields.series.shape[-1] - 1)
    moved = (fields.series[:3] @ terms.T).reshape(3, -1)
    combine = np.maximum if fields.mesh.problem.harmonic else np.hypot
    lengths = combine(np.hypot(moved[0], moved[2]), np.abs(moved[1]))
    peak, size = moved[:, lengths.argmax()], lengths.max()
    return replace(
        fields,
        series=fields.series / math.copysign(size, peak[np.abs(peak).argmax()]),
        errors=fields.errors / size,
        peaks=fields.peaks / size,
        scales=fields.scales / size,
    )


def first_mesh(shell: Shell, basin: Basin | None, harmonic: int, count: int) -> Mesh:
    problem = shell_problem(shell, Loading((), Wave(harmonic)))
    surface = [s.curve.crossings(basin.level) if basin else () for s in shell.segments]
    mesh = graded_mesh(problem, surface)
    while _MODES_PER_ELEMENT * len(mesh.segment) < count:
        mesh = mesh.split(np.ones(len(mesh.segment), bool))
    return mesh


def inertia_on(mesh: Mesh, circles: Circles, basin: Basin | None, order: int) -> Inertia:
    elements = Elements(mesh, order)
    return Inertia(elements, circles, basin.factor(elements) if basin else None)


def _solve_on(mesh: Mesh, circles: Circles, basin: Basin | None, count: int) -> _Pass:
    inertia = inertia_on(mesh, circles, basin, ORDER)
    fine, coarse = Flexibility(inertia, ORDER), Flexibility(inertia, ORDER - 2)
    vectors = inertia.balanced(fine.dominant(count)[1])
    (state, moved), (rough_state, rough) = fine.respond(vectors), coarse.respond(vectors)
    return _Pass(inertia, basin, vectors, (state, rough_state), np.array([moved, rough]))


def natural_modes(shell: Shell, harmonic: int, count: int, accuracy: float) -> tuple[Mode, ...]:
    basin = find_basin(shell)
    mesh = first_mesh(shell, basin, harmonic, count)
    circles = Circles(mesh.problem)
    history: list[Refinement] = []
    while True:
        found = _solve_on(mesh, circles, basin, count)
        history.append(refinement(mesh, ORDER, float(found.errors.max())))
        has_stalled = len(history) > 3 and history[-1].error > history[-3].error / 2
        if history[-1].error <= accuracy or has_stalled or len(history) == _MOST_PASSES:
            break
        mesh = mesh.split(found.worth_splitting(accuracy))
    masses, rough_masses = found.effective_masses()
    mass_errors = np.abs(masses - rough_masses) + (found.errors + 1e-9) * masses.max()
    frequencies = found.frequencies[0]
    return tuple(
        Mode(
            harmonic,
            k + 1,
            Estimate(float(frequencies[k]), float(frequencies[k] * found.errors[k])),
            Estimate(float(masses[k]), float(mass_errors[k])),
            ShellDeformation(partial(found.shape, k), tuple(history)),
        )
        for k in range(count)
    )
