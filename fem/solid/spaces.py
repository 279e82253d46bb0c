"""The two factors of an element: polynomials along the meridian and through the wall."""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from skfem import Basis, ElementLinePp, MeshLine

from meshes.curves import Array

LINEAR = math.sqrt(12)
"""The second function through the wall is this times the depth."""


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Points and weights on [0, 1]."""
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def legendre_table(points: Array, degree: int) -> Array:
    """The Legendre polynomials of [0, 1], on a new last axis."""
    return np.asarray(legendre.legvander(2 * points - 1, degree), float)


@cache
def to_legendre(count: int) -> Array:
    """Turns values at ``count`` Gauss points into the Legendre series through them."""
    return np.asarray(np.linalg.inv(legendre_table(gauss(count)[0], count - 1)), float)


def locate(nodes: Array, points: Array) -> tuple[NDArray[np.intp], Array]:
    """Each point's element, and its place there from 0 to 1."""
    element = np.searchsorted(nodes[1:-1], points, side="right")
    return element, (points - nodes[element]) / np.diff(nodes)[element]


@cache
def _element(order: int) -> ElementLinePp:
    # It remembers its values by the number of points, so it only ever sees one rule.
    return ElementLinePp(order)


class LineSpace:
    """Continuous piecewise polynomials. An element's first two functions belong to its ends."""

    def __init__(self, nodes: Array, order: int) -> None:
        self.nodes, self.order, self.sizes = nodes, order, np.diff(nodes)
        points, weights = gauss(order + 2)
        basis = Basis(
            MeshLine(nodes),
            _element(order),
            quadrature=(points[None], weights),
            disable_doflocs=True,
        )
        self.count = int(basis.N)
        self.dofs: NDArray[np.intp] = basis.element_dofs.T
        self.points: Array = nodes[:-1, None] + self.sizes[:, None] * points
        self.weights: Array = basis.dx
        self.values: Array = np.stack([np.asarray(f)[0] for (f,) in basis.basis], -1)
        self.slopes: Array = np.stack([f.grad[0] for (f,) in basis.basis], -1)

    def _interpolation(self, places: Array) -> Array:
        return legendre_table(places, self.order + 1) @ to_legendre(self.order + 2)

    def reference(self, places: Array) -> Array:
        """An element's functions at places from 0 to 1."""
        return self._interpolation(places) @ self.values

    def at(self, points: Array) -> tuple[NDArray[np.intp], Array, Array]:
        """Each point's element, and the values and slopes of that element's functions there."""
        element, place = locate(self.nodes, points)
        table = self._interpolation(place)
        slopes = table @ (self.slopes[0] * self.sizes[0]) / self.sizes[element, None]
        return element, table @ self.values, slopes


class DepthSpace:
    """Orthonormal functions of the depth on layers: first 1, then ``LINEAR`` times the depth.

    So the mean and the rotation are unknowns of their own, and the wall's great stiffness
    against thinning never has to cancel in them. That is what keeps very thin walls accurate.
    """

    def __init__(self, breaks: tuple[float, ...], order: int) -> None:
        self.breaks = np.array(breaks)
        self._line = line = LineSpace(self.breaks, order)
        self.count = line.count
        self.points, self.weights = line.points.ravel(), line.weights.ravel()
        raw, _ = self._raw(self.points)
        triangle = np.linalg.qr(raw * np.sqrt(self.weights)[:, None], mode="r")
        self._mix = np.linalg.inv(triangle) * np.sign(np.diag(triangle))
        self.values, self.slopes = self.at(self.points)

    def _raw(self, depths: Array) -> tuple[Array, Array]:
        """The line's own functions, with 1 and the depth in place of those of the two faces."""
        element, *local = self._line.at(depths)
        full = np.zeros((2, len(depths), self.count))
        full[:, np.arange(len(depths))[:, None], self._line.dofs[element]] = local
        inner = np.delete(full, [0, len(self.breaks) - 1], axis=2)
        ones = np.ones_like(depths)
        return np.c_[ones, depths, inner[0]], np.c_[0 * ones, ones, inner[1]]

    def at(self, depths: Array) -> tuple[Array, Array]:
        values, slopes = self._raw(depths)
        return values @ self._mix, slopes @ self._mix

    def restrict(self, other: "DepthSpace", scale: float) -> Array:
        """This space's nearest functions to ``other``'s at ``scale`` times the depth."""
        breaks = np.unique(np.clip(np.r_[self.breaks, other.breaks / scale], -0.5, 0.5))
        points, weights = gauss(self._line.order + 1)
        sizes = np.diff(breaks)[:, None]
        depths = (breaks[:-1, None] + sizes * points).ravel()
        weighted = self.at(depths)[0].T * (sizes * weights).ravel()
        matrix = weighted @ other.at(scale * depths)[0]
        return np.where(np.abs(matrix) > 1e-13, matrix, 0)


depth_space = lru_cache(maxsize=64)(DepthSpace)
