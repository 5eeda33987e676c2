"""What a notebook calls. All of it also works in JupyterLab and under plain papermill."""

import math
import pickle
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import ieit
from ieit._checks import check_count
from ieit._files import atomic_write
from ieit.data.dataset import Dataset
from ieit.data.realizations import as_dataset
from ieit.errors import ParameterError
from ieit.evaluation.sheets import Cell
from ieit.evaluation.splits import pool
from ieit.examples import EXAMPLES, example
from ieit.i18n import _

METRICS_TYPE = "application/vnd.ieit.metrics.v1+json"
CUTTING = ("window", "step", "skip")


def log_metrics(metrics: Mapping[str, Any] | None = None, /, **named: Any) -> None:
    """Report a notebook's results, which become columns of the batch's summary.

    They are stored as the cell's output. A later value replaces an earlier one of the same name.

    Parameters
    ----------
    metrics : mapping, optional
        From a name to one number, truth value or text. NaN and infinity are stored as None.
    **named
        More results, as keywords.
    """
    from IPython.display import publish_display_data

    values = {
        str(name): _plain(name, value) for name, value in {**(metrics or {}), **named}.items()
    }
    text = "\n".join(
        f"{name}: {value:.6g}" if isinstance(value, float) else f"{name}: {value}"
        for name, value in values.items()
    )
    # As pairs, because a notebook file sorts the keys of a mapping.
    publish_display_data({METRICS_TYPE: list(values.items()), "text/plain": text})


def _plain(name: str, value: Any) -> Cell:
    if isinstance(value, np.generic | np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, str | int | float | None):
        message = _("The metric {name!r} must be one number, truth value or text; got {kind}.")
        raise ParameterError(message.format(name=name, kind=type(value).__name__))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def load_data(
    data: str | Sequence[str],
    gestures: Iterable[str] | None = None,
    seed: int | None = None,
    **reading: Any,
) -> Dataset:
    """Load the data set that a plan's ``data`` names.

    Parameters
    ----------
    data : str or list of str
        The name of an example, or a file or folder. Several are pooled, and a file that names no
        person then counts as a person of its own.
    gestures : list of str, optional
        Keep only these.
    seed : int, optional
        Number the trials in a random order, so that a split by trial holds out others.
    **reading
        For files: the arguments of :func:`ieit.read`, and ``window``, ``step`` and ``skip``.

    Returns
    -------
    Dataset
        The labeled windows.

    Examples
    --------
    >>> load_data("simulated", ["fist", "rest"]).classes
    ('fist', 'rest')
    """
    if isinstance(data, str | Path):
        dataset = _load(str(data), reading)
    else:
        parts = {str(name): _load(str(name), reading) for name in data}
        dataset = pool(
            part if any(part.people) else replace(part, people=_person(name, parts))
            for name, part in parts.items()
        )
    if gestures is not None:
        dataset = dataset.select(gestures)
    if seed is not None:
        numbers, places = np.unique(dataset.trials, return_inverse=True)
        shuffled = np.random.default_rng(check_count("seed", seed, 0)).permutation(numbers)
        dataset = replace(dataset, trials=shuffled[places])
    return dataset


def _load(name: str, reading: Mapping[str, Any]) -> Dataset:
    if name in EXAMPLES:
        return example(name)
    recording = ieit.read(name, **{key: reading[key] for key in reading if key not in CUTTING})
    return as_dataset(recording, **{key: reading[key] for key in reading if key in CUTTING})


def _person(path: str, paths: Iterable[str]) -> Any:
    stem = Path(path).stem
    return stem if sum(Path(each).stem == stem for each in paths) == 1 else path


def save_model(model: Any, name: str = "model") -> Path:
    """Write a model to the current folder, which in a batch is the run's.

    Parameters
    ----------
    model : estimator
        Fitted.
    name : str
        The file's name, without a suffix.

    Returns
    -------
    Path
        ``name.json`` for an IEI model; ``name.pickle`` for any other.
    """
    if isinstance(model, ieit.GestureRecognizer | ieit.IEIClassifier | ieit.IEITreeClassifier):
        ieit.save(model, path := Path(f"{name}.json"))
    else:
        with atomic_write(path := Path(f"{name}.pickle")) as file:
            pickle.dump(model, file)
    return path
