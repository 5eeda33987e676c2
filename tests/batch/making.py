"""Notebooks, plans and commands for the tests of batches."""

import csv
import subprocess
import sys
from contextlib import contextmanager

import nbformat
import psutil
from click.testing import CliRunner

from ieit.cli import main


def notebook(path, parameters, *cells):
    """With ``parameters`` None, no cell is tagged."""
    made = [nbformat.v4.new_code_cell(cell) for cell in cells]
    if parameters is not None:
        made.insert(0, nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}))
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=made), path)


def plan(folder, text):
    (folder / "plan.toml").write_text(text, encoding="utf-8")
    return folder / "plan.toml"


def batch(*arguments):
    return CliRunner().invoke(main, ["batch", *map(str, arguments)], catch_exceptions=False)


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@contextmanager
def started(module, *arguments, **options):
    """A Python module run as a program, which does not outlive the block."""
    process = subprocess.Popen([sys.executable, "-m", module, *map(str, arguments)], **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
