"""The point of a cone under a load that varies round it, where thin-shell stresses are infinite.

Within one thickness of the point the theory does not hold. That core is meshed finely, so that the
rest converges, and it reports the stresses at its own edge.
"""

from collections.abc import Iterator

import numpy as np

from fem.parts import Segment
from fem.shell.problem import Problem
from meshes.curves import Array

_INSIDE = 5.0 ** -np.arange(2)
_GROWTH = 2.5


def cores(problem: Problem, segment: Segment) -> Iterator[tuple[int, float]]:
    """Each singular end of the segment, 0 or 1, with the part of its length that is core."""
    if not (problem.harmonic and problem.revolved):
        return
    for end, thickness in enumerate(segment.end_thicknesses):
        at = segment.curve.trace(end)
        if thickness and at.r <= 1e-12 * problem.size and abs(float(at.dz)) > 1e-9:
            yield end, min(thickness / segment.curve.length, 0.02)


def graded_to_apexes(problem: Problem, segment: Segment, nodes: Array) -> Array:
    for end, core in cores(problem, segment):
        distances = np.abs(nodes - end)
        nodes = nodes[(distances == 0) | (distances > 1.3 * core)]
        nearest = np.sort(np.abs(nodes - end))[1]
        count = int(np.ceil(np.log(nearest / core) / np.log(_GROWTH)))
        outside = np.geomspace(core, nearest, count + 1)[1:-1]
        nodes = np.union1d(nodes, np.abs(end - np.concatenate([core * _INSIDE, outside])))
    return nodes
