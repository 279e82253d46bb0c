"""The cylinders that can be solved. All values are SI."""

import math
from dataclasses import dataclass

from analytic._inputs import (
    require,
    require_choice,
    require_material,
    require_not_negative,
    require_positive,
)

_SMALLEST, _LARGEST = 1e-20, 1e20  # so that no power of an input overflows


@dataclass(frozen=True)
class Cylinder:
    """A wall of uniform thickness. The radius is that of the mid-surface."""

    radius: float
    height: float
    thickness: float
    youngs_modulus: float
    poisson_ratio: float
    density: float

    def __post_init__(self) -> None:
        require_positive(radius=self.radius, height=self.height, thickness=self.thickness)
        require_material(self.youngs_modulus, self.poisson_ratio)
        require_not_negative(density=self.density)
        require(
            self.thickness < 2 * self.radius,
            "thickness",
            self.thickness,
            "less than twice the radius",
        )
        for name, value in vars(self).items():
            if name != "poisson_ratio" and not isinstance(value, str) and value > 0:
                require(
                    _SMALLEST <= value <= _LARGEST,
                    name,
                    value,
                    f"from {_SMALLEST:g} to {_LARGEST:g} in SI units",
                )

    @property
    def membrane_stiffness(self) -> float:
        """E t/(1 - nu^2)."""
        return self.youngs_modulus * self.thickness / (1 - self.poisson_ratio**2)

    @property
    def bending_stiffness(self) -> float:
        """D = E t^3/(12 (1 - nu^2))."""
        return self.membrane_stiffness * self.thickness**2 / 12

    @property
    def decay_rate(self) -> float:
        """beta = (3 (1 - nu^2))^(1/4)/sqrt(a t): edge bending dies away as exp(-beta z)."""
        return math.sqrt(math.sqrt(3 * (1 - self.poisson_ratio**2)) / self.radius / self.thickness)


@dataclass(frozen=True)
class Silo(Cylinder):
    """An empty cylinder, free at the top, whose fixed base moves to and fro harmonically."""

    ground_amplitude: float
    ground_period: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(density=self.density, ground_period=self.ground_period)
        require_not_negative(ground_amplitude=self.ground_amplitude)

    @property
    def angular_frequency(self) -> float:
        """Of the ground, in rad/s."""
        return 2 * math.pi / self.ground_period

    @property
    def inertia_load(self) -> float:
        """Force per unit area of wall if it moved rigidly with the ground."""
        return self.density * self.thickness * self.ground_amplitude * self.angular_frequency**2


@dataclass(frozen=True)
class SeismicTank(Cylinder):
    """A full tank, free at the top, under a steady sideways acceleration of coefficient times g."""

    liquid_unit_weight: float
    seismic_coefficient: float
    base: str = "fixed"
    pressure_model: str = "housner"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_not_negative(
            liquid_unit_weight=self.liquid_unit_weight, seismic_coefficient=self.seismic_coefficient
        )
        require_choice("base", self.base, ("fixed", "hinged", "sliding"))
        require_choice("pressure_model", self.pressure_model, ("housner", "potential"))
