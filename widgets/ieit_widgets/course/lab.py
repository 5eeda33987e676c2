"""What all labs have: a variant, marks, written answers, and handing in."""

from collections.abc import Callable, Sequence
from functools import cached_property
from html import escape
from typing import Any, ClassVar

import numpy as np
from IPython.display import publish_display_data

from ieit._checks import check_count, check_option
from ieit._types import Floats
from ieit._warnings import collecting
from ieit.batch.toolkit import METRICS_TYPE
from ieit.data.dataset import Dataset
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit.signals.descriptions import describe
from ieit_widgets.course import charts
from ieit_widgets.course.marking import Blank, Wrong, is_blank
from ieit_widgets.course.showing import is_printing, show
from ieit_widgets.course.variants import DEALS, Deal

_QUESTIONS = (1, 2, 3)
_COLORS = {"passed": "#009e73", "wrong": "#e69f00", "blank": "#808080", "note": "#0072b2"}


class Lab:
    """One student's copy of a lab. A subclass adds what its exercises are given, and their checks.

    Attributes
    ----------
    data : Dataset
        The variant's windows of all five gestures.
    three : Dataset
        Those of rest and of the first two ``movements``.
    movements : list of str
        The gestures other than rest, in the variant's own order.
    marks : dict
        For each exercise: "passed", "wrong" or "blank".
    """

    number: ClassVar[int]
    #: The checks, in order. Each takes the answer, and raises ``Wrong`` with a hint.
    exercises: ClassVar[Sequence[Callable[[Any, Any], None]]]

    def __init__(self, variant: int, student: str) -> None:
        self.variant, self.student = check_count("variant", variant), str(student).strip()
        self._deal = Deal((self.variant - 1) % DEALS)
        self.data, self.movements = self._deal.data, self._deal.movements
        self.three = self.data.select(["rest", *self.movements[:2]])
        self.marks = dict.fromkeys(range(1, len(self.exercises) + 1), "blank")
        self._answered: set[int] = set()

    @property
    def score(self) -> int:
        """How many exercises have passed."""
        return sum(mark == "passed" for mark in self.marks.values())

    def passed(self, *exercises: int) -> bool:
        return all(self.marks.get(number) == "passed" for number in exercises)

    def check(self, exercise: int, answer: Any) -> None:
        """Mark an answer, and give a hint if it is wrong. No answer makes this raise."""
        check_option("exercise", exercise, self.marks)
        try:
            if is_blank(answer):
                raise Blank
            with collecting():
                self.exercises[exercise - 1](self, answer)
        except Blank:
            mark, text = "blank", _("Put your answer in place of the three dots.")
        except Wrong as wrong:
            mark, text = "wrong", str(wrong)
        else:
            mark, text = "passed", ""
        self.marks[exercise] = mark
        heading = _("Exercise {number}: {mark}.").format(number=exercise, mark=_wording(mark))
        self._say(mark, heading, text)

    def answer(self, question: int, text: str) -> None:
        """Note a written answer. It is for the teacher to read, and is not marked."""
        check_option("question", question, _QUESTIONS)
        if not isinstance(text, str):
            raise ParameterError(_("Write the answer between the triple quotes."))
        heading = _("Answer {number}.").format(number=question)
        if text.strip():
            self._answered.add(question)
            self._say("note", heading, " ".join(text.split()))
        else:
            self._answered.discard(question)
            self._say("blank", heading, _("Write the answer between the triple quotes."))

    def greet(self) -> None:
        heading = _("Lab {number}, variant {variant}.").format(**self._identity)
        text = self.student or _("Put your name and your variant in the cell above.")
        self._say("note", heading, text)

    def hand_in(self) -> None:
        """Show the marks so far, and the button that exports the report."""
        rows = [[str(number), _wording(mark)] for number, mark in self.marks.items()]
        title = _("Passed: {score} of {total}. Questions answered: {answered} of {asked}.").format(
            score=self.score, total=len(rows), answered=len(self._answered), asked=len(_QUESTIONS)
        )
        show(charts.table(title, [_("Exercise"), _("Result")], rows))
        if not is_printing():
            from ieit_widgets.course.report import ReportButton

            show(ReportButton(self.number, self._metrics))

    @property
    def _identity(self) -> dict[str, int]:
        return {"number": self.number, "variant": self.variant}

    def _metrics(self) -> dict[str, Any]:
        """The teacher's columns. What is not a score is text, so that a batch does not chart it."""
        return {
            "score": self.score,
            "student": self.student,
            "lab": str(self.number),
            "variant": str(self.variant),
            **{f"exercise {number}": mark for number, mark in self.marks.items()},
            "answered": len(self._answered),
        }

    def _say(self, kind: str, heading: str, text: str) -> None:
        """Each message carries all the marks, so a notebook that stops halfway keeps its own."""
        color = _COLORS[kind]
        style = f"padding:4px 10px;border-left:4px solid {color};background:{color}1f"
        html = f"<b>{escape(heading)}</b> {escape(text)}"
        publish_display_data(
            {
                "text/html": f'<div data-mark="{kind}" style="{style}">{html}</div>',
                "text/plain": f"{heading} {text}",
                METRICS_TYPE: list(self._metrics().items()),
            }
        )

    def _random(self, exercise: int) -> np.random.Generator:
        return np.random.default_rng([self.variant, self.number, exercise])

    @cached_property
    def _envelopes(self) -> tuple[Floats, Any, Floats, Any]:
        return described(self.three, "envelope")


def described(data: Dataset, description: str) -> tuple[Floats, Any, Floats, Any]:
    """The training rows and their labels, then the held-out ones."""
    train, test = data.split()
    rows, held_out = (describe(part.windows, description, data.rate) for part in (train, test))
    return rows, train.labels, held_out, test.labels


def _wording(mark: str) -> str:
    return {"passed": _("passed"), "wrong": _("not yet"), "blank": _("not tried")}[mark]
