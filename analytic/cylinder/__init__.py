"""The uniform circular cylinder, solved exactly by the roots of its characteristic equation."""

from analytic.cylinder.cases import Cylinder, SeismicTank, Silo
from analytic.cylinder.earthquake import exact
from analytic.cylinder.frequencies import natural_frequencies
from analytic.cylinder.response import harmonic_response
from analytic.cylinder.sway import Sway

__all__ = [
    "Cylinder",
    "SeismicTank",
    "Silo",
    "Sway",
    "exact",
    "harmonic_response",
    "natural_frequencies",
]
