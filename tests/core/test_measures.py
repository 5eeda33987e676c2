import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, strategies as st
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from ieit import IEIClassifier, IEITError
from ieit._jit import cached_property
from ieit.core import disproportion, examine, kullback, overlap, representative_size, shannon
from ieit.core.axes import discriminant_axes, project
from ieit.core.matrix import TrainingMatrix
from ieit.core.tolerances import Tolerances


@pytest.mark.parametrize(
    ("d1", "beta", "value"),
    [(1, 0, 4.392317), (0.85, 0.3, 0.871729), (0.75, 0.35, 0.439814), (0.9, 0.1, 2.130372)],
)
def test_kullback_gives_the_thesis_table(d1, beta, value):
    assert kullback(float(d1), float(beta)) == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(("d1", "beta", "value"), [(1, 0, 1), (0.8, 0.3, 0.195222), (0.5, 0.5, 0)])
def test_shannon(d1, beta, value):
    assert shannon(float(d1), float(beta)) == pytest.approx(value, abs=1e-6)


def test_exam_rates():
    exam = examine(list("abc"), list("aaaabb"), list("aaabba"), [1, 1, 0, 1, 1, 1])
    assert exam.confusion.tolist() == [[2, 1, 0, 1], [1, 1, 0, 0], [0, 0, 0, 0]]
    assert (exam.accuracy, exam.accepted, exam.accepted_and_right) == (4 / 6, 5 / 6, 3 / 6)
    assert exam.d1 == pytest.approx([0.5, 0.5, np.nan], nan_ok=True)
    assert exam.beta.tolist() == [0.5, 0.25, 0]
    assert exam.pt[:2].tolist() == [0.5, 0.625]
    with pytest.raises(IEITError, match="not taught 'z'"):
        examine(["a", "b"], ["z"], ["a"])


def test_a_bit_that_never_changes_never_settles():
    bits = np.column_stack([np.arange(40) % 2, np.ones(40)])
    size, per_feature = representative_size(bits, band=0.25)
    # At even n the share is 0.5, so 1.96 / (2 sqrt n) must reach 0.25.
    assert (size, per_feature.tolist()) == (None, [16, 0])


def test_overlap():
    random = np.random.default_rng(0)
    y = np.repeat([0, 1], 50)
    X = random.normal(size=(100, 30)) + 1.1 * y[:, None]
    boxes = IEIClassifier().fit(X, y).rules_.containers
    d1, beta = boxes.hit_rates.mean(), boxes.false_alarm_rates.mean()
    assert 0 < overlap(boxes) == pytest.approx((1 - d1 + beta) / (d1 + 1 - beta))


def test_disproportion_of_a_power_is_one_less_its_exponent():
    t = np.linspace(1, 2, 500)
    assert disproportion(4 * t**3, t)[1:-1] == pytest.approx(-2, abs=1e-4)
    assert np.isnan(disproportion([1, 0, 1], [1, 2, 3])[1])


@given(st.floats(-3.9, 3.9), st.floats(-3.9, 3.9))
def test_nested_tolerances_measure_distance(first, second):
    nested = Tolerances(np.zeros(1), np.ones(1), np.full(1, 4.0), levels=8)
    one, other = nested.encode(np.array([[first], [second]]))
    assert np.count_nonzero(one != other) == pytest.approx(abs(first - second) / 0.5, abs=1)


@pytest.mark.parametrize("width", [6, 900])
def test_one_axis_is_fishers(width):
    random = np.random.default_rng(1)
    y = np.repeat([0, 1], 60)
    X = random.normal(size=(120, width)) * random.uniform(0.01, 100, width)
    X += X.std(axis=0) * y[:, None] * random.normal(size=width)
    axes = discriminant_axes(TrainingMatrix.of(X, y), 1)
    theirs = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(X, y)
    assert project(X, axes) == pytest.approx(X @ axes)
    assert abs(np.corrcoef(project(X, axes).ravel(), theirs.decision_function(X))[0, 1]) > 0.99


def test_deviations_agree_with_numpy_and_are_exactly_zero_for_a_constant():
    y = np.repeat([0, 1, 2], [7, 3, 12])
    X = np.random.default_rng(0).normal(5, 2, (len(y), 4))
    X[:, 0], X[:, 1] = 0.1, 0.1 * y
    matrix = TrainingMatrix.of(X, y)
    squares = sum(X[y == c].var(axis=0) * np.sum(y == c) for c in range(3))
    assert matrix.total_deviation() == pytest.approx(X.std(axis=0))
    assert matrix.within_deviation() == pytest.approx(np.sqrt(squares / (len(y) - 3)))
    assert (matrix.total_deviation()[0], *matrix.within_deviation()[:2]) == (0, 0, 0)


def test_two_threads_can_each_fill_a_cached_property_at_once():
    both_inside = threading.Barrier(2)

    class Learner:
        @cached_property
        def turn(self):
            return both_inside.wait(timeout=30)

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda each: each.turn, [Learner(), Learner()])) == [0, 1]
