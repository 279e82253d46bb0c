"""Rigid motions that nothing holds: finding them, pinning them, and taking them out."""

from dataclasses import dataclass

import numpy as np

from fem.shell.circles import Circles
from fem.shell.elements import Elements
from fem.shell.mesh import Mask
from meshes.curves import Array


@dataclass(frozen=True)
class Freedom:
    """``mixtures`` (free motion, rigid motion) are stopped by holding the joints' ``pins``."""

    mixtures: Array
    pins: Mask


def find_freedom(elements: Elements, circles: Circles) -> Freedom:
    problem = elements.problem
    pins = np.zeros_like(circles.supported)
    clamped = circles.supported.all(axis=1)
    held = problem.harmonic > 1 or not problem.revolved or clamped.any()
    if held and not circles.on_axis[clamped].any():
        return Freedom(np.zeros((0, len(circles.rigid))), pins)
    # Lengths are measured in the structure's size, so that a shift and a turn compare.
    scale = np.array([1, 1 / problem.size])
    at_joints = circles.rigid * scale[:, None, None] * (1, 1, 1, problem.size)
    spread = elements.rigid[:, :, :3] * scale[:, None, None, None]
    bedded = np.broadcast_to(elements.bed > 0, elements.area.shape)
    massive = elements.mass * problem.frequency > 0
    resisted = np.concatenate(
        [
            at_joints[:, circles.supported | (circles.springs > 0)],
            (spread * elements.normal).sum(axis=2)[:, bedded],
            spread.swapaxes(1, 2)[:, :, massive].reshape(2, -1),
            at_joints[:, circles.mass.diagonal(axis1=1, axis2=2) * problem.frequency > 0],
            np.zeros((2, 2)),
        ],
        axis=1,
    )
    directions, sizes, _ = np.linalg.svd(resisted, full_matrices=False)
    free = np.eye(2) if sizes[0] < 1e-7 else directions.T[sizes < 1e-7]
    left = np.tensordot(free, at_joints, 1).reshape(len(free), pins.size)
    # A pin on the axis would be a point support, so any other joint is preferred.
    left = left * np.where(circles.on_axis.any(axis=1), 1e-3, 1).repeat(4)
    for index, motion in enumerate(left):
        pin = np.abs(motion).argmax()
        pins.flat[pin] = True
        left[index + 1 :] -= np.outer(left[index + 1 :, pin] / motion[pin], motion)
    return Freedom(free * scale, pins)


def without_drift(elements: Elements, freedom: Freedom, motion: Array) -> Array:
    """``motion`` (order, element, freedom, point) less its mean free motion over the surface."""
    if not len(freedom.mixtures):
        return motion
    free = np.tensordot(freedom.mixtures, elements.rigid, 1)
    weighted = (free[:, :, :3] * elements.area[:, None]).reshape(len(free), -1)
    gram = weighted @ free[:, :, :3].reshape(len(free), -1).T
    amounts = np.linalg.solve(gram, weighted @ motion[:, :, :3].reshape(len(motion), -1).T)
    return motion - np.tensordot(amounts.T, free, 1)
