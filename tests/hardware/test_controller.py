import copy
import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

from ieit import IEITError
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


def weighed(letters, lead=1.0, **options):
    """Twenty a second, as the default controller takes them."""
    controller = Controller(rest="r", **options)
    stream = [
        Decision(tick / 20, None if letter == "?" else letter, [lead, 0])
        for tick, letter in enumerate(letters)
    ]
    return "".join(controller.update(each) or "-" for each in stream), controller


def test_evidence_outlasts_a_flicker_and_ignores_a_burst():
    assert "a" not in weighed("r" * 9 + "aaar" + "r" * 3 + "aaa" + "r" * 5)[0]
    assert weighed("r" * 9 + "aaa?aaaaa")[0].endswith("a")


def test_rest_undoes_evidence_and_unknown_does_not():
    assert weighed("r" * 12 + "a??" * 4)[0].endswith("a")
    assert "a" not in weighed("r" * 12 + "arr" * 9)[0]


def test_a_suspect_signal_undoes_evidence():
    controller = Controller(rest="r")
    stream = [Decision(tick / 20, "a", [1, 0], trusted=tick % 3 == 0) for tick in range(40)]
    assert {controller.update(each) for each in stream} == {None}


def test_one_gesture_gives_way_to_another_more_slowly_than_rest_does():
    from_rest, direct = (weighed(first * 12 + "b" * 40)[0].index("b") - 12 for first in "ra")
    assert direct > 1.5 * from_rest


def test_steadiness_and_close_calls_slow_it_down():
    delays = [weighed("a" * 99, steadiness=level)[0].index("a") for level in (0, 0.5, 1)]
    assert delays[0] < delays[1] < delays[2]
    assert weighed("a" * 99, lead=0.05)[0].index("a") > delays[1]


def test_unknown_decisions_put_it_in_doubt_but_keep_the_gesture():
    assert not weighed("a" * 12 + "?")[1].is_in_doubt
    _accepted, controller = weighed("a" * 12 + "???")
    assert (controller.is_in_doubt, controller.gesture) == (True, "a")


@given(st.text("rab?", max_size=60), st.floats(0, 1), st.booleans())
def test_evidence_starts_a_movement_only_on_a_decision_for_it(letters, steadiness, via_rest):
    output = weighed(letters, steadiness=steadiness, via_rest=via_rest)[0]
    for letter, before, now in zip(letters, "-" + output, output, strict=False):
        assert now == before or (now == letter and (not via_rest or "r" in (before, now)))


def test_a_decision_still_unpacks_into_three():
    time, gesture, membership = decision = Decision(1, "a", None, intensity=0.5)
    assert (time, gesture, membership, copy.deepcopy(decision).intensity) == (1, "a", None, 0.5)
    with pytest.raises(IEITError, match="not both"):
        Controller(vote=3, steadiness=1)
