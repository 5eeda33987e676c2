"""The recognized gesture, and the hand that follows it."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets

from ieit.errors import DataError
from ieit.i18n import _
from ieit_hardware import Control, SerialHand
from ieit_hardware.ports import is_published, list_ports
from ieit_widgets.figures.chart import Chart, Note
from ieit_widgets.figures.control import banner, drawn_hand, memberships
from ieit_widgets.figures.words import percent
from ieit_widgets.live.session import Session
from ieit_widgets.live.step import Step, reveal
from ieit_widgets.parts.controls import Slider, checkbox, menu, row, set_menu
from ieit_widgets.parts.panel import model_file


class ControlStep(Step):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._lesson, self._models = session.lesson, session.shelf.models()
        self._saved = self._when_changed(menu("", {}), self._open_saved)
        self._save = self._download(_("Download the model"), "model.json", self._file)
        load = self._upload(_("Load a model"), self._open_file)
        self._dwell = Slider(description=_("Dwell, s"), max=1, step=0.05)
        self._when_changed(self._dwell, lambda value: session.tune(dwell=value))
        self._via_rest = checkbox(_("Only from rest"))
        self._when_changed(self._via_rest, lambda value: session.tune(via_rest=value))
        self._port = ipywidgets.Combobox(
            description=_("Hand's port"),
            placeholder=_("the same board"),
            options=[port.name for port in list_ports()],
        )
        self._attach = self._button(_("Drive servos"), self._drive_servos)
        self._detach = self._button(_("Release servos"), lambda: self._use_hand(None))
        servos = [] if is_published() else [row(self._port, self._attach, self._detach)]
        self._lay_out(
            row(self._saved, load, self._save, self.job),
            self.notice,
            self.board,
            row(self._dwell, self._via_rest),
            *servos,
        )

    def _open_saved(self, name: str | None) -> None:
        if name is not None:
            self._load(lambda: self.session.shelf.load(name))

    def _open_file(self, content: bytes, name: str) -> None:
        def read() -> Any:
            from ieit.storage.models import loads

            return loads(content, name)

        self._load(read)

    def _load(self, read: Callable[[], Any]) -> None:
        self.job.run(_("Loading"), lambda _progress: self.session.use(read()), self._refresh)

    def _file(self) -> str:
        if self.session.model is None:
            raise DataError(_("There is no model yet. Train one, or load one."))
        return model_file(self.session.model)

    def _drive_servos(self) -> None:
        self._use_hand(self._port.value.strip() or self.session.device.name)

    def _use_hand(self, port: str | None) -> None:
        self.job.run(
            _("Connecting"), lambda progress: self.session.use_hand(port, progress), self._refresh
        )

    def _show(self) -> None:
        session = self.session
        if session.lesson is not self._lesson:
            self._lesson, self._models = session.lesson, session.shelf.models()
        names = {None: _("Open a saved model")} | {name: name for name in self._models}
        set_menu(self._saved, names, None)
        reveal(self._models, self._saved)
        reveal(session.lesson, self._save)
        self._dwell.value, self._via_rest.value = session.dwell, session.via_rest
        has_servos = isinstance(session.hand, SerialHand)
        reveal(not has_servos, self._port, self._attach)
        reveal(has_servos, self._detach)

    def _draw(self) -> list[Chart | Note]:
        session, control, lesson = self.session, self.session.control, self.session.lesson
        hand = hand_note(session)
        if control is None or lesson is None:
            text = (
                _("The model does not fit the source.") if session.mismatch else _("No model yet.")
            )
            hint = session.mismatch or _("Record and train first, or load a model.")
            return [banner("gesture", _("Gesture"), hint, text), hand]
        names, decision = session.gestures, control.decision
        values = decision.membership if decision else None
        if values is not None and len(values) != len(names):  # the model is being replaced
            values = None
        bars = memberships(names, values, lesson.model._threshold())
        return [self._gesture(control), bars, hand, *self._report()]

    def _gesture(self, control: Control) -> Note:
        state, gesture = control.controller.state, control.controller.gesture or ""
        text, hint = {
            "no signal": (_("No signal"), _("The hand holds still.")),
            "stopped": (_("Stopped"), _("The hand holds still until you press Resume.")),
            "unsure": (_("Unknown"), _("The hand starts no new movement.")),
            "dwell": (gesture or _("Unknown"), _("A new gesture must last before it counts.")),
        }.get(state, (gesture, _("The hand takes its grip.")))
        if state in ("rest", "active") and gesture not in self.session.grips:
            hint = _("It has no grip yet: give it one under Grips.")
        title = _("Gesture")
        if cue := self.session.cue:
            title = _("Gesture (the replay's label is {cue})").format(cue=cue)
        return banner("gesture", title, hint, text, "hold" if state == "active" else "")

    def _report(self) -> list[Note]:
        if (lesson := self.session.lesson) is None:
            return []
        if lesson.source is None:
            hint = _("It was loaded or recalibrated. A Motion Test shows how well it fits you.")
        elif exam := lesson.exam:
            rates = zip(exam.classes, exam.d1, strict=True)
            hint = _(
                "Of held-out trials' windows, {share} were accepted and right: {rates}."
            ).format(
                share=percent(exam.accepted_and_right),
                rates=", ".join(f"{name} {rate:.0%}" for name, rate in rates),
            )
        else:
            hint = _("With one repetition of a gesture, no trial could be held out for an exam.")
        warnings = list(lesson.warnings)
        if lesson.source is not None and lesson.source is self.session.replay:
            warnings.append(_("The model has learned from this replay, which flatters it."))
        lines = "".join(f'<p class="ieit-warning">{escape(text)}</p>' for text in warnings)
        return [Note("training", _("Model"), hint, lines, width=12)]


def hand_note(session: Session) -> Note:
    hand = session.hand
    hint = _("Drawn only.")
    if isinstance(hand, SerialHand):
        hint = _("Servos on {port}.").format(port=hand.device.name)
    return drawn_hand(hand.position, _("Hand"), hint)
