"""The cylinders that can be solved. All values are SI."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real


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
        self._require_positive("radius", "height", "thickness", "youngs_modulus")
        self._require_positive("density", or_zero=True)
        if not (isinstance(self.poisson_ratio, Real) and -1 < self.poisson_ratio <= 0.5):
            raise ValueError(
                f"poisson_ratio is {self.poisson_ratio!r}; give a number above -1 and up to 0.5"
            )
        if self.thickness >= 2 * self.radius:
            raise ValueError(
                f"thickness is {self.thickness!r}, which leaves no bore at radius {self.radius!r};"
                " give less than twice the radius, in the same unit"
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

    def _require_positive(self, *names: str, or_zero: bool = False) -> None:
        for name in names:
            value = getattr(self, name)
            is_number = isinstance(value, Real) and math.isfinite(value)
            if not (is_number and (value > 0 or (or_zero and value == 0))):
                expected = "zero or more" if or_zero else "above zero"
                raise ValueError(f"{name} is {value!r}; give a finite number {expected}, in SI")


@dataclass(frozen=True)
class Silo(Cylinder):
    """An empty cylinder, free at the top, whose fixed base moves to and fro harmonically."""

    ground_amplitude: float
    ground_period: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("density", "ground_period")
        self._require_positive("ground_amplitude", or_zero=True)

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
        self._require_positive("liquid_unit_weight", "seismic_coefficient", or_zero=True)
        require_choice("base", self.base, ("fixed", "hinged", "sliding"))
        require_choice("pressure_model", self.pressure_model, ("housner", "potential"))


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    """Refuse a word that is not among the choices."""
    if value not in choices:
        raise ValueError(f"{name} is {value!r}; choose one of {', '.join(choices)}")
