"""Variation round the circumference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.errors import ModelError
from meshes.curves import Array

# Quantities that go with sin(n theta) when the others go with cos(n theta).
ODD_QUANTITIES = frozenset(
    {"u_theta", "N_stheta", "M_stheta", "sigma_stheta_outer", "sigma_stheta_inner"}
)


class Wave(NamedTuple):
    """One term of a Fourier series round the shell.

    A ``sine`` term is the cosine term of the same harmonic turned through 90/n degrees. It
    appears only when the load is not symmetric about theta = 0.
    """

    harmonic: int
    sine: bool = False

    def factors(self, angle: Array | float) -> tuple[Array, Array]:
        """What multiplies the amplitudes at ``angle`` degrees: most of them, then the odd ones."""
        phase = np.radians(self.harmonic * np.asarray(angle, float) - 90 * self.sine)
        return np.cos(phase), np.sin(phase) if self.harmonic else np.ones_like(phase)

    @property
    def weight(self) -> float:
        """The integral of a factor's square round the circle."""
        return math.pi if self.harmonic else 2 * math.pi


@dataclass(frozen=True)
class Around:
    """A factor tabulated against the angle in degrees, and linear between the rows.

    A table from 0 to 180 is mirrored. Any other is closed round to its first row.
    """

    table: Sequence[tuple[float, float]]

    def __post_init__(self) -> None:
        angles = [angle for angle, _ in self.table]
        if len(angles) < 2 or min(np.diff(angles)) <= 0 or angles[-1] - angles[0] > 360:
            raise ModelError(
                f"the angles round the circumference are {angles}; "
                "give two or more, increasing, within one turn"
            )

    @cached_property
    def _closed(self) -> tuple[Array, Array]:
        angles, factors = np.array(self.table, float).T
        if angles[0] == 0 and angles[-1] == 180:
            angles, factors = np.r_[angles, 360 - angles[-2::-1]], np.r_[factors, factors[-2::-1]]
        if angles[-1] - angles[0] < 360:
            angles, factors = np.r_[angles, angles[0] + 360], np.r_[factors, factors[0]]
        return np.radians(angles), factors

    def coefficient(self, wave: Wave) -> float:
        """The Fourier coefficient, integrated exactly."""
        angles, factors = self._closed
        n = wave.harmonic
        if n == 0:
            return float(np.trapezoid(factors, angles)) / wave.weight
        turn = np.exp(1j * n * angles)
        slopes = np.diff(factors) / np.diff(angles)
        integral = (factors[-1] - factors[0]) * turn[0] / (1j * n) + slopes @ np.diff(turn) / n**2
        value = float(integral.imag if wave.sine else integral.real) / wave.weight
        return value if abs(value) > 1e-13 * np.abs(factors).max() else 0.0
