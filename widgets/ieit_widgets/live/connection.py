"""The bar at the top: where the signal comes from, and the stop button."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

from ieit.data.public import SAMPLE_SITTINGS, load_sample
from ieit.data.recording import Recording
from ieit.i18n import _
from ieit_hardware import PROTOCOLS, Device, list_ports
from ieit_hardware.ports import is_published
from ieit_widgets.live.session import Session
from ieit_widgets.live.step import Step, reveal
from ieit_widgets.parts.controls import menu, row, set_menu
from ieit_widgets.parts.notice import Notice

_BAUDS = [9600 * n for n in (1, 2, 4, 6, 12, 24, 48, 96)] + [250_000 * n for n in (1, 2, 4, 8)]


class Connection(Step):
    """``bar`` is the row of its main controls. ``follow`` is told the session's device, often."""

    def __init__(self, session: Session, follow: Callable[[Device], object]) -> None:
        super().__init__(session, pace=5)
        self._follow = follow
        self.board.add_class("ieit-pulse")
        self._offered: dict[str, Callable[[], Recording]] = {}
        self._chosen, self._recorder = "simulated", session.recorder
        self._device = session.device
        self._source = self._when_changed(menu(_("Source"), {}), self._choose)
        self._arm = self._when_changed(menu(_("The arm does"), {}), self._perform)
        self._reconnect = self._button(_("Reconnect"), self._plug_in, button_style="primary")
        self._resume = self._button(_("Resume"), session.resume)
        # Not through _attempt: nothing may come between this click and the hand.
        stop = ipywidgets.Button(description=_("Stop the hand")).add_class("ieit-stop")
        stop.on_click(lambda _button: session.stop())
        self.bar = row(self._source, self._arm, self._reconnect, self.job, stop, self._resume)
        self._serial = row() if is_published() else self._serial_row()
        self._trouble, self._error = Notice(), ""
        self._list_sources()
        self._lay_out(self.bar, self._serial, self.notice, self._trouble, self.board)

    def offer(self, name: str, recording: Recording) -> None:
        """Replay a recording of the user's own, and keep it in the menu."""
        self._offered[name] = lambda: recording
        self._list_sources()
        self._choose(f"replay/{name}")

    def _serial_row(self) -> ipywidgets.HBox:
        self._port = ipywidgets.Combobox(description=_("Port"), placeholder="COM3")
        self._protocol = menu(_("Protocol"), {name: name for name in PROTOCOLS})
        self._rate = ipywidgets.FloatText(1000, description=_("Rate, Hz"))
        self._disconnect = self._button(_("Disconnect"), lambda: self.session.device.release())
        self._baud = menu(_("Baud"), {0: _("Usual")} | {n: str(n) for n in sorted(_BAUDS)})
        self._channels = menu(_("Channels"), {0: _("All")} | {n: str(n) for n in range(1, 17)})
        return row(
            *(self._port, self._button(_("Find ports"), self._find_ports), self._protocol),
            *(self._rate, self._baud, self._channels),
            self._button(_("Connect"), self._open_port, button_style="primary"),
            self._disconnect,
        )

    def _list_sources(self) -> None:
        samples = {f"sample {name}": partial(load_sample, name) for name in SAMPLE_SITTINGS}
        self._replays = samples | self.session.shelf.recordings() | self._offered
        self._names = {"simulated": _("Simulated arm")}
        if not is_published():
            self._names["serial"] = _("A board on a serial port")
        titles = {
            f"sample {name}": _("sample {name}").format(name=name) for name in SAMPLE_SITTINGS
        }
        for name in self._replays:
            self._names[f"replay/{name}"] = _("Replay: {name}").format(name=titles.get(name, name))

    def _choose(self, key: str) -> None:
        if key == "serial":
            self._chosen = key
            self._find_ports()
        elif key == "simulated":
            self._connect(key, lambda: key)
        else:
            self._connect(key, self._replays[key.removeprefix("replay/")])

    def _find_ports(self) -> None:
        ports = list_ports()
        self._port.options = [port.name for port in ports]
        if boards := [port.name for port in ports if port.usb]:
            self._port.value = self._port.value if self._port.value in boards else boards[0]
        self.notice.say(
            ("" if boards else _("No board is on USB yet. Plug one in, or type its port.") + " ")
            + _(
                "Before you put electrodes on, run the computer on its battery or use a USB "
                "isolator. This is not a medical device."
            )
        )

    def _open_port(self) -> None:
        options = {
            "protocol": self._protocol.value,
            "rate": self._rate.value,
            "baud": self._baud.value or None,
            "channels": self._channels.value or None,
        }
        if port := self._port.value.strip():
            self._connect("serial", lambda: port, **options)
        else:
            self.notice.say(_("Choose or type the board's port first."), "error")

    def _connect(self, key: str, source: Callable[[], Any], **options: Any) -> None:
        def done(_result: None) -> None:
            self._chosen, self._device = key, self.session.device
            self._refresh()

        self.job.run(
            _("Connecting"),
            lambda progress: self.session.connect(source(), progress, **options),
            done,
        )

    def _plug_in(self) -> None:
        self.job.run(_("Connecting"), lambda _progress: self.session.reconnect(), self._refresh)

    def _perform(self, gesture: str) -> None:
        if arm := self.session.device.arm:
            arm.gesture = gesture

    def _show(self) -> None:
        session, arm, error = self.session, self.session.device.arm, self.session.error
        self._follow(session.device)
        if session.recorder is not self._recorder:
            self._recorder = session.recorder
            self._list_sources()
        if not self.job.running:
            self._show_source()
        if arm:
            set_menu(self._arm, {name: name for name in arm.gestures}, arm.gesture)
        reveal(arm, self._arm)
        self._arm.disabled = session.is_recording or session.is_testing
        self._resume.disabled = not session.is_stopped
        self._resume.button_style = "primary" if session.is_stopped else ""
        reveal(session.is_unplugged, self._reconnect)
        reveal(self._chosen == "serial", self._serial)
        if self._serial.children:
            reveal(self._protocol.value == "plotter", self._rate)
            reveal(not (arm or session.replay or session.device.error), self._disconnect)
        if str(error or "") != self._error:
            self._error = str(error or "")
            self._trouble.blame(error) if error else self._trouble.say("")

    def _show_source(self) -> None:
        if (device := self.session.device) is not self._device:  # changed from Python
            self._device, self._chosen = device, "simulated" if device.arm else "other"
        names = self._names if self._chosen in self._names else {self._chosen: device.name}
        set_menu(self._source, self._names | names, self._chosen)
