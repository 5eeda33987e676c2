"""What a batch costs: ``python -m tests.benchmarks.batch``."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from ieit._files import notebooks_folder
from ieit.cli._warm import warm_up
from tests.batch.making import notebook, plan

EMPTY_RUNS = 10


def seconds(path, out, jobs):
    command = [sys.executable, "-m", "ieit", "batch", path, "--out", out, f"--jobs={jobs}"]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def overhead(folder):
    """What each further run adds, so that the command's own start does not count."""
    notebook(folder / "empty.ipynb", "n = 0")
    times = []
    for count in (1, 1 + EMPTY_RUNS):
        path = plan(folder, f'notebook = "empty.ipynb"\ngrid.n = {list(range(count))}')
        times.append(seconds(path, folder / f"empty-{count}", jobs=1))
    return (times[1] - times[0]) / EMPTY_RUNS


def main():
    warm_up()
    example, load = notebooks_folder() / "batch/example.toml", psutil.getloadavg()[0]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        empty = overhead(folder)
        one, two = (seconds(example, folder / str(jobs), jobs) for jobs in (1, 2))
        again = seconds(example, folder / "2", 2)
    print(f"Load before the start: {load:.1f}\n")
    print("| Measure | Result |\n|---|---|")
    print(f"| Overhead per run: an empty notebook, with its report | {empty:.1f} s |")
    print(f"| `example.toml`, 12 runs, `--jobs 1` | {one:.0f} s |")
    print(f"| The same on two cores | {two:.0f} s |")
    print(f"| Speed-up | {one / two:.2f} |")
    print(f"| The same command again, with nothing to do | {again:.0f} s |")


if __name__ == "__main__":
    main()
