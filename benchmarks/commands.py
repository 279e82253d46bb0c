"""Time whole commands, and long sweeps: ``python benchmarks/commands.py [ROWS]``. Needs Unix."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

COMMANDS = {
    "--help": 0.3,
    "run tank-tapered --methods sakai-1954,sakai-1954-eq26,exact,shell": 1.5,
    "run tank-tapered": None,
    "report tank-tapered --out report": 10,
    "report silo-sakai-1953-tower --out report": 10,
    "report shell-water-tower --out report": 10,
    "suite": 30,
}


def measure(arguments: str, folder: str) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    command = [sys.executable, "-m", "compare", *arguments.split()]
    process = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"shellproof {arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        print("| Command | Time | Memory | Target |\n|---|---|---|---|")
        for arguments, target in COMMANDS.items():
            seconds, memory = statistics.median_low(measure(arguments, folder) for _ in range(3))
            outcome = f"{target} s: {'met' if seconds < target else 'missed'}" if target else ""
            print(f"| `{arguments}` | {seconds:.2f} s | {memory:.0f} MB | {outcome} |", flush=True)
        print("\n| Rows | Cores | Time | Memory |\n|---|---|---|---|")
        for count, jobs in ((rows // 10, 1), (rows // 10, 2), (rows, 1), (rows, 2)):
            vary = f"--vary thickness=0.05:0.3:{count} --methods shell --jobs {jobs}"
            seconds, memory = measure(f"sweep tank-uniform {vary} --out rows.csv", folder)
            print(f"| {count:,} | {jobs} | {seconds:.1f} s | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
