"""The examination."""

from collections.abc import Sequence

import numpy as np

from ieit.core.exam import Exam
from ieit.i18n import _
from ieit_widgets.figures import shapes
from ieit_widgets.figures.chart import Axis, Chart, Note, headline, table
from ieit_widgets.figures.theme import class_colors
from ieit_widgets.figures.words import percent


def _colors(exam: Exam, hues: Sequence[int] | None) -> list[str]:
    return class_colors(range(len(exam.classes)) if hues is None else hues)


def confusion(exam: Exam, hues: Sequence[int] | None = None) -> Chart:
    """The confusion matrix, with a column for unknown."""
    names, counts = exam.classes.tolist(), exam.confusion
    shares = counts / np.maximum(1, counts.sum(axis=1, keepdims=True))
    return Chart(
        "confusion",
        _("Confusion matrix"),
        _("Held-out realizations only. Right answers lie on the diagonal."),
        Axis.of_names(_("answer"), [*names, _("unknown")]),
        Axis.of_names(_("true gesture"), names, downward=True),
        shapes.cells(counts, shares, _colors(exam, hues)),
        height=max(340, 20 * len(names) + 80),
    )


def exam_rates(exam: Exam, hues: Sequence[int] | None = None) -> Note:
    rates = np.column_stack([exam.d1, exam.d2, exam.alpha, exam.beta, exam.pt])
    rows = [[name, *(f"{rate:.2f}" for rate in rates[c])] for c, name in enumerate(exam.classes)]
    figures = {
        _("named correctly"): percent(exam.accuracy),
        _("accepted and right"): percent(exam.accepted_and_right),
        _("unknown"): percent(1 - exam.accepted),
    }
    return Note(
        "rates",
        _("Rates"),
        _("D1 counts a class's own rows answered with it, and β the other classes' rows."),
        headline(figures)
        + table([_("Class"), "D1", "D2", "α", "β", "Pt"], rows, _colors(exam, hues)),
    )
