"""Recovered quantities as Legendre series on each element, with their errors."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fem.shell.apex import cores
from fem.shell.elements import Elements
from fem.shell.mesh import Mesh
from fem.shell.recovery import Solved, recover
from meshes.curves import Array

# A field below this part of what the stresses would give it counts as zero.
NEGLIGIBLE = 1e-10
_ROUND_OFF = 1e-13


@dataclass(frozen=True)
class Fields:
    """Arrays with the quantity first, then the element.

    A series runs to the ends of its element, which gives the limits on the axis and at a knife
    edge. ``scales`` are the sizes that go with the largest stress or displacement.
    """

    mesh: Mesh
    names: tuple[str, ...]
    series: Array
    errors: Array
    peaks: Array
    scales: Array

    @property
    def floors(self) -> Array:
        """The round-off in each quantity."""
        return _ROUND_OFF * self.scales

    def relative_errors(self, accuracy: float, least_peaks: Array | float = 0.0) -> Array:
        sizes = np.maximum(self.peaks.max(axis=1), least_peaks)
        sizes = np.maximum(sizes, NEGLIGIBLE / accuracy * self.scales)
        return self.errors / np.where(sizes > 0, sizes, 1)[:, None]


def fit_fields(elements: Elements, solved: Solved) -> Fields:
    """The error is the gap between the two orders, plus the last terms of the series."""
    table = elements.reference
    recovered = recover(elements, solved)
    values, rougher = np.array(list(recovered.values())).swapaxes(0, 1)
    _level_cores(elements, list(recovered), values, rougher)
    series = values @ table.to_legendre
    both = np.array([values, values - rougher])
    peaks, gaps = np.abs(np.concatenate([both, both @ table.to_ends], axis=-1)).max(axis=-1)
    errors = gaps + np.abs(series[..., -1]) + np.abs(series[..., -2])
    highest = peaks.max(axis=1)
    scales = _scales(elements, dict(zip(recovered, highest.tolist(), strict=True)), solved.thermal)
    noise = highest < NEGLIGIBLE * scales
    errors[noise] = np.maximum(errors[noise], peaks[noise])
    series[noise] = 0
    return Fields(elements.mesh, tuple(recovered), series, errors, peaks, scales)


def _level_cores(elements: Elements, names: list[str], *orders: Array) -> None:
    """Give the elements in the core of an apex the stresses at its edge."""
    mesh, stresses = elements.mesh, [not name.startswith(("u_", "rot")) for name in names]
    for segment, span in zip(mesh.problem.segments, mesh.spans, strict=True):
        for end, core in cores(mesh.problem, segment):
            count = int((np.abs(mesh.ends[1 - end, span] - end) < core * (1 + 1e-6)).sum())
            inside = (
                slice(span.stop - count, span.stop)
                if end
                else slice(span.start, span.start + count)
            )
            beside = inside.start - 1 if end else inside.stop
            for values in orders:
                edge = values[stresses, beside] @ elements.reference.to_ends[:, end]
                values[stresses, inside] = edge[:, None, None]
            orders[1][:, inside] = orders[0][:, inside]


def _scales(elements: Elements, peaks: Mapping[str, float], thermal: Array) -> Array:
    t, modulus = float(elements.at.thickness.max()), float(elements.modulus.max())
    stress = max(peak for name, peak in peaks.items() if name.startswith("sigma"))
    if thermal.any():
        # Free expansion leaves no stress to measure by.
        strain = np.abs(thermal[..., 0]) + np.abs(thermal[..., 3]) * elements.at.thickness
        stress = max(stress, float((elements.modulus * strain).max()))
    size = elements.problem.size
    moved = max(peak for name, peak in peaks.items() if name.startswith("u_"))
    moved = max(moved, stress / modulus * min(size, float(elements.at.r.max())))
    by_kind = {
        "u": moved,
        "rotation": max(moved / size, stress / modulus),
        "N": stress * t,
        "Q": stress * t,
        "M": stress * t**2,
        "sigma": stress,
    }
    return np.array([by_kind[name.partition("_")[0]] for name in peaks])
