"""The whole live path: device, recognizer, controller, hand."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ieit._checks import check_option
from ieit._compat import Alias, takes_old_names
from ieit._types import Floats
from ieit.control.controller import Controller
from ieit.control.decisions import Decision, LiveRecognizer, Recognizer, check_recognizer
from ieit.control.guard import Fault
from ieit.control.strengths import rest_of
from ieit.errors import DataError
from ieit.evaluation.matching import input_match
from ieit.evaluation.trained import is_same_rate
from ieit.grips import FULL_SPEED_SECONDS, Grip, Grips, toward
from ieit.i18n import _
from ieit_hardware.control.consumer import Consumer, check_performable
from ieit_hardware.control.hands import Hand
from ieit_hardware.control.task import Task
from ieit_hardware.errors import DeviceError
from ieit_hardware.sources.device import Device

_LOST_SECONDS = 0.3  # without samples; longer than the bursts of a USB adapter


class Control(Consumer):
    """Start moving a hand by the gestures that a model recognizes. Use it in a ``with`` block.

    Parameters
    ----------
    device : Device
        With the channels and the rate that the model was trained on.
    model : GestureRecognizer or a baseline
        Fitted.
    hand : Hand, optional
        By default a virtual one.
    grips : Grips, optional
        The finger positions of each gesture. Changes take effect at once.
    controller : Controller, optional
        What turns decisions into an accepted gesture.
    step : float
        Seconds between decisions.
    proportional : bool
        Move toward a gesture's grip at the speed of its intensity, and stay in place at rest. By
        default the hand takes each grip whole.
    guard : bool
        Hold the hand while a channel is flat, railed, humming or wildly scaled, or the samples
        come at a wrong rate. It goes on by itself once the signal is good.
    on_decision : callable, optional
        Called with each decision and the controller, in the control's thread. It must be quick.

    Attributes
    ----------
    decision : Decision or None
        The newest. Read it, ``controller.state`` and ``hand.position`` at any pace.
    fault : ieit.control.Fault or None
        Why the guard holds the hand; :attr:`trouble` says it in words.
    match : InputMatch
        How the device's channels and unit become the model's. Its ``notes`` and ``doubts`` say so.
    task : Task or None
        What :meth:`start_task` was given.
    """

    test, start_test, end_test = Alias("task"), Alias("start_task"), Alias("end_task")

    def __init__(
        self,
        device: Device,
        model: Recognizer,
        hand: Hand | None = None,
        *,
        grips: Grips | None = None,
        controller: Controller | None = None,
        step: float = 0.05,
        proportional: bool = False,
        guard: bool = True,
        on_decision: Callable[[Decision, Controller], object] | None = None,
    ) -> None:
        self.match = _match(device, check_recognizer(model))
        self.hand = Hand() if hand is None else hand
        self.grips = Grips() if grips is None else grips
        self.controller = Controller() if controller is None else controller
        self.decision: Decision | None = None
        self.fault: Fault | None = None
        self.proportional, self._is_guarded, self._step_seconds = proportional, guard, step
        self.controller.rest = rest_of(model, self.controller.rest)
        self._live = LiveRecognizer(model, step, guard=guard, rest=self.controller.rest)
        self._classes = [str(name) for name in model.classes_]
        if self.controller.via_rest:
            check_option("rest", self.controller.rest, self._classes)
        # The first call compiles, and decisions that queued up meanwhile would be stale.
        model.recognize(np.random.default_rng(0).random((model.n_channels_, model.window_size_)))
        self._on_decision = on_decision
        self._commanded: Grip | None = None
        self._hand_error: DeviceError | None = None
        self._heard_at = time.monotonic()
        super().__init__(device)

    @property
    def error(self) -> Exception | None:
        """The error that is holding up the device or the hand, or None."""
        return super().error or self._hand_error

    @property
    def trouble(self) -> str:
        """The ``fault`` in words, with its channels and the remedy; empty if there is none."""
        names = [self.device.channels[at] for at in self.match.order]
        return fault.describe(names) if (fault := self.fault) else ""

    def use(self, model: Recognizer) -> None:
        """Go on with an adapted copy of the model, without stopping the hand.

        Parameters
        ----------
        model : GestureRecognizer
            With the same gestures, channels and windows.
        """
        with self._lock:
            self._live.use(model)

    def stop(self) -> None:
        """The stop button: the hand freezes, and nothing moves it until :meth:`resume`."""
        with self._lock:
            self.controller.stop()
            self._commanded = None
            self.hand.hold()

    def resume(self) -> None:
        """Let the hand move again after :meth:`stop`."""
        with self._lock:
            self._hand_error = None
            self.controller.resume()
            if self._outage:
                self.controller.lose_signal()

    @takes_old_names
    def start_task(self, task: Task) -> None:
        """Run a task on the samples and decisions from now on.

        Parameters
        ----------
        task : Task
            Such as a :class:`MotionTest`. Show its ``prompt`` until it is ``done``.
        """
        task.check([name for name in self._classes if name != self.controller.rest])
        check_performable(self.device, task.gestures)
        with self._lock:
            self.task = task

    def end_task(self) -> None:
        """Give the task up. Its results so far stay in it."""
        with self._lock:
            self.task = None
            self._perform("rest")

    def _is_complete(self) -> bool:
        return False

    def _take(self, samples: Floats) -> None:
        if len(samples):
            self._heard_at = time.monotonic()
        elif time.monotonic() - self._heard_at > _LOST_SECONDS:
            self._interrupt()
        decisions = self._live.feed(self.match(samples))
        for decision in decisions:
            self._check_rate(decision)
            self.decision, self.fault = decision, decision.fault
            self.controller.update(decision)
            if self.task and not self.task.done:
                self.task.update(decision, self.controller)
            if self._on_decision:
                self._on_decision(decision, self.controller)
        if decisions or not self.proportional:
            self._steer()  # once for the chunk: if decisions queued up, only the newest may move it

    def _check_rate(self, decision: Decision) -> None:
        """A board is believed only once its rate has been measured, which takes a second."""
        device = self.device
        if not self._is_guarded or device.simulated or device.replay is not None:
            return
        if device.rate_is_off:
            decision.fault = Fault("rate", (), device.measured_rate or 0)
        elif device.source.realtime and device.measured_rate is None:
            decision.trusted = False

    def _steer(self) -> None:
        controller = self.controller
        grip = self.grips.get(controller.gesture or "")
        is_taken = grip == self._commanded == self.hand.target
        if self.proportional and grip and controller.intensity:
            reach = controller.intensity * self._step_seconds / FULL_SPEED_SECONDS
            self._move(Grip(*toward(self.hand.target, grip, reach).tolist()))
        elif self.proportional or controller.gesture is None or controller.is_in_doubt:
            if self._commanded:
                self._commanded = None
                self.hand.hold()
        elif controller.state in ("rest", "active") and grip and not is_taken:
            self._move(grip)

    def _move(self, grip: Grip) -> None:
        try:
            self.hand.move(grip)
            self._commanded = grip
        except DeviceError as error:
            self._interrupt()
            if getattr(self.hand, "device", None) is not self.device:  # else it is reported anyway
                self._hand_error = error
                self.stop()

    def _interrupt(self) -> None:
        self.decision = self.fault = None
        self.controller.lose_signal()
        self._steer()

    def _finish(self) -> None:
        self.stop()


def _match(device: Device, model: Recognizer) -> Any:
    try:
        if is_same_rate(device.rate, model.rate):
            return input_match(model, device.channels, device.unit)
    except DataError:
        if len(device.channels) == model.n_channels_:
            raise  # their names differ, and the error says how
    raise DataError(
        _(
            "The model was trained on {channels} channels at {rate:g} Hz, but {name} gives "
            "{got_channels} at {got_rate:g} Hz. Open the device as it was for the recording, "
            "or record and train again."
        ).format(
            channels=model.n_channels_,
            rate=model.rate,
            name=device.name,
            got_channels=len(device.channels),
            got_rate=device.rate,
        )
    )
