"""The eight labs: what each exercise is given, and how it is checked."""

import importlib

from ieit._checks import check_option
from ieit_widgets.course.lab import Lab

# Imported on demand, so that the first lab does not wait for scikit-learn.
_TOPICS = ("signal", "bits", "containers", "search", "depth", "trees", "features", "hand")


def open_lab(number: int, variant: int = 1, student: str = "") -> Lab:
    """A student's copy of a lab. The ``variant``, from 1 up, chooses its data and its numbers."""
    check_option("number", number, range(1, len(_TOPICS) + 1))
    topic = _TOPICS[int(number) - 1]
    lab = getattr(importlib.import_module(f"{__name__}.{topic}"), f"{topic.title()}Lab")
    opened: Lab = lab(variant, student)
    opened.greet()
    return opened
