import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_equal

import ieit
from ieit.data import Dataset, Realizations, Recording
from ieit.data.recording_file import write_recording
from ieit.errors import FileError, ParameterError
from ieit.storage import Library, arrays

STORED = Path(__file__).with_name("stored")


def take(level):
    return Recording(np.full((4, 2), level), 100, labels=["a", "a", "б", "б"], person="p")


def level(library, name, state=None):
    return library.load(name, state).samples[0, 0]


def kernel(library, code):
    start = "import sys, numpy as np, ieit; library = ieit.Library(sys.argv[1])\n"
    command = [sys.executable, "-c", start + code, str(library.root)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stdin=subprocess.PIPE, text=True)


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "library")


@pytest.mark.parametrize(
    "item",
    [
        take(np.nan),
        Recording([1.0, 2.0], 5, simulated=True),
        Realizations([1.0, 2.0], 1, labels="x", trials=[0, 1]),
        Dataset(np.ones((2, 1, 3)), ["a", "b"], 50, people=["p", "q"], name="set"),
    ],
)
def test_what_is_saved_is_loaded(library, item):
    library.save(item, "item")
    found = library.load("item")
    assert type(found) is type(item)
    for field in fields(item):
        assert_equal(getattr(found, field.name), getattr(item, field.name))


def test_models(library):
    rows = np.random.default_rng(0).normal(size=(40, 30)) + np.repeat([0, 3], 20)[:, None]
    model = ieit.IEIClassifier().fit(rows, np.repeat(["a", "b"], 20))
    library.save(take(1), "take")
    assert library.save(model, "model").kind == "model"
    assert_equal(library.load("model").membership(rows), model.membership(rows))
    assert [item.name for item in library.items("model")] == ["model"]
    with pytest.raises(FileError, match="another kind"):
        library.save(model, "take")
    with pytest.raises(ieit.IEITError):
        library.save(object(), "nothing")
    assert "nothing" not in library


def test_the_root_comes_from_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("IEIT_LIBRARY", str(tmp_path))
    assert (Library().root, Library().items(), Library().trash()) == (tmp_path, [], [])


def test_earlier_states_are_kept_and_restored(library):
    for value in (1, 2):
        library.save(take(value), "take")
    assert len(library.restore("take", 1).history) == 3
    assert [level(library, "take", state) for state in (None, 1, 2, 3)] == [1, 1, 2, 1]
    for state in (0, 4):
        with pytest.raises(ParameterError, match="state"):
            library.restore("take", state)


def test_renaming_takes_the_history_along_and_replaces_nothing(library):
    for value, name in enumerate(["a", "a", "b"]):
        library.save(take(value), name)
    with pytest.raises(FileError, match="already has 'b'"):
        library.rename("a", "b")
    assert len(library.rename("a", "A").history) == 2
    assert [item.name for item in library.items()] == ["b", "A"]
    with pytest.raises(FileError, match="no 'a'"):
        library.load("a")


def test_the_trash(library):
    for value in (1, 2):
        library.save(take(value), "take")
        library.delete("take")
    assert (library.items(), len(library.trash())) == ([], 2)
    library.undelete("take")
    with pytest.raises(FileError, match="already has"):
        library.undelete("take")
    library.undelete("take", "older")
    assert (level(library, "take"), level(library, "older")) == (2, 1)
    library.delete("older")
    library.empty_trash()
    assert (library.trash(), len(library.items())) == ([], 1)
    with pytest.raises(FileError, match="in the trash"):
        library.undelete("older")


def test_any_name_stays_text(library):
    names = ["../up", "CON", "a/b\\c:d?", "Fist", "fist", "end.", "%41~1", "ж" * 80, "<b>"]
    for value, name in enumerate(names):
        library.save(take(value), name)
    assert {item.name for item in library.items()} == set(names)
    assert [level(library, name) for name in names] == list(range(len(names)))
    folders = {path.name.casefold() for path in (library.root / "items").iterdir()}
    assert len(folders) == len(names)
    assert not set("".join(folders)) & set('<>:"/\\|?*.')
    for name in ("", " ", "a\nb", "x" * 81, None):
        with pytest.raises(ParameterError, match="name"):
            library.save(take(0), name)


def test_a_damaged_item_hides_nothing(library):
    for value, name in enumerate(["good", "bad", "bad"]):
        library.save(take(value), name)
    max(library.root.glob("items/bad*/*")).write_bytes(b"PK\3\4")
    (library.root / "items" / "Thumbs.db").touch()
    assert len(library.items()) == 2
    with pytest.raises(FileError, match=r"'bad'.*damaged.*other states"):
        library.load("bad")
    library.restore("bad", 1)
    assert (level(library, "good"), level(library, "bad")) == (0, 1)


def test_a_newer_format_is_refused(library, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(arrays, "VERSION", arrays.VERSION + 1)
        library.save(take(1), "take")
    with pytest.raises(FileError, match="newer version"):
        library.load("take")


def test_a_library_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(FileError, match="Cannot change the library"):
        Library(tmp_path / "file").save(take(1), "take")


def test_a_save_that_is_killed_halfway_leaves_the_old_item_whole(library):
    library.save(take(1), "take")
    code = """
def stall(file, **arrays):
    file.write(b"PK half a file"); file.flush(); print("halfway", flush=True); input()
np.savez_compressed = stall
library.save(ieit.Recording(np.zeros((9, 2)), 100), "take")
"""
    with kernel(library, code) as process:
        assert process.stdout.readline() == "halfway\n"
        process.kill()
    assert (level(library, "take"), len(library.items()[0].history)) == (1, 1)
    library.save(take(2), "take")
    assert level(library, "take") == 2


def test_two_kernels_lose_no_state(library):
    code = """
print("ready", flush=True)
first = int(input())
for value in range(first, first + 15):
    library.save(ieit.Recording([value], 100), "take")
"""
    with kernel(library, code) as one, kernel(library, code) as other:
        assert one.stdout.readline() == other.stdout.readline() == "ready\n"
        for process, first in ((one, 0), (other, 15)):
            print(first, file=process.stdin, flush=True)
    assert sorted(level(library, "take", state) for state in range(1, 31)) == list(range(30))


def test_version_1_opens(tmp_path):
    library = Library(shutil.copytree(STORED / "library-1", tmp_path / "library"))
    assert {item.name for item in library.items()} == {"take 1.5", "rows", "set", "model"}
    assert (level(library, "take 1.5", 1), level(library, "take 1.5")) == (1, 2)
    assert library.load("take 1.5").classes == ("a", "б")
    assert isinstance(library.load("rows"), Realizations)
    assert library.load("set").people.tolist() == ["p", "q"]
    assert library.load("model").classes_.tolist() == ["a", "b"]
    assert library.undelete("old").kind == "recording"


def test_a_streamed_recording_is_an_item_and_keeps_its_first_state(library):
    (folder := library.root / "recorded").mkdir(parents=True)
    with (folder / "monday.csv").open("wb") as file:
        write_recording(take(1), file)
    assert [(item.name, item.kind) for item in library.items()] == [("monday", "recording")]
    assert level(library, "monday") == 1
    library.save(take(2), "monday")
    library.rename("monday", "lab")
    assert [item.name for item in library.items()] == ["lab"]
    assert (level(library, "lab", 1), level(library, "lab")) == (1, 2)
