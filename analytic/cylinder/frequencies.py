"""Natural frequencies, as zeros of the exact determinant.

Thin shells have close frequencies that a scan would step over. So each one is first isolated by
the Wittrick-Williams count of the frequencies below a trial value.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from analytic.cylinder.cases import Cylinder
from analytic.cylinder.response import boundary_problem, require_supported
from analytic.cylinder.theory import EDGE_MOTIONS, HELD, Theory, inertia_of, on_state, sanders
from analytic.fields import Array

_TOLERANCE = 1e-11


def natural_frequencies(
    cylinder: Cylinder, harmonic: int, count: int = 1, *, base: str = "fixed", top: str = "free"
) -> Array:
    """The lowest frequencies of one harmonic in Hz, by Sanders-Koiter theory.

    Edges are as in `harmonic_response`. Harmonic 0 includes torsion.

    >>> can = Cylinder(0.1, 0.4, 0.001, 200e9, 0.3, 7800)
    >>> natural_frequencies(can, 4, top="fixed").round(2)
    array([675.55])
    """
    require_supported(harmonic, base, top)
    if not isinstance(count, int | np.integer) or count < 1:
        raise ValueError(f"count is {count!r}; give a whole number of modes, 1 or more")
    if not cylinder.density:
        raise ValueError("density is 0, so nothing vibrates; give the wall's density in kg/m^3")
    theory, length = sanders(cylinder, harmonic), cylinder.height / cylinder.radius

    @cache
    def modes_below(inertia: float) -> int:
        return _modes_below(theory, inertia, length, HELD[base] + HELD[top]) if inertia else 0

    @cache
    def determinant(inertia: float) -> float:
        return boundary_problem(cylinder, theory, inertia, base, top).determinant()

    guess = 1.2 / (1 + 2 * length**2 + length**4 / 6)  # a little above a cantilever's first mode
    inertias = [_find(mode + 1, guess, modes_below, determinant) for mode in range(count)]
    return np.array([math.sqrt(found / inertia_of(cylinder, 2 * math.pi)) for found in inertias])


def _find(
    mode: int, guess: float, below: Callable[[float], int], determinant: Callable[[float], float]
) -> float:
    from scipy.optimize import brentq

    low, high = 0.0, guess
    while below(high) < mode:
        low, high = high, 2 * high
    while high - low > _TOLERANCE * high:
        if below(high) - below(low) == 1 and determinant(low) * determinant(high) < 0:
            return float(brentq(determinant, low, high, xtol=1e-300, rtol=_TOLERANCE))
        middle = (low + high) / 2
        low, high = (middle, high) if below(middle) < mode else (low, middle)
    return high  # two modes share this frequency


def _modes_below(theory: Theory, inertia: float, length: float, held: tuple[bool, ...]) -> int:
    """Join a slice too short to resonate to its own copy, again and again, counting pivots."""
    from scipy.linalg import expm

    matrix = theory.system(inertia)
    fastest = np.abs(np.linalg.eigvals(np.array([matrix, theory.system(0)]))).max()
    doublings = max(0, math.ceil(math.log2(fastest * length / 2)))
    transfer = expm(matrix * length / 2**doublings)
    motions, forces = on_state(EDGE_MOTIONS), on_state(theory.edge_forces)
    at_ends = np.vstack([motions, motions @ transfer])
    stiffness = np.linalg.solve(at_ends.T, np.vstack([-forces, forces @ transfer]).T).T

    count = 0
    for _ in range(doublings):
        joint = stiffness[:4, :4] + stiffness[4:, 4:]
        count = 2 * count + _negative_pivots(joint)
        coupling = np.hstack([stiffness[4:, :4], stiffness[:4, 4:]])
        stiffness[4:, :4] = stiffness[:4, 4:] = 0
        stiffness -= coupling.T @ np.linalg.solve(joint, coupling)
    free = ~np.array(held)
    return count + _negative_pivots(stiffness[np.ix_(free, free)])


def _negative_pivots(stiffness: Array) -> int:
    return int(np.count_nonzero(np.linalg.eigvalsh(stiffness) < 0))
