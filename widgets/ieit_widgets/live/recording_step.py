"""Recording gestures by prompts, and learning from them."""

from collections.abc import Callable
from html import escape

import ipywidgets

from ieit._types import Progress
from ieit.data.recording import Recording
from ieit.errors import DataError
from ieit.i18n import _
from ieit_hardware import Script
from ieit_hardware.ports import is_published
from ieit_widgets.figures.chart import Note
from ieit_widgets.figures.control import banner, prompt_banner
from ieit_widgets.live.session import Session
from ieit_widgets.live.step import Step, reveal
from ieit_widgets.parts.controls import menu, row, set_menu


class RecordingStep(Step):
    """``learned`` is called when a model has been trained or recalibrated."""

    def __init__(self, session: Session, learned: Callable[[], object]) -> None:
        super().__init__(session)
        self._learned, self._lesson = learned, session.lesson
        usual = Script()
        self._gestures = ipywidgets.Text(", ".join(usual.gestures), description=_("Gestures"))
        self._repetitions = ipywidgets.BoundedIntText(
            usual.repetitions, min=1, max=20, description=_("Repetitions")
        )
        self._times = {
            name: ipywidgets.BoundedFloatText(
                getattr(usual, name), min=least, max=20, step=0.5, description=label
            )
            for name, label, least in (
                ("countdown", _("Countdown, s"), 0),
                ("hold", _("Hold, s"), 0.5),
                ("rest", _("Rest, s"), 0),
            )
        }
        self._record = self._button(_("Record"), lambda: session.record(self.script))
        self._trial = menu(_("Trial"), {})
        self._redo = self._button(_("Redo"), lambda: session.redo(self._trial.value))
        self._finish = self._button(_("Finish"), session.finish)
        self._train = self._button(_("Train"), lambda: self._learn(session.train))
        self._recalibrate = self._button(_("Recalibrate"), lambda: self._learn(session.recalibrate))
        self._save = self._download(_("Download the recording"), "recording.csv", self._file)
        self._prompted = [
            row(self._gestures.add_class("ieit-grow"), self._repetitions),
            row(*self._times.values()),
            row(self._record, self._finish, self._trial, self._redo),
        ]
        learning = row(self._train, self._recalibrate, self._save, self.job)
        self._lay_out(*self._prompted, self.board, learning, self.notice)

    @property
    def script(self) -> Script:
        """What Record will ask for."""
        names = [name for name in self._gestures.value.split(",") if name.strip()]
        times = {name: control.value for name, control in self._times.items()}
        return Script(names, self._repetitions.value, **times)

    def _learn(self, work: Callable[[Progress], None]) -> None:
        self.job.run(_("Learning"), work, lambda _result: self._learned())

    def _file(self) -> bytes:
        if self.session.recorder is None:
            raise DataError(_("Nothing has been recorded yet. Press Record first."))
        return self.session.recorder.path.read_bytes()

    def _show(self) -> None:
        session, recorder = self.session, self.session.recorder
        if session.lesson is not self._lesson:
            self._lesson = session.lesson
            if session.lesson and session.lesson.source is None:  # ready for a recalibration
                self._gestures.value = ", ".join(session.gestures)
        busy = session.is_recording or self.job.running
        has_data = recorder is not None or session.replay is not None
        reveal(session.replay is None, *self._prompted)
        reveal(recorder, self._save)
        self._record.disabled, self._finish.disabled = busy, not session.is_recording
        self._train.disabled = busy or not has_data
        self._recalibrate.disabled = self._train.disabled or session.model is None
        self._record.button_style = "" if has_data else "primary"
        self._train.button_style = "" if self._train.disabled else "primary"
        held = recorder.redoable if recorder else {}
        self._redo.disabled = self._trial.disabled = not held
        names = {None: _("The last")} | {n: f"{n}: {gesture}" for n, gesture in held.items()}
        set_menu(self._trial, names, self._trial.value if self._trial.value in names else None)

    def _draw(self) -> list[Note]:
        session, recorder = self.session, self.session.recorder
        if (replay := session.replay) is not None:
            return [_replay_banner(replay, session.cue)]
        if recorder is None or (prompt := recorder.prompt) is None:
            return [self._invitation()]
        if not recorder.finished:
            hint = _("If a trial goes wrong, press Redo.")
            return [prompt_banner("prompt", prompt, hint)]
        title = _("{seconds:.0f} s recorded").format(seconds=recorder.seconds)
        hint = _("Recalibrate adapts the present model to one repetition; Train starts anew.")
        place = "" if is_published() else _("Saved in {path}").format(path=recorder.path)
        more = f'<p class="ieit-hint">{escape(place)}</p>'
        return [banner("prompt", title, hint, _("Done. Press Train."), more=more)]

    def _invitation(self) -> Note:
        hint = _("Make each gesture when you are asked to, and hold it.")
        if arm := self.session.device.arm:
            hint = _("The simulated arm follows the prompts by itself. It knows {names}.").format(
                names=", ".join(arm.gestures)
            )
        return banner("prompt", _("Teach your gestures"), hint, _("Press Record."))


def _replay_banner(replay: Recording, cue: str) -> Note:
    if replay.labels is None:
        hint = _("It has no labels to learn from, but a loaded model can recognize it.")
    else:
        hint = _("It has its labels already: press Train, or recalibrate a model to it.")
    return banner("prompt", _("In the replay"), hint, cue or "–")
