"""The Motion Test."""

import csv
import io

import ipywidgets

from ieit.i18n import _
from ieit_hardware.motion_test import Attempt
from ieit_widgets.figures.chart import Note
from ieit_widgets.figures.control import banner, motion_results, prompt_banner
from ieit_widgets.live.control_step import hand_note
from ieit_widgets.live.session import Session
from ieit_widgets.live.step import Step, reveal
from ieit_widgets.parts.controls import row


class MotionStep(Step):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        repetitions = ipywidgets.BoundedIntText(3, min=1, max=20, description=_("Repetitions"))
        self._start = self._button(
            _("Start the test"),
            lambda: session.start_test(repetitions.value),
            button_style="primary",
        )
        self._end = self._button(_("End the test"), session.end_test)
        self._save = self._download(_("Download the results"), "motion-test.csv", self._file)
        self._lay_out(row(repetitions, self._start, self._end, self._save), self.notice, self.board)

    def _file(self) -> str:
        text = io.StringIO()
        attempts = self.session.test.attempts if self.session.test else []
        csv.writer(text).writerows([Attempt._fields, *attempts])
        return text.getvalue()

    def _show(self) -> None:
        testing = self.session.is_testing
        self._start.disabled, self._end.disabled = testing, not testing
        reveal(self.session.test and self.session.test.attempts, self._save)

    def _draw(self) -> list[Note]:
        session, test = self.session, self.session.test
        hint = _(
            "Make the gesture as soon as it is named, and hold it until you are told to relax."
        )
        if test and session.is_testing:
            if session.is_stopped:
                hint = _("The test waits until you press Resume.")
            return [prompt_banner("test", test.prompt, hint), hand_note(session)]
        if test and test.attempts:
            return [motion_results(test)]
        return [banner("test", _("Motion Test"), hint, _("How quickly does the hand obey?"))]
