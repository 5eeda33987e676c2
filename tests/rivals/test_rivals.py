"""One set of checks for every rival."""

import pickle
from functools import cache, partial

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import cross_val_score

from ieit import Dataset, IEITError, IEITWarning, SimulatedArm
from ieit.evaluation import split
from ieit.rivals import KNN, LDA, MLP, SVM, RandomForest, RecurrentNetwork
from ieit.signals import extract
from tests.tools import need_package

RIVALS = {
    "lda": LDA,
    "svm": SVM,
    "knn": KNN,
    "forest": partial(RandomForest, trees=10),
    "mlp": partial(MLP, updates=60),
    "recurrent": partial(RecurrentNetwork, updates=30, steps=5),
}


@cache
def arm():
    recording = SimulatedArm(rate=400).record(["fist", "open", "rest"], seconds=1.5)
    return Dataset.from_recordings(recording)


@pytest.fixture(params=RIVALS)
def rival(request):
    if request.param in ("mlp", "recurrent"):
        need_package("torch")
    return RIVALS[request.param](400)


@pytest.mark.parametrize("gestures", [["fist", "open"], ["fist", "open", "rest"]])
def test_it_learns_and_its_answers_agree(rival, gestures):
    train, test = arm().select(gestures).split()
    assert rival.fit(train.windows, train.labels).score(test.windows, test.labels) > 0.9
    membership = rival.membership(test.windows)
    named = rival.predict(test.windows)
    assert membership.shape == (len(test), len(gestures))
    np.testing.assert_array_equal(named, rival.classes_[membership.argmax(axis=1)])

    rival.threshold = np.median(membership.max(axis=1))
    expected = np.where(membership.max(axis=1) >= rival.threshold, named.astype(object), None)
    assert rival.decide(test.windows).tolist() == expected.tolist()
    assert set(rival.set_params(threshold=100).decide(test.windows)) == {None}


def test_clones_and_pickles_answer_alike_in_any_units(rival):
    train, test = arm().split()
    numbers = np.searchsorted(train.classes, train.labels) * 10
    expected = rival.fit(train.windows, numbers).membership(test.windows)
    assert set(rival.predict(test.windows)) == {0, 10, 20}
    restored = pickle.loads(pickle.dumps(rival))
    np.testing.assert_array_equal(restored.membership(test.windows), expected)
    in_counts = clone(rival).fit(train.windows * 64 + 512, numbers)
    np.testing.assert_allclose(in_counts.membership(test.windows * 64 + 512), expected, atol=0.02)


def test_a_dead_channel_warns_and_is_survived(rival):
    windows = arm().windows * [[1], [1], [0], [1]]
    with pytest.warns(IEITWarning, match="Channel 3 is constant"):
        rival.fit(windows, arm().labels)
    assert np.isfinite(rival.membership(windows)).all()
    assert rival.score(windows, arm().labels) > 0.9


def test_bad_input_is_named_and_the_model_kept(rival):
    windows, labels = arm().windows, arm().labels
    with pytest.raises(NotFittedError):
        rival.predict(windows)
    expected = rival.fit(windows, labels).predict(windows)
    with pytest.raises(IEITError, match="two gestures; got only 'fist'"):
        rival.fit(windows[:3], labels[:3])
    with pytest.raises(IEITError, match="labels have the shape"):
        rival.fit(windows, labels[1:])
    with pytest.raises(IEITError, match="NaN"):
        rival.predict(windows * np.nan)
    with pytest.raises(IEITError, match=r"windows of \(4, 100\)"):
        rival.predict(windows[:, :3])
    np.testing.assert_array_equal(rival.predict(windows), expected)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (LDA(400, "wavelets"), "description"),
        (LDA(400, shrinkage=2), "shrinkage"),
        (SVM(400, cost=0), "cost"),
        (KNN(400, neighbors=1000), "1000 neighbors"),
        (RandomForest(400, trees=0), "trees"),
    ],
)
def test_bad_parameters_are_named(model, message):
    with pytest.raises(IEITError, match=message):
        model.fit(arm().windows, arm().labels)


def test_lda_refuses_a_description_that_would_fill_the_memory():
    windows = np.random.default_rng(0).normal(size=(4, 8, 4000))
    with pytest.raises(IEITError, match="32000 features are too many"):
        LDA(1000, "raw").fit(windows, [0, 1, 0, 1])


def test_lda_without_shrinkage_is_scikit_learns_on_hudgins_features():
    data = Dataset.from_recordings(SimulatedArm(rate=400).record(repetitions=2, seconds=1))
    features = extract(data.windows, "hudgins", 400)
    np.testing.assert_allclose(
        LDA(400, shrinkage=0).fit(data.windows, data.labels).membership(data.windows),
        LinearDiscriminantAnalysis(solver="lsqr")
        .fit(features, data.labels)
        .predict_proba(features),
        atol=1e-6,
    )


def test_a_rival_and_a_split_work_in_scikit_learn():
    scores = cross_val_score(LDA(400), arm().windows, arm().labels, cv=split(arm()).values())
    assert len(scores) == 3
    assert scores.min() > 0.9
