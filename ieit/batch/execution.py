"""Doing one run, on whatever machine. Both the task and its result are plain data."""

import logging
import platform
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from ieit.batch.kernel import guarded_kernel
from ieit.batch.pages import report_page
from ieit.batch.toolkit import METRICS_TYPE
from ieit.i18n import _

NOTEBOOK, REPORT, RECORD = "notebook.ipynb", "report.html", "run.json"
_PACKAGES = ("ieit", "numpy", "scipy", "numba", "scikit-learn", "torch", "bokeh", "papermill")
# What papermill logs is in the result, and on the terminal would break up the progress bar.
logging.getLogger("papermill").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Task:
    """``files`` are laid out in the empty folder in which the notebook runs."""

    title: str
    notebook: str
    parameters: dict[str, Any]
    time_limit: float
    files: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    """``status`` is "done", "failed" or "timed out"."""

    status: str
    error: str = ""
    seconds: float = 0.0
    metrics: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)


def execute(task: Task, wanted: Callable[[], bool] = lambda: True) -> Result:
    """Run the notebook until it ends, its time is up, or it is no longer ``wanted``."""
    start = time.monotonic()

    def in_time() -> bool:
        return time.monotonic() - start < task.time_limit

    with tempfile.TemporaryDirectory(prefix="ieit-", ignore_cleanup_errors=True) as folder:
        scratch, status, error = Path(folder), "done", ""
        try:
            _run_notebook(task, scratch, lambda: in_time() and wanted())
        except papermill.PapermillExecutionError as failure:
            status, error = "failed", f"{failure.ename}: {failure.evalue}"
        except (DeadKernelError, RuntimeError):
            status, error = "failed", _("The kernel died. It may have run out of memory.")
            if not in_time():
                message = _("Stopped at the time limit of {seconds:g} s.")
                status, error = "timed out", message.format(seconds=task.time_limit)
        seconds = round(time.monotonic() - start, 2)
        executed = (scratch / NOTEBOOK).read_bytes()
        files = dict(_written(scratch / "work", task.files))
    notebook = nbformat.reads(executed.decode("utf-8"), as_version=4)
    notebook.metadata.pop("widgets", None)  # so that the report shows their text, not a blank
    files |= {NOTEBOOK: executed, REPORT: report_page(notebook, task.title, error)}
    return Result(status, error, seconds, _metrics(notebook), dict(_versions()), files)


def _run_notebook(task: Task, scratch: Path, may_go_on: Callable[[], bool]) -> None:
    work = scratch / "work"
    work.mkdir()
    for name, content in task.files.items():
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_bytes(content)
    source = scratch / "source.ipynb"
    source.write_text(task.notebook, encoding="utf-8")
    with guarded_kernel(scratch, may_go_on) as manager:
        papermill.execute_notebook(
            source,
            scratch / NOTEBOOK,
            task.parameters,
            progress_bar=False,
            kernel_manager_class=manager,
            # Not papermill's cwd, which would move every thread of this process.
            resources={"metadata": {"path": str(work)}},
        )


def _written(work: Path, given: Mapping[str, bytes]) -> Iterator[tuple[str, bytes]]:
    for path in sorted(work.rglob("*")):
        name = path.relative_to(work).as_posix()
        if path.is_file() and "__pycache__" not in path.parts:
            content = path.read_bytes()
            if content != given.get(name):
                yield f"own-{name}" if name in (NOTEBOOK, REPORT, RECORD) else name, content


def _metrics(notebook: Any) -> dict[str, Any]:
    return {
        name: value
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for name, value in output.get("data", {}).get(METRICS_TYPE, [])
    }


def _versions() -> Iterator[tuple[str, str]]:
    yield "system", f"{platform.system()} {platform.machine()}"
    yield "python", platform.python_version()
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            yield package, metadata.version(package)
