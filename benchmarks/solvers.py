"""Time the solvers alone, in process: ``python benchmarks/solvers.py``."""

import timeit
import tracemalloc
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import compare
import fem

CASES = (
    "tank-tapered",
    "silo-sakai-1953-tower",
    "seismic-fixed",
    "cone-tank-tapered",
    "ring-ellipse",
)


def corrugated(segments: int) -> fem.Shell:
    """A wall with a kink at every joint, so that each segment has two edge layers."""
    corners = [(5 + 0.05 * (k % 2), 0.25 * k) for k in range(segments + 1)]
    walls = [fem.Segment(f"{k}", fem.Line(*corners[k : k + 2]), 0.01) for k in range(segments)]
    support, wind = fem.Support(corners[0], fem.FIXED), fem.Pressure(1e3, harmonic=2)
    return fem.Shell(walls, fem.Material(200e9, 0.3), [support], [wind])


def main() -> None:
    print("| Case | `shell` | `solid` |\n|---|---|---|")
    for name in CASES:
        runs = (partial(compare.run, compare.load(name), [method]) for method in ("shell", "solid"))
        shell, solid = (1e3 * np.median(timeit.repeat(run, number=1, repeat=7)) for run in runs)
        print(f"| `{name}` | {shell:.1f} ms | {solid:.0f} ms |")
    print("\n| Segments | Time for one harmonic | Memory |\n|---|---|---|")
    for segments in (50, 200, 800):
        solve = partial(fem.solve, corrugated(segments))
        seconds = np.median(timeit.repeat(solve, number=1, repeat=3))
        tracemalloc.start()
        solve()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"| {segments} | {seconds:.2f} s | {peak / 1e6:.0f} MB |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
