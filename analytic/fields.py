"""What every solution returns: arrays named and signed as in docs/conventions.md, in SI."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Fields = dict[str, Array]
Profile = Callable[[ArrayLike], Fields]
"""A solved case: give it stations from 0 to 1, and it returns the fields there."""


def face_stresses(direction: str, membrane: Array, bending: Array) -> Fields:
    """Stresses on both faces along ``s`` or ``theta``, from N/t and 6M/t^2."""
    return {
        f"sigma_{direction}_outer": membrane + bending,
        f"sigma_{direction}_inner": membrane - bending,
    }


def von_mises(stresses: Fields, shear_outer: ArrayLike = 0, shear_inner: ArrayLike = 0) -> Fields:
    """Equivalent stress on both faces, the greatest round the circumference.

    Direct stresses peak where the shear vanishes and the reverse, so the larger of the two governs.
    """
    equivalent = {}
    for face, shear in (("outer", shear_outer), ("inner", shear_inner)):
        along, hoop = stresses[f"sigma_s_{face}"], stresses[f"sigma_theta_{face}"]
        direct = np.sqrt(along**2 - along * hoop + hoop**2)
        equivalent[f"von_mises_{face}"] = np.maximum(direct, np.sqrt(3) * np.abs(shear))
    return equivalent
