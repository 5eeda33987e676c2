"""Finding and opening serial ports."""

import errno
import os
import sys
from typing import NamedTuple

import serial
from serial.tools.list_ports import comports

from ieit.i18n import _
from ieit_hardware.errors import (
    DeviceError,
    PortBusyError,
    PortNotFoundError,
    PortPermissionError,
)


class Port(NamedTuple):
    """A serial port. Give its ``name`` to :func:`open_device`."""

    name: str
    description: str
    usb: bool


def is_published() -> bool:
    """Whether this is a published server, whose ports and files are not its visitors'."""
    return bool(os.environ.get("IEIT_PUBLIC"))


def check_unpublished() -> None:
    if is_published():
        raise DeviceError(
            _("A published server opens no port or file. Run ieit on your own computer for that.")
        )


def list_ports() -> list[Port]:
    """The computer's serial ports; first those on USB, which is where boards are."""
    if is_published():
        return []
    ports = [
        Port(info.device, "" if info.description == "n/a" else info.description, bool(info.vid))
        for info in sorted(comports())
    ]
    return sorted(ports, key=lambda port: not port.usb)


def open_port(name: str, baud: int) -> serial.Serial:
    """Take the port for this process alone. No call on it blocks for long."""
    try:
        port = serial.Serial(name, baud, timeout=0.05, write_timeout=0.2, exclusive=True)
    except Exception as error:  # pyserial lets termios.error, ValueError and others through
        raise _explain(name, error) from error
    if sys.platform == "win32":
        port.set_buffer_size(rx_size=2**16)  # the default holds a fifth of a second of an Uno
    return port


def _explain(name: str, error: Exception) -> DeviceError:
    # On Windows pyserial keeps the cause only as text, and "access denied" there means busy.
    code, text = getattr(error, "errno", None), str(error)
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in text:
        return PortBusyError(
            _(
                "{port} is in use. Close what holds it: the Arduino IDE's Serial Monitor or "
                "Plotter, another notebook or another dashboard tab."
            ).format(port=name)
        )
    if code in (errno.EACCES, errno.EPERM):
        return PortPermissionError(
            _(
                "You have no permission to open {port}. On Linux, run "
                "'sudo usermod -aG dialout $USER' (on Arch, uucp), then log out and in again."
            ).format(port=name)
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in text:
        return PortNotFoundError(
            _(
                "There is no port or file {port}. Plug the board in with a cable that carries "
                "data, or use the port 'simulated'. Ports found: {found}."
            ).format(port=name, found=", ".join(port.name for port in list_ports()) or _("none"))
        )
    return DeviceError(
        _(
            "{port} cannot be used as a serial port ({reason}). Check its name and the baud rate."
        ).format(port=name, reason=error)
    )
