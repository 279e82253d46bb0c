"""Harmonics summed at an angle."""

import numpy as np
from numpy.typing import ArrayLike

from fem.errors import ModelError
from fem.loads.waves import ODD_QUANTITIES
from fem.results import Response, Sample
from fem.stresses import with_von_mises
from meshes.curves import Array


def superpose(response: Response, angle: ArrayLike, segment: str, stations: ArrayLike) -> Sample:
    """A series that was cut off is uncertain by as much as its upper half moves the sum."""
    angles = np.asarray(angle, float)
    if not np.isfinite(angles).all():
        raise ModelError("an angle is not finite; give degrees")
    waves = sorted(response.waves, reverse=True)
    values: dict[str, Array] = {}
    errors: dict[str, Array] = {}
    tails: dict[str, Array] = {}
    for wave in waves:
        sample = response.waves[wave].sample(segment, stations)
        factors = wave.factors(angles)
        in_tail = response.truncated and 2 * wave.harmonic > waves[0].harmonic
        for name, amplitude in sample.values.items():
            if name.startswith("von_mises"):
                continue
            factor = factors[name in ODD_QUANTITIES]
            values[name] = values.get(name, 0.0) + amplitude * factor
            errors[name] = errors.get(name, 0.0) + sample.errors[name] * np.abs(factor)
            if in_tail:
                tails[name] = np.maximum(tails.get(name, 0.0), np.abs(values[name]))
    summed = Sample(values, {name: error + tails.get(name, 0.0) for name, error in errors.items()})
    return with_von_mises(summed, in_phase=True) if "N_theta" in values else summed
