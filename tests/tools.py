"""Outside tools that some tests need. Without one they skip, except in CI, where they fail."""

import importlib.util
import os
import shutil

import pytest


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI must provide this: {reason}")
    pytest.skip(reason)


def need_program(*names):
    """The path of the first of these programs that is installed."""
    found = next(filter(None, map(shutil.which, names)), None)
    return found or unavailable(f"{names[0]} is not installed")


def need_package(name):
    if importlib.util.find_spec(name) is None:
        unavailable(f"the package {name} is not installed")


def need_browser():
    """The path of Chromium or Chrome: ``IEIT_BROWSER``, or one on the PATH."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    return os.environ.get("IEIT_BROWSER") or need_program(*names)
