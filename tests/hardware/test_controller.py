import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ieit_hardware import Controller, Decision, MotionTest


def decisions(letters):
    """Ten a second: a letter is a gesture, "r" being rest; "?" is unknown and "_" a gap."""
    return [
        Decision(tick / 10, None if letter in "?_" else letter, None if letter == "_" else [1.0])
        for tick, letter in enumerate(letters)
    ]


def accepted(controller, letters):
    return "".join(controller.update(decision) or "-" for decision in decisions(letters))


@pytest.mark.parametrize(
    ("options", "letters", "expected"),
    [
        ({"vote": 3, "dwell": 0}, "rrrarraaarr", "-rrrrrraaar"),
        ({"vote": 1, "dwell": 0.2}, "aaabbabbbb", "--aaaaaabb"),
        ({"vote": 3, "dwell": 0}, "aa???b?b??", "-aaaaaabbb"),
        ({"vote": 3, "dwell": 0}, "aaa_aaa", "-aa--aa"),
        ({"vote": 1, "dwell": 0, "via_rest": True}, "arabbrb", "-raaarb"),
    ],
    ids=["vote", "dwell", "unknown", "gap", "via rest"],
)
def test_what_the_hand_is_given(options, letters, expected):
    assert accepted(Controller(rest="r", **options), letters) == expected


def test_states():
    controller, states = Controller(vote=1, dwell=0.1, rest="r"), []
    for decision in decisions("rraa?_"):
        controller.update(decision)
        states.append(controller.state)
    assert states == ["dwell", "rest", "dwell", "active", "unsure", "no signal"]


@given(st.text("rab?_", max_size=40), st.integers(1, 5), st.sampled_from([0, 0.1, 0.3]))
def test_a_movement_starts_only_on_a_decision_for_it(letters, vote, dwell):
    output = accepted(Controller(vote, dwell, "r"), letters)
    for letter, before, now in zip(letters, "-" + output, output, strict=False):
        assert now == "-" if letter == "_" else now in (before, letter)


@given(st.text("rab?_", max_size=20))
def test_only_resuming_ends_a_stop(letters):
    controller = Controller(vote=3, dwell=0)
    accepted(controller, "aaa")
    controller.stop()
    assert set(accepted(controller, letters + "aaa")) == {"-"}
    controller.resume()
    assert accepted(controller, "aa") == "-a"


def test_motion_test_times_worked_by_hand():
    test = MotionTest(["a"], 3, needed=0.3, limit=1, pause=0.2)
    controller = Controller(vote=1, dwell=0.1, rest="r")
    assert math.isnan(test.completion_rate)
    attempts = ["rr?aaaa", "bbbbbbbbaa", "bbbb___bbbbbb"]
    for decision in decisions("r" + "".join(f"rr{letters}" for letters in attempts)):
        controller.update(decision)
        test.update(decision, controller)
    times = np.array([attempt[1:] for attempt in test.attempts], dtype=float)
    np.testing.assert_allclose(times, [[0.3, 0.5], [1.0, np.nan], [np.nan, np.nan]])
    summary = test.completion_rate, test.selection_time, test.completion_time
    assert summary == pytest.approx((1 / 3, 0.65, 0.5))
    assert test.prompt.phase == "done"
