"""Record, recognize and adapt at once, for an hour: python -m tests.benchmarks.soak [MINUTES]

The board is a process of its own on a pseudo-terminal, and drops what the computer has no room
for. It plays a round of the simulated arm over and over, and turns the band by one electrode in
each sixth of the run. So each sample, its gesture and the moment when it was due are known.
"""

import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import ieit
from ieit_hardware import LiveAdapter, LiveSetup, open_device
from tests.hardware.board import Board

CHANNELS, RATE, GESTURES = 8, 1000, ["rest", "fist", "open", "pinch"]
ROWS, TURNS = 12, 6
SETTLING = RATE  # samples after a change of gesture that are not scored


def performed(seed, repetitions):
    """Counts of a 10-bit converter, and the gesture of each."""
    arm, names = ieit.SimulatedArm(CHANNELS, RATE, seed), GESTURES * repetitions
    blocks = []
    for arm.gesture in names:
        blocks.append(arm.read(3 * RATE))
    counts = np.clip(512 + 200 * np.concatenate(blocks), 0, 1023).round().astype(int)
    return counts, np.repeat(names, 3 * RATE)


class Performance:
    """What the board sends, by the number of the sample."""

    channels, rate = CHANNELS, RATE

    def __init__(self, minutes):
        self.counts, self.gestures = performed(seed=2, repetitions=5)
        self._per_turn, self._sent = round(60 * RATE * minutes / TURNS), 0

    def at(self, numbers):
        turns = np.minimum(numbers // self._per_turn, TURNS - 1)
        electrodes = (np.arange(CHANNELS) - turns[:, None]) % CHANNELS
        return self.counts[numbers[:, None] % len(self.counts), electrodes]

    def read(self, count):
        self._sent += count
        return self.at(np.arange(self._sent - count, self._sent))

    def number_of(self, samples):
        """Of the first of these samples, which come from the first round."""
        sent = self.at(np.arange(len(self.counts)))
        starts = np.flatnonzero((sent == samples[0]).all(axis=1))
        return next(at for at in starts if np.array_equal(sent[at : at + len(samples)], samples))


def serve(folder, performance, pipe):
    with Board(folder, performance, "ieit") as board:
        pipe.send((board.port, board.awake_at))
        pipe.recv()


class Log:
    """The delay of each decision and whether the accepted gesture was right, since the last row."""

    def __init__(self, setup, performance, began):
        self._setup, self._performance, self._began = setup, performance, began
        self._first = performance.number_of(setup.device.latest(60)[:20])
        self._process, self._notes, self.adaptations = psutil.Process(), [], 0
        self._process.cpu_percent()
        setup.control._on_decision = self._note
        setup.observe(self._count_adaptation, "trained")

    def _note(self, decision, controller):
        control, gestures = self._setup.control, self._performance.gestures
        behind = control._live._count - round(decision.time * RATE)
        number = self._first + control._reader.position - behind
        made, earlier = gestures[np.array([number, number - SETTLING]) % len(gestures)]
        is_right = controller.gesture == made if made == earlier else np.nan
        self._notes.append((time.monotonic() - self._began - number / RATE, is_right))

    def _count_adaptation(self, _change):
        self.adaptations += 1

    def print_row(self):
        notes, self._notes = self._notes, []
        (delays, right), setup = np.array(notes).T, self._setup
        cells = (
            f"{setup.recorder.seconds / 60:.1f}",
            setup.device.lost,
            len(delays),
            *(f"{delay:.0f}" for delay in 1000 * np.percentile(delays, [50, 99, 100])),
            self.adaptations,
            f"{np.nanmean(right):.1%}",
            f"{self._process.memory_info().rss / 1e6:.1f}",
            f"{self._process.cpu_percent():.0f}",
        )
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def trained_model():
    counts, labels = performed(seed=1, repetitions=8)
    recording = ieit.Recording(counts, RATE, labels=labels, unit="counts")
    model = ieit.train(recording, step=0.1, layout="ring").model
    model.adapt(ieit.Dataset.from_recordings(recording).windows).undo()  # compiles its kernels
    return model


def soak(setup, log, path, minutes):
    print(
        "| Minute | Lost | Decisions | Delay: median, ms | 99% | worst | Adaptations "
        "| Gesture right | Memory, MB | CPU, % of a core |\n" + "|---" * 10 + "|"
    )
    with LiveAdapter(setup) as adapter:
        adapter.continuous = True
        setup.record(None, path, seconds=60 * minutes)
        for row in range(1, ROWS + 1):
            while setup.recorder.seconds < 60 * minutes * row / ROWS and setup.is_recording:
                setup.recorder.wait(0.1)
                setup.device.latest(2.0)  # as a scope does
            log.print_row()


def main(minutes):
    model, performance = trained_model(), Performance(minutes)
    processes = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as name:
        path, (ours, theirs) = Path(name) / "soak.csv", processes.Pipe()
        processes.Process(
            target=serve, args=(path.parent, performance, theirs), daemon=True
        ).start()
        port, began = ours.recv()
        with LiveSetup(open_device(port, "ieit")) as setup:
            setup.use(model)
            soak(setup, Log(setup, performance, began), path, minutes)
        ours.send("stop")
        samples = ieit.read(path).samples
    sent = performance.at(performance.number_of(samples[:20]) + np.arange(len(samples)))
    wrong = np.count_nonzero((samples != sent).any(axis=1))
    print(f"\nThe file holds {len(samples)} samples, of which {wrong} differ from those sent.")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 60)
