"""Large buttons that make the simulated arm do a gesture."""

from collections.abc import Collection
from html import escape
from typing import Any

import anywidget
import traitlets

from ieit._labels import shown
from ieit.data.simulation import SimulatedArm
from ieit.i18n import _
from ieit_widgets.assets import module
from ieit_widgets.figures.control import gesture_picture


class GesturePad(anywidget.AnyWidget):
    """``value`` is the gesture whose button is down."""

    _esm = module("pad.js")
    faces: Any = traitlets.Dict().tag(sync=True)
    value = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)

    def show(self, arm: SimulatedArm, taught: Collection[str]) -> None:
        """A button for each gesture of the arm. If there is a model, those it lacks say so."""
        untaught = f"<small>{escape(_('never taught'))}</small>"
        self.faces = {
            name: f"{gesture_picture(name)}<b>{escape(shown(name))}</b>"
            + (untaught if taught and name not in taught else "")
            for name in arm.gestures
        }
        self.value = arm.gesture
