"""What can go wrong between a board and the computer. Each message ends with the remedy."""

from ieit.errors import IEITError


class DeviceError(IEITError):
    """A device cannot be opened or has stopped giving samples."""


class PortNotFoundError(DeviceError):
    """There is no serial port of that name."""


class PortBusyError(DeviceError):
    """Another program holds the port."""


class PortPermissionError(DeviceError):
    """The user may not open the port."""


class BaudError(DeviceError):
    """Bytes arrive, but they are noise."""


class ProtocolError(DeviceError):
    """The board sends something other than the chosen protocol."""


class SilenceError(DeviceError):
    """The port is open, but nothing arrives."""


class DisconnectedError(DeviceError):
    """The port went away while it was open."""


class EndOfRecording(DeviceError):
    """A replayed recording has no more samples."""
