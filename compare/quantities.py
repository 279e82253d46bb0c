"""Every quantity that a result can hold, with its dimension and its name in words."""

from typing import NamedTuple

from compare.errors import InputError, suggest
from compare.units import dimensions as dim
from compare.units.dimensions import Dimension
from compare.units.display import DISPLACEMENT


class Quantity(NamedTuple):
    dimension: Dimension
    words: str


FIELDS = {
    "u_r": Quantity(DISPLACEMENT, "radial displacement"),
    "u_theta": Quantity(DISPLACEMENT, "tangential displacement"),
    "u_z": Quantity(DISPLACEMENT, "vertical displacement"),
    "rotation": Quantity(dim.ROTATION, "rotation"),
    "N_s": Quantity(dim.LINE_FORCE, "meridional force"),
    "N_theta": Quantity(dim.LINE_FORCE, "hoop force"),
    "N_stheta": Quantity(dim.LINE_FORCE, "membrane shear"),
    "M_s": Quantity(dim.LINE_MOMENT, "moment"),
    "M_theta": Quantity(dim.LINE_MOMENT, "hoop moment"),
    "M_stheta": Quantity(dim.LINE_MOMENT, "twisting moment"),
    "Q_s": Quantity(dim.LINE_FORCE, "transverse shear"),
    **{
        f"{prefix}_{face}": Quantity(dim.STRESS, f"{words} stress on the {face} face")
        for prefix, words in (
            ("sigma_s", "meridional"),
            ("sigma_theta", "hoop"),
            ("von_mises", "von Mises"),
        )
        for face in ("outer", "inner")
    },
}
"""Quantities that vary along a segment."""

TOTALS = {
    "base_shear": Quantity(dim.FORCE, "base shear"),
    "overturning_moment": Quantity(dim.MOMENT, "overturning moment"),
    "external_work": Quantity(dim.MOMENT, "work of the loads"),
    "period": Quantity(dim.TIME, "natural period"),
    "frequency": Quantity(dim.FREQUENCY, "natural frequency"),
    "effective_mass": Quantity(dim.MASS, "effective mass"),
    "impulsive_mass": Quantity(dim.MASS, "impulsive mass"),
    "impulsive_height": Quantity(dim.LENGTH, "height of the impulsive mass"),
    "convective_mass": Quantity(dim.MASS, "convective mass"),
    "convective_height": Quantity(dim.LENGTH, "height of the convective mass"),
    "sloshing_period": Quantity(dim.TIME, "sloshing period"),
    "g1": Quantity(dim.RATIO, "peak of Iijima's dimensionless bending stress"),
    "t1": Quantity(dim.RATIO, "peak of Iijima's dimensionless axial stress"),
    "n1": Quantity(dim.RATIO, "peak of Iijima's dimensionless radial shear stress"),
    "s1": Quantity(dim.RATIO, "peak of Iijima's dimensionless tangential shear stress"),
}
"""Quantities of the whole structure."""

QUANTITIES = FIELDS | TOTALS
_BY_LOWER_CASE = {name.lower(): name for name in QUANTITIES}


def find_quantity(name: str) -> str | None:
    """The quantity's own spelling, whatever the letter case."""
    return _BY_LOWER_CASE.get(name.strip().lower())


def require_quantity(name: str) -> str:
    found = find_quantity(name)
    if found is None:
        raise InputError(f"{name!r} is not a quantity; {suggest(name, QUANTITIES)}")
    return found
