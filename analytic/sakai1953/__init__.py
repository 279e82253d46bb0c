"""Sakai (1953): an empty cylinder whose base is shaken. Transactions of the JSCE, no. 18.

`general` and `practical` are the paper's formulae as published, with its error in the base
bending. `equations` solves the paper's own differential equations exactly.
"""

from analytic.sakai1953.beams import beam, beam_static, printed_beam_totals
from analytic.sakai1953.general_solution import base_slope, general, period
from analytic.sakai1953.love_equations import equations
from analytic.sakai1953.practical_formulae import (
    axial_chart,
    bending_chart,
    practical,
    radial_shear_chart,
    tangential_shear_chart,
)
from analytic.sakai1953.ranges import NO_RANGE, range_warnings

__all__ = [
    "NO_RANGE",
    "axial_chart",
    "base_slope",
    "beam",
    "beam_static",
    "bending_chart",
    "equations",
    "general",
    "period",
    "practical",
    "printed_beam_totals",
    "radial_shear_chart",
    "range_warnings",
    "tangential_shear_chart",
]
