"""How a fit's cost grows with the channels: ``python -m tests.benchmarks.channels``.

Each size is fitted in a process of its own, whose peak memory includes Python and the windows.
"""

import multiprocessing
import time
import warnings

import numpy as np

from ieit import GestureRecognizer
from tests.benchmarks.accuracy import print_table

WINDOWS, SAMPLES, GESTURES = 1400, 250, 7


def cost(channels, count):
    """The least CPU time of three fits, in seconds, and the process's peak memory in MB."""
    import resource  # which Windows lacks

    warnings.simplefilter("ignore")
    random, labels = np.random.default_rng(0), np.arange(count) * GESTURES // count
    windows = random.standard_normal((count, channels, SAMPLES))
    windows *= random.uniform(0.5, 2, (GESTURES, channels, 1))[labels]
    seconds = []
    for _ in range(3):
        start = time.process_time()
        GestureRecognizer(1000).fit(windows, labels)
        seconds.append(time.process_time() - start)
    return min(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def main():
    sizes = [(8, WINDOWS), (128, WINDOWS), (8, 10 * WINDOWS), (128, 4700)]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        costs = pool.starmap(cost, sizes, chunksize=1)
    rows = [
        [*map(str, size), f"{seconds:.2f}", f"{seconds / costs[0][0]:.1f}x", f"{peak:.0f}"]
        for size, (seconds, peak) in zip(sizes, costs, strict=True)
    ]
    print_table(["Channels", "Windows", "CPU, s", "Ratio", "Peak memory, MB"], rows)


if __name__ == "__main__":
    main()
