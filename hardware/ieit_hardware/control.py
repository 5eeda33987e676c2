"""The whole live path: device, recognizer, controller, hand."""

import math
import time
from collections.abc import Callable

import numpy as np

from ieit._checks import check_option
from ieit._types import Floats
from ieit.errors import DataError
from ieit.grips import Grip, Grips
from ieit.i18n import _
from ieit_hardware.consumer import Consumer
from ieit_hardware.controller import Controller
from ieit_hardware.devices import Device
from ieit_hardware.errors import DeviceError
from ieit_hardware.hands import Hand
from ieit_hardware.live import Decision, LiveRecognizer, Recognizer
from ieit_hardware.motion_test import MotionTest
from ieit_hardware.prompts import check_performable, obey

_LOST_SECONDS = 0.3  # without samples; longer than the bursts of a USB adapter


class Control(Consumer):
    """Start moving ``hand`` by the gestures that ``model`` recognizes on ``device``.

    Show :attr:`decision`, ``controller.state`` and ``hand.position`` at any pace. Changes to
    :attr:`grips` take effect at once. ``on_decision(decision, controller)`` sees every decision;
    it runs in the control thread, so it must be quick.
    """

    def __init__(
        self,
        device: Device,
        model: Recognizer,
        hand: Hand | None = None,
        *,
        grips: Grips | None = None,
        controller: Controller | None = None,
        step: float = 0.05,
        on_decision: Callable[[Decision, Controller], object] | None = None,
    ) -> None:
        self._live = LiveRecognizer(model, step)
        self.hand = Hand() if hand is None else hand
        self.grips = Grips() if grips is None else grips
        self.controller = Controller() if controller is None else controller
        self.decision: Decision | None = None
        self.test: MotionTest | None = None
        _check_match(device, model)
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
        return super().error or self._hand_error

    def stop(self) -> None:
        """The stop button: the hand freezes, and nothing moves it until :meth:`resume`."""
        with self._lock:
            self.controller.stop()
            self._commanded = None
            self.hand.hold()

    def resume(self) -> None:
        with self._lock:
            self._hand_error = None
            self.controller.resume()
            if self._outage:
                self.controller.lose_signal()

    def start_test(self, test: MotionTest) -> None:
        """Run a Motion Test: show ``test.prompt`` until its phase is ``"done"``."""
        for name in test.gestures:
            check_option("gesture", name, [n for n in self._classes if n != self.controller.rest])
        check_performable(self.device, test.gestures)
        with self._lock:
            self.test = test

    def end_test(self) -> None:
        """Give a Motion Test up. Its attempts so far stay in it."""
        with self._lock:
            self.test = None
            if self.device.arm is not None:
                self.device.arm.gesture = "rest"

    def _is_complete(self) -> bool:
        return False

    def _take(self, samples: Floats) -> None:
        if len(samples):
            self._heard_at = time.monotonic()
        elif time.monotonic() - self._heard_at > _LOST_SECONDS:
            self._interrupt()
        for decision in self._live.feed(samples):
            self.decision = decision
            self.controller.update(decision)
            if self.test and self.test.prompt.phase != "done":
                self.test.update(decision, self.controller)
                obey(self.device, self.test.prompt)
            if self._on_decision:
                self._on_decision(decision, self.controller)
        self._steer()  # once for the chunk: if decisions queued up, only the newest may move it

    def _steer(self) -> None:
        if self.controller.gesture is None and self._commanded:
            self._commanded = None
            self.hand.hold()
        elif self.controller.state in ("rest", "active"):
            grip = self.grips.get(self.controller.gesture or "")
            if grip and (grip != self._commanded or grip != self.hand.target):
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
        self.decision = None
        self.controller.lose_signal()
        self._steer()

    def _finish(self) -> None:
        self.stop()


def _check_match(device: Device, model: Recognizer) -> None:
    same_rate = math.isclose(device.rate, model.rate, rel_tol=0.01)
    if len(device.channels) != model.n_channels_ or not same_rate:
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
