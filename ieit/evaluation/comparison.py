"""Training and examining several methods on the same folds."""

import statistics
import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils.validation import has_fit_parameter

from ieit._checks import check_option
from ieit._progress import stages
from ieit._types import Bools, Floats, Ints, Progress
from ieit._warnings import collecting
from ieit.core.exam import examine
from ieit.data.dataset import Dataset
from ieit.errors import Canceled, DataError, IEITError, ParameterError
from ieit.evaluation.methods import make_method
from ieit.evaluation.refusal import Probe, summarize
from ieit.evaluation.results import Comparison, Evaluation, Fold
from ieit.evaluation.sizes import model_bytes
from ieit.evaluation.splits import split
from ieit.i18n import _

_TIMED_WINDOWS = 15
_INTERFACE = ("get_params", "fit", "predict", "decide", "membership")

Rows = tuple[Ints, Ints]  # for training and for the test


def compare(
    data: Dataset,
    methods: Iterable[str] | Mapping[str, Any] = ("recognizer", "lda"),
    *,
    by: str = "trial",
    folds: int | None = None,
    untaught: Iterable[str] | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Evaluate each method on held-out windows.

    A method that cannot use the data is listed in ``failures``, and the others go on. If all
    fail, the first error is raised.

    Parameters
    ----------
    methods : names from ``METHODS``, or a mapping from any label to a name or an estimator
        An estimator is cloned, never fitted itself.
    by, folds
        As for :func:`split`.
    untaught : gestures, optional
        To measure refusal, these are left out of training in turn, each time on the next fold,
        until every gesture and every fold has had a turn. By default all are; ``[]`` skips it.
        It takes three gestures or more.
    progress : callable, optional
        Gets the share of the work that is done, and may raise ``ieit.Canceled``.

    Examples
    --------
    >>> from ieit import SimulatedArm
    >>> data = Dataset.from_recordings(SimulatedArm().record(["fist", "open", "rest"]))
    >>> result = compare(data, ["lda"])["lda"]
    >>> result.accuracy > 0.9, len(result.folds), result.exam.confusion.shape
    (True, 3, (3, 4))
    """
    if not isinstance(data, Dataset):
        raise DataError(
            _("A comparison takes a Dataset; got {kind}. See Dataset.from_recordings.").format(
                kind=type(data).__name__
            )
        )
    models = _estimators(methods, data.rate)
    parts = split(data, by, folds)
    plan = _probe_plan(data, list(parts.values()), untaught)
    reports = stages(progress, [1] * len(models))

    evaluations, errors = [], {}
    for (label, model), report in zip(models.items(), reports, strict=True):
        try:
            evaluations.append(_evaluate(label, model, data, parts, plan, report))
        except Canceled:
            raise
        except IEITError as error:
            errors[label] = error
        report(1.0)
    if not evaluations:
        raise next(iter(errors.values()))
    failures = tuple((label, str(error)) for label, error in errors.items())
    return Comparison(data.name, data.simulated, by, tuple(evaluations), failures)


def _estimators(methods: Iterable[str] | Mapping[str, Any], rate: float) -> dict[str, Any]:
    if not isinstance(methods, Mapping):
        return _estimators({name: make_method(name, rate) for name in _listed(methods)}, rate)
    models = {
        label: make_method(method, rate) if isinstance(method, str) else method
        for label, method in methods.items()
    }
    if not models:
        raise ParameterError(_("Choose at least one method."))
    for label, model in models.items():
        if lacking := [name for name in _INTERFACE if not hasattr(model, name)]:
            raise ParameterError(
                _("{label!r} cannot be compared: it has no method {lacking}.").format(
                    label=label, lacking=lacking[0]
                )
            )
    return models


def _listed(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _probe_plan(
    data: Dataset, parts: Sequence[Rows], untaught: Iterable[str] | None
) -> list[tuple[str, Rows]]:
    """Which gesture to leave out of which fold."""
    classes = data.classes
    gestures = classes if untaught is None else _listed(untaught)
    for gesture in gestures:
        check_option("untaught", gesture, classes)
    turns = range(max(len(gestures), len(parts)))
    plan = []
    for _turn, gesture, (train, test) in zip(turns, cycle(gestures), cycle(parts), strict=False):
        taught = train[data.labels[train] != gesture]
        strangers = data.labels[test] == gesture
        if len(np.unique(data.labels[taught])) > 1 and 0 < strangers.sum() < len(test):
            plan.append((gesture, (taught, test)))
    return plan


def _evaluate(
    label: str,
    model: Any,
    data: Dataset,
    parts: Mapping[str, Rows],
    plan: Sequence[tuple[str, Rows]],
    progress: Progress,
) -> Evaluation:
    reports = iter(stages(progress, [1] * (len(parts) + len(plan))))
    with collecting() as caught:
        folds = tuple(_fold(name, model, data, rows, next(reports)) for name, rows in parts.items())
        messages = tuple(dict.fromkeys(caught))
        probes = [_probe(gesture, model, data, rows, next(reports)) for gesture, rows in plan]
    return Evaluation(label, folds, summarize(probes) if probes else None, messages)


def _fold(name: str, model: Any, data: Dataset, rows: Rows, progress: Progress) -> Fold:
    train, test = (data[part] for part in rows)
    start = time.perf_counter()
    fitted = _fitted(model, train, progress)
    fit_seconds = time.perf_counter() - start
    named, accepted = fitted.predict(test.windows), _accepted(fitted, test.windows)
    return Fold(
        name=name,
        exam=examine(data.classes, test.labels, named, accepted),
        fit_seconds=fit_seconds,
        decision_seconds=_decision_seconds(fitted, test.windows),
        model_bytes=model_bytes(fitted),
    )


def _probe(gesture: str, model: Any, data: Dataset, rows: Rows, progress: Progress) -> Probe:
    train, test = (data[part] for part in rows)
    fitted = _fitted(model, train, progress)
    return Probe(
        taught=test.labels != gesture,
        familiarity=fitted.membership(test.windows).max(axis=1),
        accepted=_accepted(fitted, test.windows),
        right=fitted.predict(test.windows) == test.labels,
    )


def _fitted(model: Any, train: Dataset, progress: Progress) -> Any:
    progress(0.0)
    options = {"progress": progress} if has_fit_parameter(model, "progress") else {}
    return clone(model).fit(train.windows, train.labels, **options)


def _accepted(model: Any, windows: Floats) -> Bools:
    return np.array([answer is not None for answer in model.decide(windows)])


def _decision_seconds(model: Any, windows: Floats) -> float:
    """Timed on the model's call for live use, if it has one."""
    decide = getattr(model, "recognize", lambda window: model.decide(window[np.newaxis]))
    seconds = []
    for window in windows[:_TIMED_WINDOWS]:
        start = time.perf_counter()
        decide(window)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)
