import numpy as np
import pytest

import ieit
from ieit.batch import load_data, log_metrics
from ieit.evaluation import split


def test_files_are_pooled_as_people(tmp_path):
    recording = ieit.SimulatedArm(rate=200).record(["fist", "open", "rest"], seconds=1)
    paths = [str(tmp_path / f"{name}.npz") for name in ("ann", "bob")]
    for path in paths:
        np.savez(path, samples=recording.samples, labels=recording.labels)
    data = load_data(paths, ["fist", "open"], rate=200, window=0.5)
    assert (data.windows.shape[2], data.classes) == (100, ("fist", "open"))
    assert list(split(data, "person")) == ["ann", "bob"]


def test_a_seed_moves_whole_trials_to_other_folds():
    plain, first, again, second = (load_data("simulated", seed=seed) for seed in (None, 1, 1, 2))
    assert np.array_equal(first.trial_folds(), again.trial_folds())
    assert not np.array_equal(first.trial_folds(), second.trial_folds())
    pairs = set(zip(plain.groups, first.groups, strict=True))
    assert len(pairs) == len(set(plain.groups)) == len(set(first.groups))


def test_a_metric_is_one_value():
    with pytest.raises(ieit.IEITError, match="'rates' must be one number"):
        log_metrics(rates=np.ones(3))
