"""Decisions as a stream of Lab Streaming Layer, for games and other programs."""

import platform
import threading

from ieit._types import Closing
from ieit.control.controller import Controller
from ieit.control.decisions import Decision
from ieit.errors import ParameterError
from ieit.i18n import _
from ieit_hardware.sources.lsl import load_pylsl

_CHANNELS = ("gesture", "state", "decision")
_NO_SIGNAL = ("", "no signal", "")
_QUIET_SECONDS = 0.5


class DecisionOutlet(Closing):
    """Publishes each decision as an LSL stream. Give it to ``Control(on_decision=...)``.

    The stream has the type ``Markers`` and three channels of text: ``gesture``, which the
    controller has accepted; the controller's ``state``; and the ``decision`` on the newest window
    alone. No gesture is the empty string. While no decisions come, it says ``no signal`` twice a
    second, so that a listener never keeps a stale gesture. Use it in a ``with`` block. It needs
    the extra ``boards``.

    Parameters
    ----------
    name : str
        The name by which other programs find the stream.
    """

    def __init__(self, name: str = "ieit") -> None:
        if not (isinstance(name, str) and name.strip()):
            raise ParameterError(_("An LSL stream needs a name; got {name!r}.").format(name=name))
        pylsl = load_pylsl()
        # By this id a program that listens finds the stream again after a restart.
        source_id = f"ieit:{name}@{platform.node()}"
        stream = pylsl.StreamInfo(
            name, "Markers", len(_CHANNELS), pylsl.IRREGULAR_RATE, pylsl.cf_string, source_id
        )
        stream.set_channel_labels(list(_CHANNELS))
        self.name, self._outlet = name, pylsl.StreamOutlet(stream)
        self._pushed = threading.Event()
        self._watcher = threading.Thread(target=self._report_quiet, daemon=True)
        self._watcher.start()

    def __call__(self, decision: Decision, controller: Controller) -> None:
        """Publish a decision.

        Parameters
        ----------
        decision : Decision
            The newest one.
        controller : Controller
            Which has just been given it.
        """
        self._push(controller.gesture or "", controller.state, decision.gesture or "")

    def close(self) -> None:
        """End the stream."""
        self._push(*_NO_SIGNAL)
        self._outlet = None
        self._pushed.set()
        self._watcher.join()

    def _push(self, *sample: str) -> None:
        if outlet := self._outlet:
            outlet.push_sample(list(sample))
            self._pushed.set()

    def _report_quiet(self) -> None:
        while self._outlet:
            if not self._pushed.wait(_QUIET_SECONDS):
                self._push(*_NO_SIGNAL)
            self._pushed.clear()
