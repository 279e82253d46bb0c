"""An upright cylindrical tank with a linearly tapered wall, and its exact solution."""

from analytic.tank.solution import exact
from analytic.tank.structure import Tank

__all__ = ["Tank", "exact"]
