"""The hierarchical C1 element, and its tables on the unit interval."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre
from skfem import Basis, DiscreteField, Element, MeshLine1
from skfem.refdom import RefLine

from meshes.curves import Array

# An element's displacement has three components in a frame fixed at its root (its first node):
# across the wall, along it, and round the hoop. Coefficient 3 * k + c is function k of component
# c, so a lower order is a leading block, and the first four coefficients are those of the root.
ROOT = 4
# The value and slope of the three components, and the second derivative of the first two.
DERIVATIVES = np.array([0, 0, 0, 1, 1, 1, 2, 2])

_HERMITE = ([1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1])


class ElementLineC1(Element):  # type: ignore[misc]
    """Hermite cubics, then Legendre polynomials integrated twice, which vanish at both ends."""

    nodal_dofs = 2
    refdom = RefLine

    def __init__(self, order: int) -> None:
        self.maxdeg = order
        self.interior_dofs = order - 3
        self.dofnames = ["u", "u_x", *["u"] * self.interior_dofs]
        self.doflocs = np.array([[0.0], [0.0], [1.0], [1.0], *[[0.5]] * self.interior_dofs])

    def gbasis(self, mapping: Any, X: Array, i: int, tind: Any = None) -> tuple[Any]:
        shape = (
            Polynomial(_HERMITE[i])
            if i < len(_HERMITE)
            else Legendre.basis(i - 2, domain=[0, 1]).integ(2, lbnd=0)
        )
        length = mapping.detDF(X, tind)
        size = length if i in (1, 3) else np.ones_like(length)
        value, slope, bend = (size * shape.deriv(k)(X[0]) / length**k for k in range(3))
        return (DiscreteField(value=value, grad=slope[None], hess=bend[None, None]),)


class ElementCondensed(Element):  # type: ignore[misc]
    """What is left of an element after condensation: its nodes, and the forces at its tip."""

    nodal_dofs = ROOT
    interior_dofs = ROOT
    refdom = RefLine


@dataclass(frozen=True)
class Reference:
    """Tables at the Gauss points. Those that act on values do so from the right."""

    points: Array
    weights: Array
    shapes: Array
    """(point, derivative, coefficient)"""
    values: Array
    """(component * point, coefficient)"""
    tip: Array
    """(derivative, coefficient): values and slopes at the second node."""
    to_legendre: Array
    to_ends: Array
    integrate: Array
    differentiate: Array


def coefficient_count(order: int) -> int:
    return 3 * (order + 1)


@cache
def reference(order: int) -> Reference:
    count = order + 3
    x, weights = legendre.leggauss(count)
    points, weights = (x + 1) / 2, weights / 2
    basis = Basis(MeshLine1(), ElementLineC1(order), quadrature=(points[None], weights))
    scalar = np.array([[f[0], f.grad[0, 0], f.hess[0, 0, 0]] for (f,) in basis.basis])
    # The root's two functions become a shift and a turn of the whole element. They bend nothing,
    # exactly, so that a very short element does not swamp its neighbours with round-off.
    scalar[:2] = 0
    scalar[0, 0], scalar[1, 0], scalar[1, 1] = 1, points, 1
    at_tip = np.zeros((2, order + 1))
    at_tip[0, :3] = at_tip[1, [1, 3]] = 1
    shapes = np.array([np.kron(table, np.eye(3)) for table in scalar.T])[:, : len(DERIVATIVES)]
    to_legendre = np.linalg.inv(legendre.legvander(x, count - 1)).T
    return Reference(
        points,
        weights,
        np.ascontiguousarray(shapes),
        shapes[:, :3].transpose(1, 0, 2).reshape(3 * count, -1),
        np.asarray(np.kron(at_tip, np.eye(3)), float),
        np.asarray(to_legendre, float),
        legendre.legval(np.array([-1.0, 1.0]), to_legendre.T),
        np.asarray(legendre.legval(x, legendre.legint(to_legendre.T, lbnd=-1, scl=0.5)), float),
        np.asarray(legendre.legval(x, legendre.legder(to_legendre.T, scl=2)), float),
    )
