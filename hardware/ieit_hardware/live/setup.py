"""The observable state of a live set-up, and what can be done to it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any, NamedTuple

import traitlets

from ieit._caps import published
from ieit._progress import unwatched
from ieit._types import AnyPath, Closing, Progress
from ieit._warnings import collecting
from ieit.control.controller import Controller
from ieit.control.decisions import check_recognizer
from ieit.control.strengths import rest_of
from ieit.data.recording import Recording
from ieit.data.simulation import SimulatedArm
from ieit.errors import Canceled, DataError, FileError, ParameterError
from ieit.grips import Grips
from ieit.i18n import _
from ieit.storage.library import check_room
from ieit.training import Trained, recalibrated, train
from ieit_hardware.control.hands import Hand, SerialHand
from ieit_hardware.control.outlet import DecisionOutlet
from ieit_hardware.control.task import Task
from ieit_hardware.live.driver import HandDriver
from ieit_hardware.live.storage import LiveStorage, discreet, without_paths
from ieit_hardware.sources.device import Device
from ieit_hardware.sources.opening import open_device
from ieit_hardware.tasks.control_test import ControlTest
from ieit_hardware.tasks.guided_recording import Script
from ieit_hardware.tasks.motion_test import MotionTest
from ieit_hardware.tasks.recorder import Recorder

STEP_SECONDS = 0.1  # between the windows that are learned from
_LONGEST_PUBLISHED_SECONDS = 600


class Status(NamedTuple):
    """What changes by itself: the controller's state and gesture, the prompt, and any error."""

    state: str = ""
    gesture: str | None = None
    prompt: str = ""
    recorded_seconds: int = 0
    is_recording: bool = False
    error: Exception | None = None
    trouble: str = ""


class LiveSetup(traitlets.HasTraits, Closing):
    """A device, what is recorded from it, a model, and the hand that the model moves.

    The dashboard ``live`` and ``ieit-hardware`` are two views of this object. To follow it too,
    call ``setup.observe(function, "status")``; the function runs in a worker thread, so it must
    be quick. Methods block and may be called from any thread; :meth:`stop` never waits for them.

    Parameters
    ----------
    device : Device, optional
        By default the simulated arm. It is closed with the set-up.

    Attributes
    ----------
    device : Device
    recorder : Recorder or None
    trained : ieit.Trained or None
        The model, with its exam.
    task : Task or None
        The test that was started last.
    status : named tuple
        ``state`` and ``gesture`` of the controller, the ``prompt`` in words, ``recorded_seconds``,
        ``is_recording``, ``error``, and the ``trouble`` for which the guard holds the hand.
    revision : int
        Grows with each change of anything.

    Examples
    --------
    >>> from ieit import example, train
    >>> with LiveSetup() as setup:
    ...     setup.use(train(example("simulated")).model)
    ...     setup.stop()
    ...     setup.status.state
    'stopped'
    """

    device: Any = traitlets.Instance(Device)
    recorder: Any = traitlets.Instance(Recorder, allow_none=True)
    trained: Any = traitlets.Instance(Trained, allow_none=True)
    task: Any = traitlets.Instance(Task, allow_none=True)
    status: Any = traitlets.Any(Status())
    revision = traitlets.Int()

    hand = property(attrgetter("_driver.hand"), doc="The :class:`Hand` that is moved.")
    grips = property(attrgetter("_driver.grips"), doc="The finger positions of each gesture.")
    control = property(attrgetter("_driver.control"), doc="The :class:`Control`, or None.")
    mismatch = property(attrgetter("_driver.mismatch"), doc="Why the model cannot run here.")
    is_stopped = property(attrgetter("_driver.is_stopped"), doc="Whether the hand is frozen.")
    proportional = property(lambda it: it._driver.options["proportional"], doc="See :meth:`tune`.")
    outlet = property(attrgetter("_driver.outlet"), doc="See :meth:`send_decisions`; or None.")
    replay = property(attrgetter("device.replay"), doc="The recording being replayed, or None.")

    def __init__(self, device: Device | None = None) -> None:
        super().__init__(device=device or open_device("simulated"))
        self.storage, self._driver = LiveStorage(), HandDriver(self._publish)
        self._settings: dict[str, Any] = {}
        self._unsaved: ControlTest | None = None
        self._demo: Trained | None = None
        self._changing, self._publishing = threading.RLock(), threading.RLock()
        self.device.on_change = self._publish

    @property
    def model(self) -> Any:
        """The model in use, or None."""
        return self.trained.model if self.trained else None

    @property
    def is_demo(self) -> bool:
        """Whether the model is that of :meth:`train_on_simulation`."""
        return self.trained is not None and self.trained is self._demo

    @property
    def gestures(self) -> list[str]:
        """The gestures that the model knows."""
        return [str(name) for name in getattr(self.model, "classes_", ())]

    @property
    def settings(self) -> dict[str, Any]:
        """The controller's arguments: those given to :meth:`tune`, with the model's rest class."""
        rest = rest_of(self.model, self._settings.get("rest", "rest"))
        return (
            self._settings | {"rest": rest} | ({} if rest in self.gestures else {"via_rest": False})
        )

    @property
    def is_recording(self) -> bool:
        """Whether a recording is running."""
        return (recorder := self.recorder) is not None and not recorder.finished

    @property
    def is_testing(self) -> bool:
        """Whether a test is running."""
        task = (control := self.control) and control.task
        return bool(task and not task.done)

    @property
    def lost_boards(self) -> list[Device]:
        """The boards that have stopped answering, be it the electrodes' or the hand's."""
        return [board for board in {self.device, self._driver.board} if board and board.error]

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
        return self.status.error and discreet(self.status.error)

    def connect(self, source: Any, progress: Progress = unwatched, **options: Any) -> None:
        """Change the device. The model stays, unless it is a demo and the arm is real.

        Parameters
        ----------
        source, **options
            As for :func:`open_device`. A replay starts again at its end.
        progress : callable, optional
            If it raises ``ieit.Canceled``, the old device stays.
        """
        with self._change(idle=True):
            if source == self.device.name:
                self.device.release()  # a port cannot be opened twice
            device = _unless_canceled(open_device(source, loop=True, **options), progress)
            self._driver.end()
            self.finish()
            if self._driver.board is self.device:
                self._driver.take(Hand())
            old, self.recorder, self.device = self.device, None, device
            device.on_change = self._publish
            if self.is_demo and not device.arm:
                self.trained = None
            old.close()
            self._restart()

    def reconnect(self) -> None:
        """Go on after a pulled cable. Servos stay stopped until :meth:`resume`."""
        with self._change():
            for board in self.lost_boards:
                self._driver.stop_servos()
                board.reconnect()

    def record(self, script: Script | None, path: AnyPath | None = None, **details: Any) -> None:
        """Start recording, and return at once.

        Parameters
        ----------
        script : Script or None
            What to prompt for.
        path : path, optional
            By default a new file in the library's folder ``recorded``.
        **details
            For the :class:`Recorder`.
        """
        check_room(self.storage.library)
        with self._change(idle=True), without_paths():
            self._check_person()
            if published() and (script is None or script.duration > _LONGEST_PUBLISHED_SECONDS):
                raise ParameterError(_("A published server records for at most ten minutes."))
            recorder = Recorder(self.device, path or self.storage.new_file(), script, **details)
            self.finish()
            self.recorder, recorder.on_step = recorder, self._publish
            self._driver.stop_servos()

    def redo(self, trial: int | None = None) -> None:
        """Record a trial again.

        Parameters
        ----------
        trial : int, optional
            Its number, from 1; by default the one that was held last.
        """
        if self.recorder is None or self.is_testing:
            raise ParameterError(_("Only a guided recording that is open can redo a trial."))
        with self._change():
            self.recorder.redo(trial)
            self._driver.stop_servos()

    def finish(self) -> None:
        """End the recording, and keep what it holds."""
        if self.recorder:
            self.recorder.close()
            if self.device.arm:
                self.device.arm.gesture = "rest"

    def recording(self) -> Recording:
        """Get the signal that :meth:`train` would learn from.

        Returns
        -------
        Recording
            The replay, or else what was last recorded from this device.
        """
        if self.replay is not None:
            return self.replay
        if self.recorder is None:
            raise DataError(_("Nothing has been recorded yet. Press Record first."))
        return self.storage.read(self.recorder.path)

    def train(self, progress: Progress = unwatched) -> None:
        """Learn from :meth:`recording` by :func:`ieit.train`, save the model and use it.

        Parameters
        ----------
        progress : callable, optional
            Gets the share of the work that is done, and may raise ``ieit.Canceled``.
        """
        self._check_idle()
        with collecting():  # the warnings are kept with the model
            layout = "ring" if self.device.arm else None
            trained = train(self.recording(), step=STEP_SECONDS, progress=progress, layout=layout)
        self._adopt(trained, progress, keep=True)

    def train_on_simulation(self, progress: Progress = unwatched) -> None:
        """Use a model of the simulated arm's gestures, at several efforts, with no waiting.

        Parameters
        ----------
        progress : callable, optional
            Gets the share of the work that is done, and may raise ``ieit.Canceled``.
        """
        self._check_idle()
        if (arm := self.device.arm) is None:
            raise ParameterError(_("That is for the simulated arm. Choose it as the source first."))
        recording = SimulatedArm(arm.channels, arm.rate).record(
            ["rest", "fist", "open", "pinch", "point"],
            repetitions=18,
            seconds=0.6,
            efforts=(0.45, 0.65, 0.9, 1.15, 1.45, 1.8),
        )
        with collecting():
            trained = train(
                recording, step=STEP_SECONDS, progress=progress, layout="ring", acceptance=0.99
            )
        with self._changing:
            if not self.device.arm:
                raise Canceled  # a real arm was connected meanwhile
            progress(1)
            self._demo = trained
            self._adopt(trained, unwatched)

    def recalibrate(self, progress: Progress = unwatched) -> None:
        """Adapt a copy of the model to :meth:`recording`, save it and use it.

        Parameters
        ----------
        progress : callable, optional
            If it raises ``ieit.Canceled``, the old model stays.
        """
        self._check_idle()
        trained = recalibrated(self.require_model(), self.recording(), STEP_SECONDS)
        self._adopt(trained, progress, keep=True)

    def require_model(self) -> Any:
        """Get the model, or raise an error that says how to get one.

        Returns
        -------
        estimator
            The model in use.
        """
        if self.model is None:
            raise DataError(_("There is no model yet. Train one, or load one."))
        return self.model

    def use(self, model: Any, progress: Progress = unwatched) -> None:
        """Control the hand by a model that was trained elsewhere.

        Parameters
        ----------
        model : GestureRecognizer or a baseline
            Fitted.
        progress : callable, optional
            If it raises ``ieit.Canceled``, the old model stays.
        """
        self._adopt(Trained(check_recognizer(model)), progress)

    def use_hand(self, board: Device | str | None, progress: Progress = unwatched) -> None:
        """Change the hand. Servos stay stopped until :meth:`resume`.

        Parameters
        ----------
        board : Device, str or None
            The board with the servos, or its port. None leaves only the drawn hand.
        progress : callable, optional
            If it raises ``ieit.Canceled``, the old hand stays.
        """
        with self._change(idle=True):
            board = self.device if board == self.device.name else board
            self._driver.take(_unless_canceled(SerialHand(board), progress) if board else Hand())
            if self._driver.board:
                self._driver.board.on_change = self._publish
            self._restart()

    def use_grips(self, grips: Grips) -> None:
        """Change the finger positions. Servos stay stopped until :meth:`resume`.

        Parameters
        ----------
        grips : Grips
            For each gesture that should move the hand.
        """
        with self._change():
            self._driver.stop_servos()
            self._driver.grips = grips
            if control := self.control:
                control.grips = grips

    def tune(
        self, proportional: bool | None = None, guard: bool | None = None, **settings: Any
    ) -> None:
        """Change how decisions become gestures, with effect at once.

        Parameters
        ----------
        proportional, guard : bool, optional
            As for :class:`Control`. After a change of either, servos wait for :meth:`resume`.
        **settings
            Arguments of :class:`Controller`. ``steadiness`` replaces a vote, and a vote it.
        """
        settings = {name: value for name, value in settings.items() if value is not None}
        if settings.get("via_rest") and (self.settings | settings)["rest"] not in self.gestures:
            raise ParameterError(_("That needs a model with a gesture called rest."))
        with self._change():
            replaced = {"vote", "dwell"} if "steadiness" in settings else set()
            replaced |= {"steadiness"} if {"vote", "dwell"} & {*settings} else set()
            kept = {name: value for name, value in self._settings.items() if name not in replaced}
            Controller(**kept | settings)
            self._settings = kept | settings
            if self._driver.tune(self.settings, proportional=proportional, guard=guard):
                self._restart()

    def send_decisions(self, name: str | None = "ieit") -> None:
        """Publish the decisions by a :class:`DecisionOutlet`, through all changes of the set-up.

        Parameters
        ----------
        name : str or None
            Of the LSL stream. None ends it.
        """
        with self._change():
            self._driver.send_to(None if name is None else DecisionOutlet(name))

    def stop(self) -> None:
        """Freeze the hand until :meth:`resume`, whatever else changes meanwhile."""
        self._driver.set_stopped(True)
        self._publish(changed=True)

    def resume(self) -> None:
        """Let the hand move again."""
        self._driver.set_stopped(False)
        self._publish(changed=True)

    def start_task(self, task: Task) -> None:
        """Start a test of the control, and return at once.

        Parameters
        ----------
        task : Task
            Such as a :class:`MotionTest`. A finished test is saved in the library's folder
            ``results``.
        """
        self._check_person()
        self._start_task(task)

    def start_test(self, repetitions: int = 3) -> None:
        """Start a Motion Test of all the model's gestures.

        Parameters
        ----------
        repetitions : int
            Attempts at each gesture.
        """
        self.require_model()
        asked = [name for name in self.gestures if name != self.settings["rest"]]
        self.start_task(MotionTest(asked, repetitions))

    def end_task(self) -> None:
        """Give the test up. Its results so far stay in ``task``."""
        with self._change():
            if control := self.control:
                control.end_task()

    def close(self) -> None:
        """Freeze the hand, keep the recording, and free the ports."""
        with self._changing:
            self._driver.end()
            self._driver.send_to(None)
            self.finish()
            for part in (self.hand, self.device, self.storage):
                part.close()

    @contextmanager
    def _change(self, idle: bool = False) -> Iterator[None]:
        with self._changing:
            if idle:
                self._check_idle()
            try:
                yield
            finally:
                self._publish(changed=True)

    def _publish(self, changed: bool = False) -> None:
        """Tell the observers. It must not be called under the lock of a part."""
        with self._publishing:
            if (test := self._unsaved) and test.attempts and not self.is_testing:
                self._unsaved = None  # in a thread, so that a slow disk cannot stall the hand
                threading.Thread(target=self.storage.keep_results, args=[test]).start()
            if (status := self._status()) != self.status or changed:
                self.status = status
                self.revision += 1

    def _status(self) -> Status:
        control, recorder, recording = self.control, self.recorder, self.is_recording
        prompt = (
            recorder.prompt if recording else (task := control and control.task) and task.prompt
        )
        parts = (self.device, self._driver.board, recorder, control)
        return Status(
            control.controller.state if control else "",
            control.controller.gesture if control else None,
            f"[{prompt.trial}/{prompt.trials}] {prompt.text}" if prompt else "",
            int(recorder.seconds) if recorder else 0,
            recording,
            next(filter(None, (part.error for part in parts if part)), None),
            control.trouble if control else "",
        )

    def _adopt(self, trained: Trained, progress: Progress, keep: bool = False) -> None:
        with self._change():
            progress(1)  # the last moment to cancel
            try:
                if keep:
                    self.storage.keep(trained.model)
            except FileError as error:  # the model still works, and can be downloaded
                trained = trained._replace(warnings=(*trained.warnings, str(error)))
            self._driver.end()
            self.trained, self.task = trained, None
            self._restart()

    def _replace_model(self, old: Any, adapted: Any) -> None:
        """Without stopping the hand, unless the person has changed the model meanwhile."""
        with self._change():
            if self.model is old and (control := self.control):
                control.use(adapted)
                was_demo, self.trained = self.is_demo, Trained(adapted)
                self._demo = self.trained if was_demo else None

    def _start_task(self, task: Task, stop_servos: bool = False) -> None:
        with self._change(idle=True):
            self.require_model()
            if self.control is None:
                raise DataError(self.mismatch)
            if stop_servos:
                self._driver.stop_servos()
            self.control.start_task(task)
            self.task, self._unsaved = task, task if isinstance(task, ControlTest) else None

    def _restart(self) -> None:
        self._driver.start(self.device, self.model, **self.settings)

    def _check_idle(self) -> None:
        if self.is_recording:
            raise ParameterError(_("A recording is running. Wait for it, or press Finish."))
        if self.is_testing:
            raise ParameterError(_("A Motion Test is running. Wait for it, or end it."))

    def _check_person(self) -> None:
        if self.device.error:
            raise self.device.error
        if getattr(self.device.source, "loop", False):
            raise ParameterError(
                _("A replay cannot follow prompts. Connect a board or the simulated arm.")
            )


def _unless_canceled(opened: Any, progress: Progress) -> Any:
    try:
        progress(1)
    except BaseException:
        opened.close()
        raise
    return opened
