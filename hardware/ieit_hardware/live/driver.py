"""Keeping a hand under control while the device, the model or the hand itself is changed."""

import threading
from collections.abc import Callable
from typing import Any

from ieit._warnings import collecting
from ieit.control.controller import Controller
from ieit.control.decisions import Decision, Recognizer
from ieit.errors import DataError
from ieit.grips import Grips
from ieit_hardware.control.hands import Hand, SerialHand
from ieit_hardware.control.loop import Control
from ieit_hardware.control.outlet import DecisionOutlet
from ieit_hardware.sources.device import Device


class HandDriver:
    """Owns the hand and its :class:`Control`. A stop outlasts every change.

    ``mismatch`` says why the model cannot run on the device.
    """

    def __init__(self, on_step: Callable[[], object]) -> None:
        self.hand, self.grips, self.mismatch = Hand(), Grips(), ""
        self.control: Control | None = None
        self.outlet: DecisionOutlet | None = None
        self.options: dict[str, Any] = {"proportional": False, "guard": True}
        self._on_step, self._stopped, self._stopping = on_step, False, threading.Lock()

    @property
    def board(self) -> Device | None:
        """The device that moves the servos, if there is one."""
        return self.hand.device if isinstance(self.hand, SerialHand) else None

    @property
    def is_stopped(self) -> bool:
        """Whether the hand is frozen, by the stop button or by the loss of its own board."""
        control = self.control
        return self._stopped or (control is not None and control.controller.state == "stopped")

    def start(self, device: Device, model: Recognizer | None, **settings: Any) -> None:
        """Control the hand anew, through a controller with these settings."""
        self.end()
        self.stop_servos()
        self.mismatch = ""
        if model is None:
            return
        controller = Controller(**settings)
        controller.stop()  # until a press of Stop can reach it
        try:
            with collecting():  # the match keeps its doubts
                control = Control(
                    device,
                    model,
                    self.hand,
                    grips=self.grips,
                    controller=controller,
                    on_decision=self._pass_on,
                    **self.options,
                )
        except DataError as error:
            self.mismatch = str(error)
            return
        with self._stopping:
            self.control, control.on_step = control, self._on_step
            if not self._stopped:
                control.resume()

    def tune(self, settings: dict[str, Any], **options: bool | None) -> bool:
        """Change the running controller. Returns whether new options call for a new start."""
        if control := self.control:
            tuned = Controller(**settings)
            for name in ("vote", "dwell", "rest", "via_rest", "steadiness"):
                setattr(control.controller, name, getattr(tuned, name))
        before = self.options
        self.options = before | {name: on for name, on in options.items() if on is not None}
        return self.options != before

    def end(self) -> None:
        if control := self.control:
            control.on_step = lambda: None  # closing stops it, which is not the person's stop
            control.close()
            self.control = None

    def take(self, hand: Hand) -> None:
        self.end()
        self.hand.close()
        self.hand = hand

    def set_stopped(self, stopped: bool) -> None:
        with self._stopping:
            self._stopped = stopped
            if control := self.control:
                (control.stop if stopped else control.resume)()

    def stop_servos(self) -> None:
        """After any change, a real hand moves only once the person has pressed Resume."""
        if self.board:
            self.set_stopped(True)

    def send_to(self, outlet: DecisionOutlet | None) -> None:
        old, self.outlet = self.outlet, outlet
        if old:
            old.close()

    def _pass_on(self, decision: Decision, controller: Controller) -> None:
        if outlet := self.outlet:
            outlet(decision, controller)
