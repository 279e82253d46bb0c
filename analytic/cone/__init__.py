"""A cone closed at its apex, as a tank or a roof: its exact and its membrane solution."""

from analytic.cone.solution import apex_warnings, exact, membrane
from analytic.cone.structure import Cone

__all__ = ["Cone", "apex_warnings", "exact", "membrane"]
