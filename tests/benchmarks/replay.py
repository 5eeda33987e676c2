"""Continuous recordings through the live path: python -m tests.benchmarks.replay DATA [--sweep]

``myo-continuous`` has two sittings of one person, with a file for each gesture in which rest and
the gesture alternate every five seconds. The model is trained on the first sitting and run on the
second, whose first ten seconds of each file serve only for recalibration. ``--sweep`` compares
controller settings within the first sitting alone; the defaults rest on that table only.

The labels are the cues on the screen, so a delay includes the person's reaction.
"""

import sys
from itertools import pairwise, product
from pathlib import Path

import numpy as np

import ieit
from ieit.signals.windows import sliding_windows
from ieit_hardware import Control, Controller, open_device

GESTURES = ("rest", "flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist")
RATE, STEP = 200, 0.05
REACTION = 1.0  # seconds after a cue in which the hand may still be doing the last one
MEASURES = "Median delay, s | Missed gestures | False activations a minute |"


def sitting(folder, number, start=0, stop=None):
    """The seconds from ``start`` to ``stop`` of each file of a sitting."""
    home = Path(folder) / "myo-continuous" / f"12345-{number}"
    span = slice(start * RATE, stop and stop * RATE)
    tables = [np.loadtxt(home / f"{index}.txt", int, delimiter=",")[span] for index in range(8)]
    return [
        ieit.Recording(rows[:, :8], RATE, labels=np.take(GESTURES, rows[:, 8])) for rows in tables
    ]


def labeled_windows(recordings):
    data = ieit.Dataset.from_recordings(recordings, step=0.1, skip=REACTION)
    return data.windows, data.labels


def replay(model, recording):
    """The decisions of the live path, and how many of them differ from the offline ones."""
    decisions = []
    with (
        open_device(recording, realtime=False) as device,
        Control(device, model, step=STEP, on_decision=lambda new, _: decisions.append(new)) as run,
    ):
        run.wait()
    offline = model.decide(
        sliding_windows(recording.samples, model.window_size_, round(STEP * RATE))
    )
    pairs = zip(decisions, offline, strict=True)
    return decisions, sum(live.gesture != gesture for live, gesture in pairs)


def score(recordings, runs, **settings):
    """Table cells for a controller with these settings.

    A gesture is missed if the controller never accepts it during its cue. A false activation is
    the acceptance of a gesture, other than rest, that was not cued in the last second.
    """
    delays, false, minutes = [], 0, 0.0
    for recording, decisions in zip(recordings, runs, strict=True):
        controller = Controller(**settings)
        accepted = np.array([controller.update(decision) or "" for decision in decisions])
        ends = np.array([round(decision.time * RATE) for decision in decisions])
        for start, stop, label in recording.segments():
            if label != "rest":
                hits = ends[(accepted == label) & (ends > start) & (ends <= stop)]
                delays.append((hits[0] - start) / RATE if len(hits) else np.nan)
        for (before, gesture), end in zip(pairwise(["", *accepted]), ends, strict=True):
            cued = recording.labels[max(0, end - round(REACTION * RATE)) : end]
            false += gesture not in (before, "rest", *cued)
        minutes += recording.duration / 60
    missed = f"{np.isnan(delays).sum()} of {len(delays)}"
    return f"{np.nanmedian(delays):.2f} | {missed} | {false / minutes:.1f} |"


def train(recordings):
    return ieit.GestureRecognizer(rate=RATE).fit(*labeled_windows(recordings))


def across_sittings(folder):
    model, recordings = train(sitting(folder, 1)), sitting(folder, 2, start=10)
    print(f"| Model | Controller | Decisions unlike offline | {MEASURES}\n" + "|---" * 6 + "|")
    for name in ("as trained", "recalibrated"):
        if name == "recalibrated":
            model.recalibrate(*labeled_windows(sitting(folder, 2, stop=10)))
        runs, unlike = zip(*(replay(model, recording) for recording in recordings), strict=True)
        for controller, settings in (("default", {}), ("none", {"vote": 1, "dwell": 0})):
            agreement = f"{sum(unlike)} of {sum(map(len, runs))}"
            print(f"| {name} | {controller} | {agreement} | {score(recordings, runs, **settings)}")


def sweep(folder):
    model, recordings = train(sitting(folder, 1, stop=30)), sitting(folder, 1, start=30)
    runs = [replay(model, recording)[0] for recording in recordings]
    print(f"| Vote | Dwell, s | {MEASURES}\n" + "|---" * 5 + "|")
    for vote, dwell in product((1, 3, 5, 7), (0, 0.05, 0.1, 0.2, 0.3)):
        print(f"| {vote} | {dwell} | {score(recordings, runs, vote=vote, dwell=dwell)}")


if __name__ == "__main__":
    (sweep if "--sweep" in sys.argv else across_sittings)(sys.argv[1])
