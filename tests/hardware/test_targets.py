import csv
import math

import numpy as np
import pytest

import ieit
from ieit_hardware import (
    Control,
    Controller,
    Decision,
    FittsTest,
    Grips,
    Hand,
    LiveSetup,
    TACTest,
    open_device,
)
from tests.hardware.board import eventually


@pytest.fixture(scope="module")
def player():
    with LiveSetup() as setup:
        setup.train_on_simulation()
        return setup.model


def play(test, moves):
    """Each move is a gesture and its steps of 0.15 s, which go 0.1 each at full intensity."""
    controller, time = Controller(), 0.0
    for gesture, steps in [("rest", 2), *moves]:
        for _step in range(steps):
            controller.state, controller.gesture, controller.intensity = "active", gesture, 1.0
            test.update(Decision(time := time + 0.15, gesture, [1.0]), controller)


def test_the_measures_worked_by_hand(tmp_path):
    test = FittsTest(["a", "b"], 2, dwell=0.6, limit=3, pause=0.1, seed=1)
    (distance, _zero), width = test.target
    assert (distance, width) == (0.5, 0.36)
    # Through the target, from 0.4 to 0.6, out to 0.8, and back to 0.6; then nothing.
    play(test, [("b", 8), ("a", 2), ("rest", 3 + 1 + 20)])
    hit, missed = test.attempts
    bits = math.log2(0.5 / 0.36 + 1)
    assert hit == pytest.approx((0.5, 0.36, bits, 1.95, 0.5 / 1.0, 1, bits / 1.35))
    assert missed[3:] == (None, None, 0, None)
    assert (test.completion_rate, test.overshoots, test.throughput) == (0.5, 0.5, hit.throughput)
    test.save(tmp_path / "results.csv")
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text("utf-8-sig").splitlines()))
    assert [row["completion_time"] for row in rows] == ["1.95", ""]


def test_every_finger_must_be_within_the_tolerance():
    test = TACTest({"fist": [1] * 5, "point": [1, 0, 1, 1, 1]}, 1, dwell=0.3, pause=0.1)
    wanted = test.prompt.gesture
    play(test, [("point" if wanted == "fist" else "fist", 3), ("rest", 5)])
    assert (test.attempts, test.held) == ([], 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: FittsTest(["fist", "open", "pinch", "point"], 4),
        lambda: TACTest({name: Grips()[name] for name in ("fist", "open", "pinch")}, 1),
    ],
    ids=["fitts", "tac"],
)
def test_the_simulated_arm_plays_through_the_recognizer_and_the_results_are_kept(
    player, make, tmp_path, monkeypatch
):
    monkeypatch.setenv("IEIT_LIBRARY", str(tmp_path))
    with LiveSetup(open_device("simulated", realtime=False)) as setup:
        setup.use(player)
        setup.start_task(test := make())
        eventually(lambda: list(tmp_path.glob("results/*.csv")))
    assert test.completion_rate >= 0.6
    assert 0.3 < test.path_efficiency < 1.6
    assert next(tmp_path.glob(f"results/*{test.name}.csv")).read_bytes() == test.to_csv()


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: FittsTest(["fist"]), "two gestures besides rest"),
        (lambda: FittsTest({"left": "a", "north": "b"}), "got 'north'"),
        (lambda: TACTest({"half": [0.5] * 5}), "too close"),
    ],
)
def test_mistakes(mistake, words):
    with pytest.raises(ieit.IEITError, match=words):
        mistake()


class Traced(Hand):
    def __init__(self):
        super().__init__()
        self.bends = []

    def move(self, grip):
        self.bends.append(grip.thumb)
        super().move(grip)


def closing(model, effort):
    """The thumb's targets during a second of fist and a second of rest."""
    arm = ieit.SimulatedArm()
    recording = arm.record(["rest", "fist", "rest"], repetitions=1, seconds=1, efforts=[effort])
    with (
        open_device(recording, realtime=False) as device,
        Control(device, model, hand := Traced(), proportional=True) as control,
    ):
        control.wait(60)
    return hand.bends


def test_a_harder_gesture_moves_the_hand_faster_and_rest_leaves_it(player):
    gentle, hard = closing(player, 0.7), closing(player, 1.4)
    assert 0.2 < gentle[-1] < hard[-1] < 1
    assert 1.4 * np.median(np.diff(gentle)) < np.median(np.diff(hard))
    assert min(np.diff(gentle)) > 0
