"""The project's own source, as syntax trees and as imported packages."""

import ast
import importlib
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = {
    "ieit": ROOT / "ieit",
    "ieit_hardware": ROOT / "hardware/ieit_hardware",
    "ieit_widgets": ROOT / "widgets/ieit_widgets",
}


@cache
def modules(suffix=".py"):
    """The syntax tree of each module, by its dotted name."""
    return {
        ".".join([package, *path.relative_to(folder).with_suffix("").parts]).removesuffix(
            ".__init__"
        ): ast.parse(path.read_text(encoding="utf-8"))
        for package, folder in PACKAGES.items()
        for path in sorted(folder.rglob(f"*{suffix}"))
    }


def home(name):
    """The module behind a dotted name, also through a package's lazy exports."""
    while name not in modules() and "." in name:
        name, _dot, last = name.rpartition(".")
        for node in getattr(modules(".pyi").get(name), "body", ()):
            if isinstance(node, ast.ImportFrom) and last in [each.name for each in node.names]:
                return f"{name}.{node.module or last}"
    return name


@cache
def imports(module):
    """Every module that it uses: at the top, in a function, for typing or as ``ieit.name``."""
    names = set()
    for node in ast.walk(modules()[module]):
        match node:
            case ast.Import():
                names |= {alias.name for alias in node.names}
            case ast.ImportFrom():
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
            case ast.Attribute(value=ast.Name(id="ieit")):
                names.add(f"ieit.{node.attr}")
    return {home(name) for name in names} - {module}


def public_packages():
    return [importlib.import_module(name) for name in modules(".pyi")]
