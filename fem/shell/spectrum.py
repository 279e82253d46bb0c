"""The lowest modes of a shell over all its harmonics."""

import math
from collections import Counter

from fem.model import Shell
from fem.results import Mode
from fem.shell.circles import Circles
from fem.shell.inertia import Flexibility
from fem.shell.liquid import find_basin
from fem.shell.vibration import first_mesh, inertia_on, natural_modes

_SCREENING_ORDER = 5
# A low order can only overestimate a frequency, and does so by far less than this.
_MARGIN = 1.03
_RISES_TO_STOP = 2
_MOST_HARMONICS = 1000


def lowest_modes(shell: Shell, count: int, accuracy: float) -> tuple[Mode, ...]:
    """Screen the harmonics at a low order, and solve in full only those that matter."""
    basin = find_basin(shell)
    screened: list[tuple[float, int]] = []
    limit, last, rises = math.inf, math.inf, 0
    for harmonic in range(_MOST_HARMONICS + 1):
        mesh = first_mesh(shell, basin, harmonic, 3 * count // 2)
        inertia = inertia_on(mesh, Circles(mesh.problem), basin, _SCREENING_ORDER)
        flexibilities, _ = Flexibility(inertia, _SCREENING_ORDER).dominant(count)
        frequencies = flexibilities[flexibilities > 0] ** -0.5
        screened = sorted([*screened, *((float(value), harmonic) for value in frequencies)])
        limit = _MARGIN * screened[:count][-1][0]
        # Bending round the hoop stiffens every part as n^2, so a steady rise does not turn back.
        rises = rises + 1 if harmonic > 2 and frequencies[0] > max(last, limit) else 0
        last = frequencies[0]
        if rises == _RISES_TO_STOP:
            break
    wanted = Counter(harmonic for value, harmonic in screened if value <= limit)
    modes = [m for n, many in wanted.items() for m in natural_modes(shell, n, many, accuracy)]
    return tuple(sorted(modes, key=lambda mode: mode.frequency.value)[:count])
