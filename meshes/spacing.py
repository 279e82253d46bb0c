"""Ways to space points along a line."""

import numpy as np

from meshes.curves import Array


def subdivided(values: Array, parts: int) -> Array:
    """The values, with each step between them cut into equal parts.

    >>> subdivided(np.array([0, 1, 3]), 2)
    array([0. , 0.5, 1. , 2. , 3. ])
    """
    count = len(values)
    return np.interp(np.arange(parts * (count - 1) + 1) / parts, np.arange(count), values)


def crowded_to_ends(count: int) -> Array:
    """Chebyshev's points from 0 to 1.

    >>> crowded_to_ends(4)
    array([0.  , 0.25, 0.75, 1.  ])
    """
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2
