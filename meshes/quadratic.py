"""Meshes of 8-node quadrilaterals, with 6-node triangles at a pole, for other programs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meshes.curves import Array
from meshes.spacing import subdivided
from meshes.surface import frames
from meshes.wall import Wall

# Each node's place in its element, in half steps along the meridian and across it.
QUAD = ((0, 0), (0, 2), (2, 2), (2, 0), (0, 1), (1, 2), (2, 1), (1, 0))
_FROM_POLE = ((0, 0), (2, 2), (2, 0), (1, 2), (2, 1), (1, 0))
_TO_POLE = ((2, 0), (0, 0), (0, 2), (1, 0), (0, 1), (1, 2))
_REVERSED = {8: (0, 3, 2, 1, 7, 6, 5, 4), 6: (0, 2, 1, 5, 4, 3)}


class Row(NamedTuple):
    """Elements side by side on one wall. Every array is shaped (element, node)."""

    wall: int
    nodes: NDArray[np.intp]
    stations: Array
    across: Array


@dataclass(frozen=True)
class SurfaceMesh:
    """Elements whose normals point out of the outer face.

    ``circles`` gives the nodes across each (wall, station) at which elements end.
    """

    points: Array
    rows: Sequence[Row]
    circles: Mapping[tuple[int, float], NDArray[np.intp]]
    across: Array
    revolved: bool

    @cached_property
    def cells(self) -> dict[str, NDArray[np.intp]]:
        """The elements under meshio's names."""
        blocks = {
            name: [row.nodes for row in self.rows if row.nodes.shape[1] == size]
            for name, size in (("quad8", 8), ("triangle6", 6))
        }
        return {name: np.concatenate(block) for name, block in blocks.items() if block}


def surface_mesh(
    walls: Sequence[Wall],
    stations: Sequence[Array],
    joints: Mapping[tuple[int, float], int],
    across: Array,
    revolved: bool = True,
) -> SurfaceMesh:
    """Mesh between ``stations`` and between ``across``, sharing the nodes of equal ``joints``."""
    across = subdivided(across, 2)
    around = len(across) - int(revolved and across[-1] - across[0] == 360)
    numbers: dict[Hashable, int] = {}
    points: list[Array] = []

    def circle(wall: int, station: float, step: int) -> NDArray[np.intp]:
        at = walls[wall].section(station)
        places = frames(at, across, revolved).position
        pole = revolved and at.r < 1e-9 * walls[wall].curve.length
        found = np.zeros(len(across), np.intp)
        for k in range(0, len(across), step):
            key = joints.get((wall, station), (wall, station)), 0 if pole else k % around
            found[k] = numbers.setdefault(key, len(numbers))
            if len(points) < len(numbers):
                points.append(places[k])
        return found

    rows, circles = [], {}
    for index, wall in enumerate(walls):
        for start, stop in pairwise(stations[index].tolist()):
            levels = np.array([start, (start + stop) / 2, stop])
            grid = np.array([circle(index, s, 1 + k % 2) for k, s in enumerate(levels.tolist())])
            circles[index, start], circles[index, stop] = grid[0], grid[2]
            poles = grid[::2, 0] == grid[::2, 1]
            layout = np.array(_FROM_POLE if poles[0] else _TO_POLE if poles[1] else QUAD)
            if (wall.handedness > 0) != revolved:
                layout = layout[list(_REVERSED[len(layout)])]
            along, side = layout[:, 0], layout[:, 1] + np.arange(0, len(across) - 1, 2)[:, None]
            rows.append(Row(index, grid[along, side], levels[along] + 0 * side, across[side]))
    return SurfaceMesh(np.array(points), rows, circles, across, revolved)


class Shapes(NamedTuple):
    """Shape functions and their two derivatives, shaped (Gauss point, node), and the weights."""

    values: Array
    first: Array
    second: Array
    weights: Array


@cache
def shapes(nodes: int) -> Shapes:
    """For an element of 8 nodes or of 6."""
    x, w = np.polynomial.legendre.leggauss(5)
    a, b = (grid.ravel() for grid in np.meshgrid((x + 1) / 2, (x + 1) / 2))
    weights = np.outer(w, w).ravel() / 4
    corners = np.array(QUAD)[:, ::-1] / 2
    powers = np.array([(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2)])[:nodes]
    if nodes == 6:
        b, weights = b * (1 - a), weights * (1 - a)
        corners = np.array([(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)]) / 2
    i, j = powers.T
    terms = a[:, None] ** i * b[:, None] ** j
    to_nodes = np.linalg.inv(corners[:, :1] ** i * corners[:, 1:] ** j)
    by_a, by_b = terms * i / a[:, None], terms * j / b[:, None]
    return Shapes(terms @ to_nodes, by_a @ to_nodes, by_b @ to_nodes, weights)


def line_shapes() -> tuple[Array, Array, Array]:
    """Gauss points on 0 to 1, their weights, and the (point, node) values of a 3-node edge."""
    x, w = np.polynomial.legendre.leggauss(5)
    return (x + 1) / 2, w / 2, np.array([x * (x - 1) / 2, 1 - x**2, x * (x + 1) / 2]).T
