"""What a person is asked to do, in a guided recording or a Motion Test."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ieit._checks import check_option
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit_hardware.devices import Device


class Prompt(NamedTuple):
    """``gesture`` is that of the trial, in every phase. Trials are numbered from 1."""

    phase: Literal["countdown", "hold", "rest", "done"]
    gesture: str
    seconds_left: float
    trial: int
    trials: int

    @property
    def text(self) -> str:
        """The instruction, in the interface language."""
        wording = {
            "countdown": _("Get ready for {gesture}: {seconds}"),
            "hold": _("Hold {gesture}: {seconds}"),
            "rest": _("Relax"),
            "done": _("Done"),
        }
        return wording[self.phase].format(
            gesture=self.gesture, seconds=math.ceil(self.seconds_left)
        )


def check_gestures(gestures: Sequence[str]) -> tuple[str, ...]:
    names = () if isinstance(gestures, str) else tuple(str(name).strip() for name in gestures)
    if not names or not all(names) or len(set(names)) < len(names):
        raise ParameterError(
            _("gestures must be a list of different names, none empty; got {value!r}.").format(
                value=gestures
            )
        )
    return names


def check_performable(device: Device, gestures: Sequence[str]) -> None:
    if device.arm is not None:
        for name in gestures:
            check_option(_("A gesture of the simulated arm"), name, device.arm.gestures)


def obey(device: Device, prompt: Prompt) -> None:
    """Make a simulated arm do what a person would."""
    wanted = prompt.gesture if prompt.phase == "hold" else "rest"
    if device.arm is not None and device.arm.gesture != wanted:
        device.arm.gesture = wanted
