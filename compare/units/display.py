"""Values in the units that engineers read."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from compare.errors import InputError, suggest
from compare.units import dimensions as dim
from compare.units.dimensions import Dimension

_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237
_KGF = dim.STANDARD_GRAVITY
_LBF = _POUND * dim.STANDARD_GRAVITY
_KIP = 1000 * _LBF

SYSTEMS = ("SI", "US", "kgf-cm")
DISPLACEMENT = dim.LENGTH._replace(name="a displacement")
THICKNESS = dim.LENGTH._replace(name="a thickness")
PRESSURE = dim.STRESS._replace(name="a pressure", example='"10 kPa"')


class Unit(NamedTuple):
    label: str
    size: float


# One unit for each of SYSTEMS. Any other dimension is shown in its SI unit.
_UNITS: dict[Dimension, tuple[tuple[str, float], ...]] = {
    dim.LENGTH: (("m", 1), ("ft", _FOOT), ("cm", 0.01)),
    DISPLACEMENT: (("mm", 1e-3), ("in", _INCH), ("cm", 0.01)),
    THICKNESS: (("mm", 1e-3), ("in", _INCH), ("cm", 0.01)),
    dim.ROTATION: (("mrad", 1e-3),) * 3,
    dim.MASS: (("t", 1e3), ("lb", _POUND), ("kg", 1)),
    dim.DENSITY: (("kg/m^3", 1), ("lb/ft^3", _POUND / _FOOT**3), ("kg/cm^3", 1e6)),
    dim.ACCELERATION: (("m/s^2", 1), ("ft/s^2", _FOOT), ("cm/s^2", 0.01)),
    dim.FORCE: (("kN", 1e3), ("kip", _KIP), ("kgf", _KGF)),
    dim.MOMENT: (("kN m", 1e3), ("kip ft", _KIP * _FOOT), ("kgf cm", _KGF / 100)),
    dim.LINE_FORCE: (("kN/m", 1e3), ("kip/ft", _KIP / _FOOT), ("kgf/cm", _KGF * 100)),
    dim.LINE_MOMENT: (("kN m/m", 1e3), ("kip ft/ft", _KIP), ("kgf cm/cm", _KGF)),
    dim.STRESS: (("MPa", 1e6), ("psi", _LBF / _INCH**2), ("kgf/cm^2", _KGF * 1e4)),
    PRESSURE: (("kPa", 1e3), ("psf", _LBF / _FOOT**2), ("kgf/cm^2", _KGF * 1e4)),
    dim.UNIT_WEIGHT: (("kN/m^3", 1e3), ("pcf", _LBF / _FOOT**3), ("kgf/cm^3", _KGF * 1e6)),
}


@dataclass(frozen=True)
class Units:
    """A system of units for display.

    >>> Units.named("kgf-cm").show(-34215.4, dim.LINE_MOMENT)
    '-3489 kgf cm/cm'
    """

    name: str = "SI"

    @classmethod
    def named(cls, name: str) -> "Units":
        for system in SYSTEMS:
            if name.strip().lower().replace("_", "-") == system.lower():
                return cls(system)
        raise InputError(f"{name!r} is not a system of units; {suggest(name, SYSTEMS)}")

    def unit(self, dimension: Dimension) -> Unit:
        if dimension not in _UNITS:
            return Unit(dimension.unit, 1.0)
        return Unit(*_UNITS[dimension][SYSTEMS.index(self.name)])

    def number(self, value: float, dimension: Dimension) -> str:
        return figures(value / self.unit(dimension).size)

    def show(self, value: float, dimension: Dimension) -> str:
        return f"{self.number(value, dimension)} {self.unit(dimension).label}".strip()


def figures(value: float, count: int = 4) -> str:
    """A number to ``count`` significant figures, without an exponent where that is short.

    >>> figures(57835.83), figures(0.00123456), figures(3.772e8)
    ('57836', '0.001235', '3.772e+08')
    """
    if value == 0:
        return "0"
    exponent = math.floor(math.log10(abs(float(f"{value:.{count - 1}e}"))))
    if not -3 <= exponent < 7:
        return f"{value:.{count - 1}e}"
    return f"{value:.{max(count - 1 - exponent, 0)}f}"


def percent(fraction: float) -> str:
    """A relative gap; the very small ones as plain ratios.

    >>> percent(0.0123), percent(21.0), percent(3e-9)
    ('1.2 %', '2100 %', '3e-09')
    """
    if fraction == 0:
        return "0"
    return f"{fraction:.0e}" if abs(fraction) < 1e-4 else f"{figures(100 * fraction, 2)} %"
