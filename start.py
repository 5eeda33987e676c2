"""Set ieit up in .venv and run it. This needs nothing but Python 3.11 or newer.

python start.py            open the dashboards
python start.py test ...   run the tests; further arguments go to pytest
python start.py ...        anything else goes to the ieit command
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def digest(*files: Path) -> str:
    """Changes when the files do, and when the checkout is moved."""
    return hashlib.sha256(b"".join([bytes(ROOT), *map(Path.read_bytes, files)])).hexdigest()


def is_done(step: str, state: str) -> bool:
    stamp = VENV / f"{step}.stamp"
    return stamp.exists() and stamp.read_text() == state


def mark_done(step: str, state: str) -> None:
    (VENV / f"{step}.stamp").write_text(state)


def run(*command: str | Path, failure: str) -> None:
    if subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit(failure)


def install(extras: str) -> None:
    state = digest(ROOT / "pyproject.toml")
    if PYTHON.exists() and is_done(extras, state):
        return
    print("Installing into .venv. This is done once, and takes a few minutes.", flush=True)
    if not (PYTHON.exists() and shutil.which("pip", path=PYTHON.parent)):
        remedy = "On Debian and Ubuntu, install the package python3-venv."
        run(sys.executable, "-m", "venv", VENV, failure=f"Could not make {VENV}. {remedy}")
    remedy = "Check the network and run this again; it goes on where it stopped."
    command = ("-m", "pip", "install", "--quiet", "--editable", f".[{extras}]")
    run(PYTHON, *command, failure=f"The installation failed. {remedy}")
    mark_done(extras, state)


def compile_sources() -> None:
    """Numba notices a change in a kernel's own file, but not in a kernel that it calls."""
    files = sorted((ROOT / "ieit").rglob("*.py"))
    state = digest(*(file for file in files if b"kernel\n" in file.read_bytes()))
    if is_done("kernels", state):
        return
    for cached in (ROOT / "ieit").rglob("*.nb[ic]"):
        cached.unlink()
    failure = "Could not compile the numerical kernels."
    run(PYTHON, "-c", "from ieit._warm import warm_up; warm_up(again=True)", failure=failure)
    run(PYTHON, "-m", "compileall", "-q", "ieit", "widgets", "hardware", failure=failure)
    mark_done("kernels", state)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ieit needs Python 3.11 or newer; this is " + sys.version.split()[0] + ".")
    testing = arguments[:1] == ["test"]
    install("samples,formats,cluster,dev" if testing else "samples")
    compile_sources()
    if testing:
        command = ["pytest", "--numprocesses=2", "--dist=loadfile", *arguments[1:]]
    elif not arguments or (
        arguments[0].startswith("-") and arguments[0] not in ("--help", "--version")
    ):
        command = ["ieit", "serve", "explore", *arguments]
    else:
        command = ["ieit", *arguments]

    if testing:
        os.chdir(ROOT)
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the test workers already fill the cores
    if os.name != "nt":
        os.execv(PYTHON, [str(PYTHON), "-m", *command])
    # Windows has no exec. Ctrl-C reaches the child too, which is left to end in its own time.
    signal.signal(signal.SIGINT, lambda _signal, _frame: None)
    return subprocess.call([PYTHON, "-m", *command])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
