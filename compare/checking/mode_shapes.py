"""Tell from its shape which harmonic a mode belongs to."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from compare.checking.readings import Indices, TotalReading
from meshes.curves import Array
from meshes.surface import Frames

_SAME_FREQUENCY = 2e-4
_RIGID = 1e-3
_FEWEST_ROUND = 9


def number_modes(
    modes: Sequence[tuple[float, Indices, Array]],
    axes: Frames,
    r: Array,
    z: Array,
    angle: Array,
    notes: list[str],
) -> list[TotalReading]:
    """Number the modes within each harmonic. A cosine and sine pair counts once."""
    highest = max((frequency for frequency, _, _ in modes if frequency > 0), default=0.0)
    counts: Counter[tuple[int, bool | None]] = Counter()
    latest: dict[int, float] = {}
    found = []
    for frequency, at, vectors in sorted(modes, key=lambda mode: mode[0]):
        if not (np.isfinite(vectors).all() and np.isfinite(frequency)):
            found.append(TotalReading("frequency", np.nan, 0, 1))
            continue
        if frequency < _RIGID * highest:
            notes.append(f"ignored a mode at {frequency:.3g} Hz as a rigid motion")
            continue
        motion = np.einsum("pij,pj->pi", axes.motion[at], vectors)
        harmonic = _harmonic(motion, r[at], z[at], angle[at])
        if harmonic and frequency < latest.get(harmonic, 0) * (1 + _SAME_FREQUENCY):
            continue
        latest[harmonic] = frequency
        twists = None if harmonic else bool((motion**2).sum(axis=0).argmax() == 1)
        counts[harmonic, twists] += 1
        found.append(
            TotalReading("frequency", frequency, harmonic, counts[harmonic, twists], twists)
        )
    return found


def _harmonic(motion: Array, r: Array, z: Array, angle: Array) -> int:
    """The wave that best fits the circle of nodes through the largest displacement."""
    peak = int((np.linalg.norm(motion, axis=1) * r).argmax())
    circle = np.hypot(r - r[peak], z - z[peak]) < 5e-5 * max(r.max(), np.abs(z).max())
    theta, values = np.radians(angle[circle]), motion[circle]
    if len(theta) < _FEWEST_ROUND:
        return 0
    misfits = []
    for n in range(int(np.pi * (len(theta) - 1) / np.ptp(theta))):
        waves = np.column_stack([np.cos(n * theta), np.sin(n * theta)])
        misfits.append(np.linalg.norm(values - waves @ np.linalg.lstsq(waves, values)[0]))
    return int(np.argmin(misfits))
