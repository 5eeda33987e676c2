"""Recordings that are saved in varied layouts read back exactly, or the reader asks."""

import json
import warnings
from itertools import product

import numpy as np
from hypothesis import given, settings, strategies as st
from scipy.io import savemat

import ieit
from ieit.data import AmbiguousFileError, Recording, export
from tests.data.questions import table

PATHS = (
    "subject{person}/day{session}/{gesture}_{trial}",
    "{gesture}/participant_{person}_session_{session}_trial_{trial}",
    "P{person}/S{session}/{gesture}/{trial}",
    "{person}-{session}/R_{trial}_C_{gesture}",
    "user{person}_visit{session}_{trial}_{gesture}",
)
GESTURES = (["fist", "hand_open", "rest"], ["кулак", "спокій"], ["0", "1", "2"], ["one", "two"])

files = st.fixed_dictionaries(
    {
        "suffix": st.sampled_from([".csv", ".csv", ".txt", ".npz", ".mat", ".json"]),
        "marks": st.sampled_from([",.", ";,", "\t.", " ."]),
        "header": st.booleans(),
        "extra": st.sampled_from([None, "time", "index"]),
        "labels_first": st.booleans(),
        "across": st.booleans(),
    }
)
signals = st.tuples(st.sampled_from([1, 2, 8, 40]), st.sampled_from([0, 2]), st.integers(0, 9))


def made(signal, count):
    channels, digits, seed = signal
    return np.random.default_rng(seed).normal(0, 30, (count, channels)).round(digits) + 0.0


def save(stem, samples, labels, suffix, marks, header, extra, labels_first, across):
    path = stem.with_name(stem.name + suffix)
    path.parent.mkdir(parents=True, exist_ok=True)
    if suffix not in (".csv", ".txt"):
        arrays = {"emg": samples.T if across else samples}
        arrays |= {} if labels is None else {"labels": labels}
        if suffix == ".json":
            path.write_text(json.dumps({name: array.tolist() for name, array in arrays.items()}))
        else:
            savemat(path, arrays) if suffix == ".mat" else np.savez(path, **arrays)
        return path
    steps = {"time": np.arange(len(samples)) / 100, "index": np.arange(len(samples))}
    columns = {extra: steps[extra]} if extra else {}
    columns |= {f"ch{n}": values for n, values in enumerate(samples.T)}
    columns = {
        name: [f"{value:g}".replace(".", marks[1]) for value in values]
        for name, values in columns.items()
    }
    if labels is not None:
        columns = {"label": labels} | columns if labels_first else columns | {"label": labels}
    names = marks[0].join(columns) if header else None
    path.write_text(table(*columns.values(), header=names, delimiter=marks[0]), encoding="utf-8")
    return path


def readings(path, **arguments):
    """The recording; or if the reader asks, what each answer that it offers leads to."""
    try:
        with warnings.catch_warnings(action="ignore", category=ieit.IEITWarning):
            return [ieit.read(path, 100, **arguments)]
    except AmbiguousFileError as error:
        if error.argument in arguments:
            return []
        answers = ({error.argument: choice} for choice in error.choices)
        return [found for answer in answers for found in readings(path, **arguments, **answer)]


@settings(max_examples=100)
@given(layout=files, signal=signals, gestures=st.sampled_from(GESTURES))
def test_a_labeled_file(tmp_path_factory, layout, signal, gestures):
    labels = np.repeat(gestures * 2, 30)
    samples = made(signal, len(labels))
    path = save(tmp_path_factory.mktemp("file") / "arm", samples, labels, **layout)
    assert any(
        np.array_equal(found.samples, samples) and np.array_equal(found.labels, labels)
        for found in readings(path)
    )


@settings(max_examples=15)
@given(
    layout=files,
    signal=signals.filter(lambda signal: signal[0] < 10),
    gestures=st.sampled_from(GESTURES),
    template=st.sampled_from(PATHS),
)
def test_a_folder(tmp_path_factory, layout, signal, gestures, template):
    root = tmp_path_factory.mktemp("folder")
    origins = list(product("12", "12", gestures, "12"))
    trials = np.split(made(signal, 50 * len(origins)), len(origins))
    for (person, session, gesture, trial), samples in zip(origins, trials, strict=True):
        name = template.format(person=person, session=session, gesture=gesture, trial=trial)
        save(root / name, samples, None, **layout)

    def described(recording):
        # A name may keep the word before its number, as in subject1.
        return {
            (
                *(name[-1:] for name in recording.origin(start)),
                label,
                recording.samples[start:stop].tobytes(),
            )
            for start, stop, label in recording.segments()
        }

    expected = {(*at[:3], samples.tobytes()) for at, samples in zip(origins, trials, strict=True)}
    assert expected in map(described, readings(root))


@settings(max_examples=40)
@given(
    signal=signals,
    words=st.lists(st.text("aЖ1 ,;\"'#=", max_size=4).map(str.strip), min_size=6, max_size=6),
    lost=st.lists(
        st.tuples(st.integers(0, 59), st.integers(1, 60), st.integers(0, 40)), max_size=3
    ),
    suffix=st.sampled_from([".csv", ".edf"]),
)
def test_what_is_exported_is_read(tmp_path_factory, signal, words, lost, suffix):
    samples, path = made(signal, 60), tmp_path_factory.mktemp("export") / f"out{suffix}"
    for start, length, channel in lost:
        samples[start : start + length - 1, channel % samples.shape[1]] = np.nan
    words = [" ".join(word.split()) for word in words]
    origin = {"people": np.repeat(words[:3], 20), "sessions": np.repeat(words[3:5], 30)}
    is_csv = suffix == ".csv"
    labels = np.repeat(words if is_csv else ["a", "", "b b"] * 2, 10)
    original = Recording(samples, 25, labels=labels, **origin if is_csv else {})
    export(original, path)
    (found,) = readings(path)
    np.testing.assert_allclose(found.samples, samples, atol=0 if is_csv else 0.01)
    assert found.segments() == original.segments()
    assert list(map(found.origin, range(60))) == list(map(original.origin, range(60)))
