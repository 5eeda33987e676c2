"""The ``ieit-hardware`` command: devices with no browser."""

import math
import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import click

import ieit
from ieit.cli import Commands
from ieit.errors import ParameterError
from ieit.grips import Grips
from ieit.i18n import _
from ieit_hardware.consumer import Consumer
from ieit_hardware.control import Control
from ieit_hardware.controller import Controller
from ieit_hardware.devices import Device, open_device
from ieit_hardware.errors import DisconnectedError, SilenceError
from ieit_hardware.guide import Script
from ieit_hardware.hands import Hand, SerialHand
from ieit_hardware.motion_test import MotionTest
from ieit_hardware.ports import list_ports
from ieit_hardware.prompts import Prompt
from ieit_hardware.protocols import PROTOCOLS
from ieit_hardware.recorder import Recorder

_FILE = click.Path(dir_okay=False, path_type=Path)
_SECONDS = click.FloatRange(min=0)
_DEVICE_OPTIONS = (
    click.option("--port", required=True, help="A serial port, 'simulated', or a file to replay."),
    click.option("--protocol", type=click.Choice(PROTOCOLS), default="plotter"),
    click.option("--rate", type=float, help="Hz, if the source does not state it (1000)."),
    click.option("--baud", type=int, help="If it is not the protocol's usual one."),
    click.option("--channels", type=int, help="Use only this many."),
    click.option("--timeout", default=4.0, help="Seconds of silence before giving up."),
    click.option("--reconnect", type=_SECONDS, default=0, help="Seconds to wait for a lost board."),
)


def _device_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_DEVICE_OPTIONS):
        command = option(command)
    return command


@click.group(cls=Commands, context_settings={"show_default": True})
@click.version_option(package_name="ieit")
def main() -> None:
    """Record EMG from a board, and move a hand by it."""


@main.command()
def ports() -> None:
    """List the serial ports."""
    found = list_ports()
    for port in found:
        click.echo(f"{port.name}\t{port.description}".strip())
    if not any(port.usb for port in found):
        click.echo(_("No board is on USB. Plug one in, or use --port simulated."), err=True)


@main.command()
@click.argument("file", type=_FILE)
@_device_options
@click.option("--gestures", help="Prompt for these, as in rest,fist,open.")
@click.option("--repetitions", default=Script.repetitions)
@click.option("--hold", default=Script.hold, help="Labeled seconds of each trial.")
@click.option("--rest", default=Script.rest, help="Seconds after each trial.")
@click.option("--countdown", default=Script.countdown, help="Seconds before each trial.")
@click.option("--seconds", type=float, help="With no gestures: how long; else until Ctrl+C.")
@click.option("--person", default="")
@click.option("--sitting", default="")
@click.option("--overwrite", is_flag=True)
def record(file: Path, gestures: str | None, reconnect: float, **options: Any) -> None:
    """Record to FILE, a CSV file. Enter redoes the last trial; Ctrl+C ends early."""
    timing = {name: options.pop(name) for name in ("repetitions", "hold", "rest", "countdown")}
    details = {name: options.pop(name) for name in ("seconds", "person", "sitting", "overwrite")}
    script = None if gestures is None else Script(gestures.split(","), **timing)

    def status() -> str:
        prompt = recorder.prompt
        return _describe(prompt) if prompt else f"{int(recorder.seconds)} s"

    def redo() -> None:
        with suppress(ParameterError):  # there is nothing to redo yet
            recorder.redo()

    with _open(**options) as device:
        recorder = Recorder(device, file, script, **details)
        try:
            with recorder:
                _follow(recorder, status, redo, reconnect)
        finally:
            click.echo(
                _("Recorded {seconds:.1f} s to {path}. Samples lost: {lost}.").format(
                    seconds=recorder.seconds, path=file, lost=device.lost
                )
            )
        _check_rate(device)


@main.command()
@click.argument("model_file", metavar="MODEL", type=_FILE)
@_device_options
@click.option("--hand", "hand_port", help="The port of the hand's board; it may equal --port.")
@click.option("--grips", "grips_file", type=_FILE, help="Finger positions, as JSON.")
@click.option("--vote", default=Controller().vote, help="Decisions in the majority vote.")
@click.option("--dwell", default=Controller().dwell, help="Seconds before a gesture is accepted.")
@click.option("--rest", default=Controller().rest, help="The class of the relaxed arm.")
@click.option("--via-rest", is_flag=True, help="Accept a new gesture only from rest.")
@click.option("--motion-test", type=int, metavar="N", help="Ask for each gesture N times.")
@click.option("--seconds", type=_SECONDS, help="How long; else until Ctrl+C.")
def run(
    model_file: Path,
    hand_port: str | None,
    grips_file: Path | None,
    motion_test: int | None,
    seconds: float | None,
    reconnect: float,
    **options: Any,
) -> None:
    """Recognize gestures with MODEL and move a hand. Enter stops and resumes; Ctrl+C ends."""
    controller = Controller(*(options.pop(name) for name in ("vote", "dwell", "rest", "via_rest")))
    model = ieit.load(model_file)
    grips = Grips.load(grips_file) if grips_file else Grips()
    gestures = [str(name) for name in model.classes_ if str(name) != controller.rest]
    test = None if motion_test is None else MotionTest(gestures, motion_test)
    if options["rate"] is None:
        options["rate"] = getattr(model, "rate", None)
    if options["port"] == "simulated" and options["channels"] is None:
        options["channels"] = getattr(model, "n_channels_", None)
    if gripless := [name for name in gestures if name not in grips]:
        notice = _("The hand ignores {names}: give them finger positions with --grips.")
        click.echo(notice.format(names=", ".join(gripless)), err=True)

    def status() -> str:
        if controller.state == "stopped":
            return _("Stopped. Press Enter to resume.")
        if controller.state == "no signal":
            return _("No signal.")
        return _describe(test.prompt) if test else controller.gesture or _("unknown")

    def toggle() -> None:
        (control.resume if controller.state == "stopped" else control.stop)()

    def is_over() -> bool:
        out_of_time = seconds is not None and device.count - start >= seconds * device.rate
        return out_of_time or (test is not None and test.prompt.phase == "done")

    with ExitStack() as stack:
        device = stack.enter_context(_open(**options))
        board = device if hand_port == options["port"] else hand_port
        hand = stack.enter_context(SerialHand(board) if board else Hand())
        control = stack.enter_context(
            Control(device, model, hand, grips=grips, controller=controller)
        )
        start = device.count
        if test:
            control.start_test(test)
            stack.callback(_report, test)
        _follow(control, status, toggle, reconnect, is_over)


def _open(rate: float | None, **options: Any) -> Device:
    device = open_device(rate=1000 if rate is None else rate, **options)
    if device.simulated:
        opened = _("{name}: {count} channels at {rate:g} Hz (simulated data)")
    else:
        opened = _("{name}: {count} channels at {rate:g} Hz")
    click.echo(opened.format(name=device.name, count=len(device.channels), rate=device.rate))
    return device


def _follow(
    work: Consumer,
    status: Callable[[], str],
    on_enter: Callable[[], None],
    patience: float,
    is_over: Callable[[], bool] = lambda: False,
) -> None:
    """Print ``status`` whenever it changes, until the work is over or Ctrl+C is pressed."""
    if sys.stdin and sys.stdin.isatty():
        threading.Thread(target=_watch_keyboard, args=(on_enter,), daemon=True).start()
    shown = ""
    with suppress(KeyboardInterrupt):
        while not is_over():
            if (line := status()) != shown:
                click.echo(shown := line)
            try:
                if work.wait(0.03):
                    return
            except (DisconnectedError, SilenceError) as error:
                if not patience or error is not work.device.error:
                    raise
                click.echo(shown := str(error), err=True)
                work.device.reconnect(patience)


def _watch_keyboard(on_enter: Callable[[], None]) -> None:
    # Not sys.stdin: a thread that holds its lock makes the interpreter abort at exit.
    with suppress(OSError):
        while os.read(sys.stdin.fileno(), 1024):
            on_enter()


def _describe(prompt: Prompt) -> str:
    return f"[{prompt.trial}/{prompt.trials}] {prompt.text}"


def _check_rate(device: Device) -> None:
    measured = device.measured_rate
    if measured and not device.simulated and not math.isclose(measured, device.rate, rel_tol=0.1):
        click.echo(
            _(
                "The samples came at about {measured:.0f} Hz, not {rate:g} Hz. Correct the rate "
                "at the top of the file, and give --rate next time."
            ).format(measured=measured, rate=device.rate),
            err=True,
        )


def _report(test: MotionTest) -> None:
    if not test.attempts:
        return
    rate = _("Completion rate: {share:.0%} of {count} attempts")
    click.echo(rate.format(share=test.completion_rate, count=len(test.attempts)))
    for name, seconds in (
        (_("Selection time"), test.selection_time),
        (_("Completion time"), test.completion_time),
    ):
        click.echo(f"{name}: {'-' if math.isnan(seconds) else f'{seconds:.2f} s'}")
