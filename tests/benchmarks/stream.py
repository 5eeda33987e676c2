"""Eight channels at 2 kHz over a pseudo-terminal: python -m tests.benchmarks.stream [MINUTES]

The board is a process of its own and drops what the computer has no room for. Its samples are a
ramp, so any loss shows. They are recorded to disk, read by a second reader, and copied for a scope.
"""

import multiprocessing
import sys
import tempfile
from pathlib import Path

import numpy as np
import psutil

from ieit.data.recording_file import read_recording
from ieit_hardware import Recorder, open_device
from tests.hardware.board import Board, Ramp, is_ramp

CHANNELS, RATE = 8, 2000


def serve(folder, pipe):
    with Board(folder, Ramp(CHANNELS, RATE), "ieit") as board:
        pipe.send(board.port)
        pipe.recv()


def watch(device, recorder):
    """Print a row for each minute. Returns whether the reader saw an unbroken ramp."""
    process, unbroken, last = psutil.Process(), True, np.empty((0, CHANNELS))
    process.cpu_percent()
    print("| Seconds | Samples | Lost | Measured rate, Hz | Memory, MB | CPU, % of a core |")
    print("|---|---|---|---|---|---|")
    minute = 1
    while not recorder.wait(0.05):
        device.latest(1.0)
        last = np.concatenate([last[-1:], device.read()])
        unbroken &= is_ramp(last)
        if recorder.seconds >= 60 * minute:
            minute += 1
            report(device, recorder, process)
    report(device, recorder, process)
    return unbroken


def report(device, recorder, process):
    print(
        f"| {recorder.seconds:.0f} | {device.count} | {device.lost} | {device.measured_rate:.0f} "
        f"| {process.memory_info().rss / 1e6:.1f} | {process.cpu_percent():.0f} |",
        flush=True,
    )


def main(minutes):
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "stream.csv"
        ours, theirs = multiprocessing.Pipe()
        multiprocessing.Process(target=serve, args=(path.parent, theirs), daemon=True).start()
        with (
            open_device(ours.recv(), "ieit") as device,
            Recorder(device, path, seconds=60 * minutes) as recorder,
        ):
            unbroken = watch(device, recorder)
        ours.send("stop")
        samples = read_recording(path).samples
    print(f"\nThe reader saw every sample in order: {unbroken}.")
    print(f"The file holds {len(samples)} samples, every one in order: {is_ramp(samples)}.")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 10)
