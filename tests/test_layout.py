"""The rules that hold the project together."""

import ast
import importlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tools import need_package

ROOT = Path(__file__).parent.parent
PACKAGES = {
    "ieit": ROOT / "ieit",
    "ieit_hardware": ROOT / "hardware/ieit_hardware",
    "ieit_widgets": ROOT / "widgets/ieit_widgets",
}
USER_INTERFACE = {"ieit_widgets", "ipywidgets", "anywidget", "bokeh"}


def imported_by(folder):
    found = set()
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                found.add(node.module.partition(".")[0])
    return found


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_imports_run_one_way():
    assert not imported_by(PACKAGES["ieit"]) & {"ieit_hardware", "serial", *USER_INTERFACE}
    assert not imported_by(PACKAGES["ieit_hardware"]) & USER_INTERFACE
    assert not imported_by(PACKAGES["ieit"] / "core") & {"sklearn", "scipy"}


def public_names():
    names = set()
    for package, folder in PACKAGES.items():
        for path in folder.rglob("__init__.py"):
            module = importlib.import_module(
                ".".join([package, *path.parent.relative_to(folder).parts])
            )
            for name in getattr(module, "__all__", ()):
                getattr(module, name)
                names.add(f"{module.__name__}.{name}")
    return names


def test_the_public_names_are_those_on_record():
    """Add a line for a new name. A line is never removed: programs depend on it."""
    recorded = Path(__file__).with_name("public_names.txt").read_text(encoding="utf-8").split()
    assert public_names() == set(recorded)


def test_the_first_chart_waits_for_no_heavy_package():
    code = (
        "from ieit_widgets.dashboards.explore import *; Explore(); import sys; print(*sys.modules)"
    )
    python("import ieit; ieit.example('sample')")  # a first load parses the file
    assert not {"sklearn", "scipy.signal", "pandas", "torch"} & set(python(code).split())


def test_kernels_work_where_nothing_can_be_cached():
    code = (
        "from numba.core import caching; caching.CacheImpl._locator_classes = []\n"
        "from ieit.core import shannon; print(shannon(1.0, 0.0))"
    )
    assert python(code) == "1.0\n"


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/**/*.ipynb")), ids=lambda p: p.name)
def test_notebooks_hold_no_outputs(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_the_examples_in_the_docs_run(page, tmp_path):
    need_package("geomstats")
    offline = {name: value for name, value in os.environ.items() if name != "IEIT_DATA"}
    python("\n".join(examples(page)), cwd=tmp_path, env=offline)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_in_the_docs_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
