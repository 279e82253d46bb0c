"""3-D elasticity on the meridional section, one harmonic at a time, and the ring in plane stress.

A model that it does not cover raises ``fem.Unsupported`` with the reason.
"""

from fem.solid.statics import solve
from fem.solid.vibration import modes

__all__ = ["modes", "solve"]
