"""ieit's own format, and export."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import ieit
from ieit.data import Realizations, Recording, RecordingWriter, export, read_recording
from ieit.errors import DataError, FileError, ParameterError

STORED = Path(__file__).with_name("stored")
WORDS = st.text("aЖ1 ,;\"'#=+-@.", max_size=6).map(str.strip)


def recording(rate=200, kind=Recording):
    samples = np.random.default_rng(0).normal(size=(450, 2))
    samples[100:110] = np.nan
    return kind(
        samples,
        rate,
        ["flexor", "розгинач"],
        np.repeat(["кулак", "кулак", "", "=1+1", "rest"], 90),
        trials=np.repeat(np.arange(5), 90),
        unit="µV",
        simulated=True,
    )


@given(
    samples=arrays(float, (3, 2), elements=st.floats(allow_infinity=False)),
    channels=st.lists(WORDS, min_size=2, max_size=2),
    label=WORDS,
    name=WORDS.filter(lambda name: name and "  " not in name),
)
def test_what_was_written_is_read_exactly(tmp_path_factory, samples, channels, label, name):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    with RecordingWriter(path, 1259.259, channels, name=name, overwrite=True) as writer:
        writer.append(samples, label, 7)
    found = read_recording(path)
    assert_array_equal(found.samples, samples)
    assert (found.channels, found.name, found.rate) == (tuple(channels), name, 1259.259)
    assert (found.labels.tolist(), found.trials.tolist()) == ([label] * 3, [7] * 3)


def test_version_1_opens():
    for found in (
        read_recording(STORED / "recording-1.csv"),
        ieit.read(STORED / "recording-1.csv"),
    ):
        assert (found.rate, found.channels, found.unit) == (500, ("flexor", "extensor"), "mV")
        assert (found.name, found.person, found.session) == ("first", "p1", "day 1")
        assert found.labels.tolist() == ["rest", "", "кулак", "кулак"]
        assert (found.gaps, found.simulated) == ([(3, 4)], True)
        assert found.samples[0].tolist() == [0.5, -1]


def test_a_file_that_a_spreadsheet_saved_again(tmp_path):
    lines = (STORED / "recording-1.csv").read_text(encoding="utf-8").splitlines()
    lines = [line + ",,," * line.startswith("#") for line in lines]
    text = "\r\n".join([*lines, ""]).replace(",", ";").replace(".", ",")
    (tmp_path / "again.csv").write_text(text, encoding="cp1251", newline="")
    found, original = ieit.read(tmp_path / "again.csv"), ieit.read(STORED / "recording-1.csv")
    assert_array_equal(found.samples, original.samples)
    assert (found.segments(), found.rate, found.name) == (original.segments(), 500, "first")


def test_a_file_cut_at_any_byte_gives_its_whole_rows(tmp_path):
    with RecordingWriter(path := tmp_path / "cut.csv", 100, ["a"]) as writer:
        start = path.stat().st_size
        writer.append([[12.5], [13.5]], "кулак", 10)
    content = path.read_bytes()
    for cut in range(start, len(content) + 1):
        path.write_bytes(content[:cut])
        found = read_recording(path)
        assert found.samples.ravel().tolist() == [12.5, 13.5][: content.count(b"\n", start, cut)]


def test_flushed_rows_can_be_read_while_recording(tmp_path):
    with RecordingWriter(tmp_path / "live.csv", 100, ["a"]) as writer:
        writer.append([[1.0]], "fist", 1)
        writer.flush()
        assert len(read_recording(writer.path)) == 1
        with pytest.raises(DataError, match=r"\(n, 1\)"):
            writer.append([[1.0, 2.0]])
        with pytest.raises(FileError, match="overwrite=True"):
            RecordingWriter(writer.path, 100, ["a"])
    with pytest.raises(FileError, match="closed"):
        writer.append([[1.0]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# ieit recording: 3\n", "newer"),
        ("1,2\n", "ieit.read"),
        ("# ieit recording: 1\n", "header"),
    ],
)
def test_other_files_are_refused(tmp_path, text, words):
    (tmp_path / "other.csv").write_text(text)
    with pytest.raises(FileError, match=words):
        read_recording(tmp_path / "other.csv")


@pytest.mark.parametrize("kind", [Recording, Realizations])
def test_csv_export(tmp_path, kind):
    original = recording(kind=kind)
    export(original, tmp_path / "out.csv")
    found = ieit.read(tmp_path / "out.csv")
    assert type(found) is kind
    assert_array_equal(found.samples, original.samples)
    assert found.segments() == original.segments()
    assert ",'=1+1," in (tmp_path / "out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("rate", [200, 90, 1259.259, 17.89286, 0.5])
def test_edf_export(tmp_path, rate):
    original = recording(rate)
    export(original, tmp_path / "out.edf")
    found = ieit.read(tmp_path / "out.edf")
    assert_allclose(found.samples, original.samples, atol=2e-4)
    assert found.segments() == original.segments()
    assert found.rate == pytest.approx(rate, rel=2e-6)
    assert (found.channels, found.unit, found.simulated) == (("flexor", "ch2"), "uV", True)


def test_export_keeps_an_existing_file_and_knows_its_formats(tmp_path):
    (tmp_path / "out.csv").write_text("mine")
    with pytest.raises(FileError, match="overwrite"):
        export(recording(), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "mine"
    with pytest.raises(ParameterError, match=r"\.edf"):
        export(recording(), tmp_path / "out.doc")
    export(Recording(np.zeros((10, 1)), 5), tmp_path / "flat.edf")
    assert not ieit.read(tmp_path / "flat.edf").samples.round(3).any()
