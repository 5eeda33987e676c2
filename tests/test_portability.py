"""What Windows and macOS do differently, as far as it can be brought about on any system."""

import ast
import errno
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import ieit
import start
from ieit_hardware import Grips, open_device
from ieit_hardware.cli import main
from tests.sources import modules

POSIX_ONLY = {"fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"}


def test_a_cyrillic_gesture_is_recorded_though_the_output_is_cp1252(tmp_path, monkeypatch):
    def hurried(**_options):
        return open_device(ieit.Recording([[0, 1], [1, 0]] * 999, rate=100), realtime=False)

    monkeypatch.setattr("ieit_hardware.cli.open_device", hurried)
    path = tmp_path / "рука.csv"
    arguments = ["record", str(path), "--port", "COM3", "--gestures", "кулак", "--repetitions", "1"]
    result = CliRunner(charset="cp1252").invoke(main, arguments, catch_exceptions=False)
    assert "рука.csv".encode("cp1252", "backslashreplace") in result.stdout_bytes
    assert ieit.read(path).classes == ("кулак",)


def test_no_text_file_is_left_to_the_encoding_of_the_system():
    def is_careless(call):
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        words = [each.value for each in call.args if isinstance(each, ast.Constant)]
        is_text = (name, len(call.args)) in [("read_text", 0), ("write_text", 1)] or (
            name == "open" and {"r", "w", "a", "x"} & {*words}
        )
        return is_text and "encoding" not in [keyword.arg for keyword in call.keywords]

    calls = [(name, node) for name, tree in modules().items() for node in ast.walk(tree)]
    careless = [(n, c.lineno) for n, c in calls if isinstance(c, ast.Call) and is_careless(c)]
    assert careless == []


def test_no_module_needs_posix_to_be_imported():
    def at_the_top(tree):
        nodes = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
        return {getattr(node, "module", alias.name) for node in nodes for alias in node.names}

    assert [name for name, tree in modules().items() if at_the_top(tree) & POSIX_ONLY] == []


@pytest.fixture
def hold_open(monkeypatch):
    """As on Windows while a file is open, the next ``times`` attempts at each move fail."""
    monkeypatch.setattr("ieit._files._PAUSES", (0, 0, 0))

    def hold(times):
        attempts = []

        def refusing(move):
            def attempt(source, target):
                attempts.append(source)
                if attempts.count(source) <= times:
                    raise PermissionError(errno.EACCES, "Access is denied")
                return move(source, target)

            return attempt

        for name in ("replace", "rename"):
            monkeypatch.setattr(os, name, refusing(getattr(os, name)))

    return hold


def test_a_virus_scanner_is_waited_for(hold_open, tmp_path):
    library = ieit.Library(tmp_path)
    hold_open(times=2)
    library.save(ieit.Recording([1, 2], rate=10), "arm")
    library.rename("arm", "hand")
    library.delete("hand")
    library.undelete("hand")
    assert library.load("hand").samples.tolist() == [[1], [2]]


def test_a_file_that_stays_open_is_kept_and_the_cause_is_named(hold_open, tmp_path):
    (path := tmp_path / "grips.json").write_bytes(b"old")
    hold_open(times=99)
    with pytest.raises(ieit.IEITError, match=r"grips\.json.*has it open, close it"):
        Grips().save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_a_deep_clone_on_windows_gets_its_packages_elsewhere(monkeypatch):
    near, deep = Path("ieit"), Path("OneDrive - a university", "a course " * 8, "ieit")
    assert start.venv_for(near, is_limited=True) == near / ".venv"
    assert start.venv_for(deep, is_limited=False) == deep / ".venv"
    assert start.venv_for(deep, is_limited=True).parent == Path.home() / ".ieit"

    monkeypatch.setattr(start, "paths_are_limited", lambda: True)
    monkeypatch.setattr(start, "ROOT", deep / deep)
    with pytest.raises(SystemExit, match="too deep for Windows"):
        start.main([])


@pytest.mark.parametrize(
    ("complaint", "remedy"),
    [
        ("ERROR: No matching distribution found for numba<0.63", "no ready build"),
        ("ERROR: Failed building wheel for pywinpty", "no ready build"),
        ("WARNING: Retrying (Retry(total=0))\nERROR: No matching distribution found", "network"),
        ("HINT: this system does not have Windows Long Path support enabled", "too long"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("OSError: [WinError 5] Access is denied", "Close ieit"),
        ("Something new", "lines above"),
    ],
)
def test_a_failed_installation_names_its_cause(complaint, remedy):
    assert remedy in start.remedy_for(complaint)
