import numpy as np
import pytest
from hypothesis import given, strategies as st

from ieit import Dataset, IEITError, Recording
from ieit.evaluation import SPLITS, split


def numbered(people=2, sessions=2, trials=3):
    """Overlapping windows in which every sample has a value of its own."""
    labels = np.repeat(["fist", "open"] * trials, 10)
    recordings = [
        Recording(
            1000 * (person * sessions + session) + np.arange(len(labels)),
            rate=1,
            labels=labels,
            person=f"p{person}",
            session=f"day {session}",
        )
        for person in range(people)
        for session in range(sessions)
    ]
    return Dataset.from_recordings(recordings, window=4, step=1)


@given(
    sizes=st.tuples(st.integers(2, 4), st.integers(2, 3), st.integers(2, 4)),
    by=st.sampled_from([by for by in SPLITS if by != "later"]),  # which never tests the first day
    folds=st.none() | st.integers(2, 9),
)
def test_no_sample_leaks_and_every_window_is_tested_once(sizes, by, folds):
    data = numbered(*sizes)
    parts = split(data, by, folds).values()
    assert sorted(np.concatenate([test for _train, test in parts])) == list(range(len(data)))
    held_out = {"trial": data.groups, "session": data.sessions, "person": data.people}[by]
    for train, test in parts:
        assert not np.intersect1d(data.windows[train], data.windows[test]).size
        assert not set(held_out[train]) & set(held_out[test])
        assert by == "person" or len({*data.people[train], *data.people[test]}) == 1


def test_folds_are_named_for_what_they_hold_out():
    assert list(split(numbered(1), folds=2)) == ["p0: fold 1", "p0: fold 2"]
    assert list(split(numbered(1), "session")) == ["p0: day 0", "p0: day 1"]
    assert list(split(numbered(3), "person", 2)) == ["p0, p2", "p1"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (numbered(people=1), {"by": "person"}, "two people"),
        (numbered(sessions=1), {"by": "session"}, "'p0' has a single session"),
        (numbered(1, 1, 1), {}, "single trial"),
        (numbered(), {"by": "window"}, "'session'"),
        (numbered(), {"folds": 1}, "folds"),
    ],
)
def test_a_split_that_cannot_be_made_says_why(data, options, message):
    with pytest.raises(IEITError, match=message):
        split(data, **options)


def test_a_gesture_that_only_the_held_out_person_made_is_named():
    data = numbered()
    with pytest.raises(IEITError, match="'p0' leaves no window of 'open'"):
        split(data[(data.people == "p0") | (data.labels == "fist")], "person")
