"""The cells of a surface or a body that is swept from a grid of points, with no seam."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]


class Swept(NamedTuple):
    """``kept`` picks the points out of the flattened grid, and ``cells`` number those."""

    kept: Indices
    cells: dict[str, Indices]


def surface_cells(
    round_count: int, along_count: int, poles: tuple[bool, bool], flip: bool
) -> Swept:
    """For a grid shaped (round, along), closed in its first axis. A pole becomes one point."""
    grid = np.arange(round_count * along_count).reshape(round_count, along_count)
    for end in np.flatnonzero(poles):
        grid[:, -end] = grid[0, -end]
    kept, numbers = np.unique(grid, return_inverse=True)
    here = numbers.reshape(grid.shape)
    beside = np.roll(here, -1, axis=0)
    quads = np.stack([here[:, :-1], beside[:, :-1], beside[:, 1:], here[:, 1:]], axis=-1)
    quads = quads.reshape(-1, 4)[:, :: -1 if flip else 1]
    distinct = quads != np.roll(quads, 1, axis=1)
    whole = distinct.all(axis=1)
    cells = {"quad": quads[whole], "triangle": quads[~whole][distinct[~whole]].reshape(-1, 3)}
    return Swept(kept, {name: block for name, block in cells.items() if len(block)})


def body_cells(shape: tuple[int, ...], flip: bool) -> Swept:
    """Hexahedra for a grid shaped (round, along, through), closed in its first axis."""
    here = np.arange(np.prod(shape)).reshape(shape)
    beside = np.roll(here, -1, axis=0)
    face = np.stack([here[:, :-1], beside[:, :-1], beside[:, 1:], here[:, 1:]], axis=-1)
    face = face[..., :: -1 if flip else 1]
    bricks = np.concatenate([face[:, :, :-1], face[:, :, 1:]], axis=-1)
    return Swept(here.ravel(), {"hexahedron": bricks.reshape(-1, 8)})
