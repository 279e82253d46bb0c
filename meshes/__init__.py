"""Meridians, meshes and views of them."""

from meshes.curves import Arc, Line
from meshes.smooth import Spline

__all__ = ["Arc", "Line", "Spline"]
