import numpy as np
import pytest

from ieit import Dataset, IEITError, Recording, SimulatedArm, example
from ieit.baselines import LDA


def counting(labels, **traits):
    """Each sample holds its own index, so that a window says where it came from."""
    return Recording(np.arange(len(labels), dtype=float), 10, labels=labels, **traits)


def test_rows_remember_their_trial_person_and_session():
    labels = np.repeat(["a", "", "b", "a"], 4)
    sessions = [counting(labels, person="p", session=name) for name in ("monday", "friday")]
    data = Dataset.from_recordings(sessions, window=0.2)
    assert data.windows[:6, 0, 0].tolist() == [0, 2, 8, 10, 12, 14]
    assert data.trials.tolist() == [0, 0, 0, 0, 1, 1] * 2
    assert data[data.sessions == "friday"].people.tolist() == ["p"] * 6
    assert len(set(data.groups)) == 6


@pytest.mark.parametrize("repetitions", [2, 3, 7])
def test_a_split_shares_no_sample_however_windows_overlap(repetitions):
    labels = np.repeat(["a", "b"] * repetitions, 20)
    train, test = Dataset.from_recordings(counting(labels), window=0.8, step=0.1).split()
    assert train.classes == test.classes == ("a", "b")
    assert not np.intersect1d(train.windows, test.windows).size


def test_a_window_never_spans_a_gap():
    recording = counting(["a"] * 10)
    recording.samples[4:6] = np.nan
    assert recording.gaps == [(4, 6)]
    data = Dataset.from_recordings(recording, window=0.3, step=0.1)
    assert data.windows[:, 0, 0].tolist() == [0, 1, 6, 7]


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: Dataset.from_recordings(counting([""] * 9)), "no gesture labels"),
        (lambda: Dataset.from_recordings(counting(list("aaab")), window=0.3), "No trial of 'b'"),
        (lambda: Dataset.from_recordings(counting(list("aabb"))).split(), "'a' has a single trial"),
        (lambda: Dataset.from_recordings(counting(list("aabb"))).select("z"), "'z' is empty"),
        (lambda: Recording(np.zeros((4, 2)), 0), "rate must be"),
        (lambda: Recording(np.zeros((4, 2)), 1, labels=["a", "b"]), "each of the 4 rows"),
        (lambda: Recording(np.zeros((4, 2)), 1, ["one"]), "2 channels but 1 channel names"),
    ],
)
def test_errors_name_the_cause(attempt, reason):
    with pytest.raises(IEITError, match=reason):
        attempt()


def test_the_simulated_arm_is_seeded_however_it_is_read():
    pieces, whole = SimulatedArm(seed=3), SimulatedArm(seed=3).read(500)
    assert np.array_equal(np.concatenate([pieces.read(n) for n in (1, 0, 77, 422)]), whole)
    assert not np.array_equal(SimulatedArm(seed=4).read(500), whole)


def test_simulated_gestures_overlap_but_can_be_learned():
    train, test = example("simulated").split()
    model = LDA(train.rate).fit(train.windows, train.labels)
    assert train.simulated
    assert 0.7 < model.score(test.windows, test.labels) < 0.98
