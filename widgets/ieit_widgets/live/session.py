"""All that the dashboard ``live`` does, without its widgets."""

import threading
from typing import Any

import ieit
from ieit._types import Progress
from ieit.data.recording import Recording
from ieit.errors import DataError, FileError, ParameterError
from ieit.i18n import _
from ieit_hardware import (
    Control,
    Controller,
    Device,
    Grips,
    Hand,
    MotionTest,
    Recorder,
    Script,
    SerialHand,
    open_device,
)
from ieit_hardware.ports import is_published
from ieit_widgets.live import learning
from ieit_widgets.live.learning import Lesson
from ieit_widgets.live.shelf import Shelf, discreet, without_paths

_REST_NAMES = ("rest", "neutral", "idle")
_LONGEST_PUBLISHED_SECONDS = 600


def _unwatched(_share: float) -> None:
    """The progress report of work that nobody can cancel."""


class Session:
    """A device, what is recorded from it, the model, and the hand that the model moves.

    It starts on the simulated arm. Methods block, and may be called from any thread; only
    :meth:`stop` never waits for the others. Panels read the attributes at their own pace.
    """

    def __init__(self) -> None:
        self.shelf = Shelf()
        self.device = open_device("simulated")
        self.recorder: Recorder | None = None
        self.lesson: Lesson | None = None
        self.control: Control | None = None
        self.test: MotionTest | None = None
        self.hand, self.grips = Hand(), Grips()
        self.dwell, self.via_rest = Controller().dwell, False
        self._stopped = False
        #: Why the model cannot run on this device.
        self.mismatch = ""
        self._changing, self._stopping = threading.RLock(), threading.Lock()

    @property
    def replay(self) -> Recording | None:
        return self.device.replay

    @property
    def model(self) -> "ieit.GestureRecognizer | None":
        return self.lesson.model if self.lesson else None

    @property
    def gestures(self) -> list[str]:
        """Those that the model knows."""
        return [str(name) for name in self.lesson.model.classes_] if self.lesson else []

    @property
    def rest(self) -> str:
        return next((name for name in _REST_NAMES if name in self.gestures), "rest")

    @property
    def is_recording(self) -> bool:
        return (recorder := self.recorder) is not None and not recorder.finished

    @property
    def is_testing(self) -> bool:
        test = (control := self.control) and control.test
        return bool(test and test.prompt.phase != "done")

    @property
    def is_stopped(self) -> bool:
        """By the button, or by the loss of the hand's own board."""
        control = self.control
        return self._stopped or (control is not None and control.controller.state == "stopped")

    @property
    def is_unplugged(self) -> bool:
        return any(board and board.error for board in (self.device, _board(self.hand)))

    @property
    def cue(self) -> str:
        """The gesture that a replay is labeled with at this moment."""
        if (replay := self.replay) is None or replay.labels is None:
            return ""
        # One lost sample parts each round of a replay from the next.
        return str(replay.labels[(self.device.count - 1) % (len(replay) + 1) % len(replay)])

    @property
    def error(self) -> Exception | None:
        """What keeps the device, the recorder or the hand from going on."""
        parts = (self.device, _board(self.hand), self.recorder, self.control)
        errors = (part.error for part in parts if part)
        return next(map(discreet, filter(None, errors)), None)

    def connect(self, source: Any, progress: Progress = _unwatched, **options: Any) -> None:
        """Change to what :func:`ieit_hardware.open_device` takes. The model stays."""
        with self._changing:
            self._check_idle()
            if source == self.device.name:
                self.device.release()  # a port cannot be opened twice
            device = _unless_canceled(open_device(source, loop=True, **options), progress)
            self._end_control()
            self.finish()
            if _board(self.hand) is self.device:
                self._take_hand(Hand())
            old, self.device, self.recorder = self.device, device, None
            old.close()
            self._start_control()

    def reconnect(self) -> None:
        """Go on after a pulled cable, be it the electrodes' or the hand's."""
        with self._changing:
            for device in (self.device, _board(self.hand)):
                if device and device.error:
                    self._stop_servos()
                    device.reconnect()

    def record(self, script: Script) -> None:
        """Start a guided recording, in a new file."""
        with self._changing, without_paths():
            self._check_idle()
            self._check_person()
            if is_published() and script.duration > _LONGEST_PUBLISHED_SECONDS:
                raise ParameterError(_("A published server records for at most ten minutes."))
            recorder = Recorder(self.device, self.shelf.new_file(), script)
            self.finish()
            self.recorder = recorder
            self._stop_servos()

    def redo(self, trial: int | None = None) -> None:
        if self.recorder is None or self.is_testing:
            raise ParameterError(_("Only a guided recording that is open can redo a trial."))
        self.recorder.redo(trial)
        self._stop_servos()

    def finish(self) -> None:
        """End the recording, and keep what it holds."""
        if self.recorder:
            self.recorder.close()
            if self.device.arm:
                self.device.arm.gesture = "rest"

    def recording(self) -> Recording:
        """The replay, or else what was last recorded from this device."""
        if self.replay is not None:
            return self.replay
        if self.recorder is None:
            raise DataError(_("Nothing has been recorded yet. Press Record first."))
        return self.shelf.read(self.recorder.path)

    def train(self, progress: Progress = _unwatched) -> None:
        self._check_idle()
        self._adopt(learning.train(self.recording(), progress), progress)

    def recalibrate(self, progress: Progress = _unwatched) -> None:
        self._check_idle()
        if self.model is None:
            raise DataError(_("There is no model yet. Train one, or load one."))
        self._adopt(learning.recalibrate(self.model, self.recording()), progress)

    def use(self, model: Any) -> None:
        """Take a model that was trained elsewhere."""
        if not isinstance(model, ieit.GestureRecognizer):
            raise ParameterError(
                _("A {kind} takes features, not a signal. Load a GestureRecognizer.").format(
                    kind=type(model).__name__
                )
            )
        model._check_fitted()
        self._teach(Lesson(model))

    def use_hand(self, board: Device | str | None, progress: Progress = _unwatched) -> None:
        """Drive the servos of a board, or with None only the drawing. Servos start stopped."""
        with self._changing:
            self._check_idle()
            board = self.device if board == self.device.name else board
            hand = Hand() if board is None else _unless_canceled(SerialHand(board), progress)
            self._end_control()
            self._take_hand(hand)
            self._start_control()

    def use_grips(self, grips: Grips) -> None:
        self._stop_servos()
        self.grips = grips
        if control := self.control:
            control.grips = grips

    def tune(self, *, dwell: float | None = None, via_rest: bool | None = None) -> None:
        """Change the settings of :class:`ieit_hardware.Controller`, with effect at once."""
        if via_rest and self.rest not in self.gestures:
            raise ParameterError(_("That needs a model with a gesture called rest."))
        self.dwell = self.dwell if dwell is None else Controller(dwell=dwell).dwell
        self.via_rest = self.via_rest if via_rest is None else via_rest
        if control := self.control:
            control.controller.dwell, control.controller.via_rest = self.dwell, self.via_rest

    def stop(self) -> None:
        """Freeze the hand until :meth:`resume`, whatever else changes meanwhile."""
        with self._stopping:
            self._stopped = True
            if self.control:
                self.control.stop()

    def resume(self) -> None:
        with self._stopping:
            self._stopped = False
            if self.control:
                self.control.resume()

    def start_test(self, repetitions: int = 3) -> None:
        self._check_idle()
        self._check_person()
        if (control := self.control) is None:
            raise DataError(self.mismatch or _("There is no model yet. Train one, or load one."))
        test = MotionTest([name for name in self.gestures if name != self.rest], repetitions)
        control.start_test(test)
        self.test = test

    def end_test(self) -> None:
        if control := self.control:
            control.end_test()

    def close(self) -> None:
        with self._changing:
            self._end_control()
            self.finish()
            for part in (self.hand, self.device, self.shelf):
                part.close()

    def _adopt(self, lesson: Lesson, progress: Progress) -> None:
        progress(1)
        try:
            self.shelf.keep(lesson.model)
        except FileError as error:  # the model still works, and can be downloaded
            lesson = lesson._replace(warnings=(*lesson.warnings, str(error)))
        self._teach(lesson)

    def _teach(self, lesson: Lesson) -> None:
        with self._changing:
            self._end_control()
            self.lesson, self.test = lesson, None
            self.via_rest &= self.rest in self.gestures
            self._start_control()

    def _take_hand(self, hand: Hand) -> None:
        self.hand.close()
        self.hand = hand

    def _start_control(self) -> None:
        self.mismatch = ""
        self._stop_servos()
        if self.model is None:
            return
        controller = Controller(dwell=self.dwell, rest=self.rest, via_rest=self.via_rest)
        controller.stop()  # until a press of Stop can reach it
        try:
            control = Control(
                self.device, self.model, self.hand, grips=self.grips, controller=controller
            )
        except DataError as error:
            self.mismatch = str(error)
            return
        with self._stopping:
            self.control = control
            if not self._stopped:
                control.resume()

    def _end_control(self) -> None:
        if control := self.control:
            control.close()
            self.control = None

    def _stop_servos(self) -> None:
        """After any change, a real hand moves only once the person has pressed Resume."""
        if _board(self.hand):
            self.stop()

    def _check_idle(self) -> None:
        if self.is_recording:
            raise ParameterError(_("A recording is running. Wait for it, or press Finish."))
        if self.is_testing:
            raise ParameterError(_("A Motion Test is running. Wait for it, or end it."))

    def _check_person(self) -> None:
        if self.device.error:
            raise self.device.error
        if self.replay is not None:
            raise ParameterError(
                _("A replay cannot follow prompts. Connect a board or the simulated arm.")
            )


def _board(hand: Hand) -> Device | None:
    return hand.device if isinstance(hand, SerialHand) else None


def _unless_canceled(opened: Any, progress: Progress) -> Any:
    try:
        progress(1)
    except BaseException:
        opened.close()
        raise
    return opened
