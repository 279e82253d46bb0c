"""Solving harmonic after harmonic, until an endless series has converged."""

import math
from collections.abc import Iterable

import numpy as np

from fem.errors import ModelError
from fem.loads.concentrated import PointForce
from fem.loads.waves import Wave
from fem.model import Shell
from fem.shell.mesh import graded_mesh
from fem.shell.problem import shell_problem
from fem.shell.statics import Answer, solve_adaptively
from meshes.curves import Array

_FEWEST = 16
_MOST = 1024
# The upper half of a series whose terms fall as the cube is three times all that follows.
_HALF_OVER_TAIL = 3


class Series:
    """The answers so far. A wave with no load is left out."""

    def __init__(self, shell: Shell, accuracy: float) -> None:
        self._shell, self._accuracy = shell, accuracy
        self.answers: dict[Wave, Answer] = {}
        self.warnings: list[str] = []
        self.truncated = False

    def add(self, harmonics: Iterable[int], least_peaks: Array | float = 0.0) -> None:
        shell = self._shell
        for harmonic in sorted(set(harmonics)):
            if harmonic < 0:
                raise ModelError(f"a harmonic is {harmonic}; give 0, 1, 2, ...")
            for wave in dict.fromkeys((Wave(harmonic), Wave(harmonic, harmonic > 0))):
                loading = shell.loading(wave)
                if wave in self.answers or loading.is_empty(shell.segments):
                    continue
                mesh = graded_mesh(shell_problem(shell, loading, shell.load_period))
                if shell.load_period:
                    from fem.shell.resonance import check_resonance

                    self.warnings += check_resonance(mesh)
                self.answers[wave] = solve_adaptively(mesh, self._accuracy, least_peaks)

    def extend(self) -> None:
        """Double the harmonics until the rest is below the square root of the accuracy.

        Such a series converges algebraically, so the accuracy itself would take thousands.
        """
        wanted, last, rest = math.sqrt(self._accuracy), _FEWEST, 0.0
        self.add(range(last // 2 + 1))
        while True:
            peaks = self._peaks(self.answers).max(axis=0) if self.answers else 0.0
            self.add(range(last // 2 + 1, last + 1), peaks)
            upper = [wave for wave in self.answers if last // 2 < wave.harmonic <= last]
            self.truncated = bool(upper)
            rest = self._rest(upper) if upper else 0.0
            if (upper and rest <= wanted) or last >= _MOST:
                break
            last *= 2
        if rest > wanted:
            self.warnings.append(
                f"the series round the circumference is still uncertain by {rest:.1g} of its peak "
                f"at harmonic {_MOST}, where it stops; spread the load more smoothly"
            )

    def _peaks(self, waves: Iterable[Wave]) -> Array:
        """(wave, quantity)"""
        return np.array([self.answers[wave].best.fields.peaks.max(axis=1) for wave in waves])

    def _rest(self, upper: list[Wave]) -> float:
        """What is left of the displacements, and of the stresses where they are finite."""
        names = self.answers[upper[0]].best.fields.names
        is_singular = any(isinstance(load, PointForce) for load in self._shell.loads)
        whole, half = self._peaks(self.answers).sum(axis=0), self._peaks(upper).sum(axis=0)
        shares = [0.0]
        for family in ("u_",) if is_singular else ("u_", "sigma_"):
            own = [name.startswith(family) for name in names]
            shares.append(float(half[own].max() / (whole[own].max() or 1)))
        return max(shares) / _HALF_OVER_TAIL
