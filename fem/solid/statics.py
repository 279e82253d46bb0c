"""The response to static or steadily oscillating loads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from fem.errors import Unsupported
from fem.loads.concentrated import PointForce
from fem.loads.loading import Loading
from fem.loads.waves import Wave
from fem.model import Model, Shell
from fem.results import Balance, Deformation, Estimate, Response
from fem.solid.body import Body, describe
from fem.solid.deformation import Elastic
from fem.solid.forces import Forces
from fem.solid.linear import Solver
from fem.solid.mesh import first_mesh
from fem.solid.patch import Problem
from fem.solid.recovery import State, recover
from fem.solid.refinement import Solution, refine, require_affordable
from fem.solid.rigid import Floating, free_motions, rigid_motions
from fem.solid.system import System
from meshes.curves import Array, show_point

_RESULTANTS = {
    0: (("vertical force", "N"), ("torque", "N m")),
    1: (("horizontal force", "N"), ("overturning moment", "N m")),
}
_RING_RESULTANTS = (("force along x", "N"), ("force along y", "N"))


@dataclass(frozen=True)
class _Loaded(Solution):
    """With the work done per radian in each rigid motion. ``gross`` lets no term cancel."""

    load: Array
    reaction: Array
    gross: Array


def solve(model: Model) -> Response:
    body = describe(model)
    period = model.load_period if isinstance(model, Shell) else None
    frequency_squared = (2 * math.pi / period) ** 2 if period else 0.0
    loadings = [Forces(body, Loading(body.loads, wave)) for wave in _waves(body)]
    meshes = [first_mesh(body, forces.kinks) for forces in loadings]
    require_affordable(meshes)

    waves: dict[Wave, Deformation] = {}
    totals: dict[str, Estimate] = {}
    equilibrium: list[Balance] = []
    for forces, mesh in zip(loadings, meshes, strict=True):
        wave = forces.loading.wave
        twists = wave.harmonic or any(force[1] for force in forces.loading.line_forces.values())
        problem = Problem(body, wave.harmonic, (0, 1, 2) if twists else (0, 2))
        ((fine, coarse, measured),) = refine(
            problem, mesh, partial(_respond, forces, frequency_squared)
        )
        waves[wave] = Elastic(problem, measured)
        equilibrium.extend(_balances(body, wave, fine))
        if wave == Wave(1):
            errors = np.abs(fine.reaction - coarse.reaction) + np.abs(fine.load + fine.reaction)
            for k, name in enumerate(("base_shear", "overturning_moment")):
                totals[name] = Estimate(
                    -math.pi * float(fine.reaction[k]), math.pi * float(errors[k])
                )
    return Response(waves, totals, tuple(equilibrium))


def _waves(body: Body) -> list[Wave]:
    harmonics: set[int] = set()
    for load in body.loads:
        if isinstance(load, PointForce):
            raise Unsupported("a solid has no finite displacement under a point force")
        if load.harmonics is None:
            raise Unsupported(
                "a load that is tabulated round the circumference needs a long Fourier series; "
                "give its leading harmonics as loads of their own"
            )
        harmonics.update(load.harmonics)
    return [Wave(n) for n in sorted(harmonics or {0})]


def _respond(forces: Forces, frequency_squared: float, system: System) -> list[_Loaded]:
    patches = system.patches
    spread = [forces.on_elements(patch) for patch in patches]
    free_strains = [forces.free_strain(patch) for patch in patches]
    thermal = system.assemble(
        p.strain_forces(x) for p, x in zip(patches, free_strains, strict=True)
    )
    applied = system.assemble(spread) + forces.on_circles(system)
    motions = rigid_motions(system)

    if frequency_squared and any(material.density for material in forces.body.materials):
        unknowns = Solver(system, system.held, frequency_squared).solve(applied + thermal)
        acceleration = frequency_squared * unknowns
    else:
        free = free_motions(forces.body, system.problem.harmonic) @ motions
        unknowns = Floating(system, free).solve(applied + thermal)
        acceleration = 0 * unknowns

    states = []
    parts = zip(patches, system.split(unknowns), system.split(acceleration), spread, strict=True)
    for patch, own, shaken, loads in parts:
        loads = loads + patch.material.density * patch.volume_forces(shaken) - patch.bed_forces(own)
        states.append(State(patch, own, loads, forces.loading.temperature(patch.wall)))

    applied = applied + system.inertia(acceleration)
    ground = system.ground_forces(unknowns)
    reactions = np.where(system.held, system.elastic_forces(unknowns) - thermal - applied, -ground)
    # Forces across a motion count a little, or noise would be measured against noise.
    levers = np.abs(motions) + 1e-3 * np.abs(motions).max(1, keepdims=True)
    gross = levers @ (np.abs(applied) + np.abs(reactions)) + 1e-3 * levers @ np.abs(thermal)
    for index, cut in enumerate(forces.body.cuts):
        dofs = system.at_junction[index]
        if cut.on_axis and (np.abs(motions[:, dofs] @ reactions[dofs]) > 1e-4 * gross).any():
            raise Unsupported(
                f"the support at {show_point(cut.at)} carries load on a single point, which a "
                "solid cannot bear"
            )
    series = list(map(recover, states))
    return [_Loaded(states, series, motions @ applied, motions @ reactions, gross)]


def _balances(body: Body, wave: Wave, solution: _Loaded) -> Iterator[Balance]:
    names = _RING_RESULTANTS if body.plane else _RESULTANTS.get(wave.harmonic, ())
    turn = 1 if body.plane else wave.weight
    works = zip(names, solution.load, solution.reaction, solution.gross, strict=True)
    for (name, unit), load, reaction, gross in works:
        if gross:
            residual = float(abs(load + reaction) / gross)
            yield Balance(name, unit, turn * float(load), turn * float(reaction), residual)
