"""Resultants of the loads and of the reactions, as their work on the rigid motions."""

from typing import NamedTuple

import numpy as np

from fem.errors import ModelError
from fem.results import Balance, Estimate
from fem.shell.circles import Circles
from fem.shell.elements import Elements
from fem.shell.freedom import Freedom
from fem.shell.loads import Applied
from fem.shell.recovery import Solved
from meshes.curves import Array

# Loads typed to five figures still count as being in balance.
_IN_BALANCE = 2e-5

# Name, unit and motion of each resultant, by harmonic and by whether the wave is a sine.
_RESULTANTS = {
    (0, False): (("force along z", "N", "move along z"), ("torque about z", "N m", "spin about z")),
    (1, False): (
        ("force along x", "N", "slide along x"),
        ("moment about y", "N m", "tilt about y"),
    ),
    (1, True): (
        ("force along y", "N", "slide along y"),
        ("moment about -x", "N m", "tilt about x"),
    ),
}
_HOLDS = {"move": "u_z", "spin": "u_theta", "slide": "u_r or u_theta", "tilt": "u_z"}


class Resultants(NamedTuple):
    """(rigid motion, ...) sums, and the sums of the sizes of their terms."""

    total: Array
    gross: Array


def _resultants(elements: Elements, circles: Circles, spread: Array, lines: Array) -> Resultants:
    """Of forces per unit area (..., element, 3, point) and at joints (..., joint, freedom)."""
    cases = spread.shape[:-3]
    motions = np.concatenate(
        [elements.rigid[:, :, :3].reshape(2, -1), circles.rigid.reshape(2, -1)], axis=1
    )
    forces = elements.problem.loading.wave.weight * np.concatenate(
        [(spread * elements.area[:, None]).reshape(*cases, -1), lines.reshape(*cases, -1)], axis=-1
    )
    return Resultants(motions @ forces.T, np.abs(motions) @ np.abs(forces).T)


def require_balance(elements: Elements, circles: Circles, freedom: Freedom, loads: Applied) -> None:
    """Refuse a load that would set a free structure moving."""
    if not len(freedom.mixtures):
        return
    total, gross = _resultants(elements, circles, loads.force, circles.load)
    gross = _with_noise(elements, circles, loads, gross)
    for mixture in freedom.mixtures:
        if abs(mixture @ total) > _IN_BALANCE * np.abs(mixture) @ gross:
            turns = int(abs(mixture[1]) * elements.problem.size > 1e-6)
            name, unit, motion = _RESULTANTS[elements.problem.loading.wave][turns]
            amount = mixture @ total / mixture[turns]
            raise ModelError(
                f"the structure is free to {motion}, and its loads leave a {name} of "
                f"{amount:.6g} {unit}; hold {_HOLDS[motion.split()[0]]} at a support"
            )


def _with_noise(elements: Elements, circles: Circles, loads: Applied, gross: Array) -> Array:
    """Loads that do no work on a rigid motion still leave their round-off in its resultant."""
    size = elements.problem.size
    force = (np.abs(loads.force) * elements.area[:, None]).sum()
    force += (np.abs(circles.load) / (1, 1, 1, size)).sum()
    if loads.thermal.any():
        held = np.einsum("eqij,eqj->eqi", elements.elasticity, loads.thermal)
        force += np.abs(held).max() * size
    return np.asarray(gross + 1e-3 * force * np.array([1, size]))


def equilibrium(
    elements: Elements, circles: Circles, loads: Applied, solved: Solved
) -> tuple[tuple[Balance, ...], dict[str, Estimate]]:
    """The check of reactions against loads, and the totals that the supports take."""
    problem, state = elements.problem, solved.state
    if not problem.revolved:
        return _ring_equilibrium(elements, loads, solved), {}
    if problem.harmonic > 1:
        return (), {}
    inertia = problem.frequency**2 * circles.mass @ state.joints
    line_loads = circles.load[..., None] + inertia
    # A support gives what the walls, springs and stiffeners take, less the load put on it.
    taken = _on_elements(elements, solved)[: len(circles.load)] + circles.stiffness @ state.joints
    reactions = (taken - circles.load[..., None]) * circles.supported[..., None]
    reactions -= circles.springs[..., None] * state.joints
    bed = elements.bed_force(solved.motion) if elements.bed.any() else 0 * solved.force
    lines = np.concatenate([line_loads, reactions], axis=-1).transpose(2, 0, 1)
    total, gross = _resultants(elements, circles, np.concatenate([solved.force - bed, bed]), lines)
    load, _, reaction, rougher = total.T
    size = _with_noise(elements, circles, loads, gross[:, 0] + gross[:, 2])
    residual = np.abs(load + reaction) / np.where(size > 0, size, 1)
    balances = tuple(
        Balance(name, unit, float(load[k]), float(reaction[k]), float(residual[k]))
        for k, (name, unit, _) in enumerate(_RESULTANTS[problem.loading.wave])
    )
    if problem.loading.wave != (1, False):
        return balances, {}
    errors = np.abs(reaction - rougher) + (residual + 1e-13) * size
    return balances, {
        name: Estimate(0.0 - float(reaction[k]), float(errors[k]))
        for k, name in enumerate(("base_shear", "overturning_moment"))
    }


def _on_elements(elements: Elements, solved: Solved) -> Array:
    """(node, freedom, order): the forces that each node puts on its elements."""
    mesh, state = elements.mesh, solved.state
    forces = np.zeros((mesh.node_count, *state.root_forces.shape[1:]))
    np.add.at(forces, mesh.nodes, np.array([state.root_forces, state.tip_forces]))
    return forces


def _ring_equilibrium(elements: Elements, loads: Applied, solved: Solved) -> tuple[Balance, ...]:
    """The pressure on the quarter against the thrusts on its two planes of symmetry."""
    totals = (loads.force * elements.area[:, None]).sum(axis=(0, 2))
    thrusts = _on_elements(elements, solved)[..., 0]
    pairs = {"x": (totals[0], thrusts[1, 0]), "y": (totals[2], thrusts[0, 2])}
    return tuple(
        Balance(
            f"force along {axis}",
            "N/m",
            float(load),
            float(thrust),
            float(abs(load + thrust) / (abs(load) + abs(thrust) or 1)),
        )
        for axis, (load, thrust) in pairs.items()
    )
