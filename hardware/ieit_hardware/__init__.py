"""Devices, recording and control of a hand."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.grips import Grip, Grips
    from ieit_hardware.control import Control
    from ieit_hardware.controller import Controller
    from ieit_hardware.devices import Device, open_device
    from ieit_hardware.errors import (
        BaudError,
        DeviceError,
        DisconnectedError,
        EndOfRecording,
        PortBusyError,
        PortNotFoundError,
        PortPermissionError,
        ProtocolError,
        SilenceError,
    )
    from ieit_hardware.guide import Script
    from ieit_hardware.hands import Hand, SerialHand
    from ieit_hardware.live import Decision, LiveRecognizer
    from ieit_hardware.motion_test import MotionTest
    from ieit_hardware.ports import list_ports
    from ieit_hardware.prompts import Prompt
    from ieit_hardware.protocols import PROTOCOLS, make_decoder
    from ieit_hardware.recorder import Recorder

__all__ = [
    "PROTOCOLS",
    "BaudError",
    "Control",
    "Controller",
    "Decision",
    "Device",
    "DeviceError",
    "DisconnectedError",
    "EndOfRecording",
    "Grip",
    "Grips",
    "Hand",
    "LiveRecognizer",
    "MotionTest",
    "PortBusyError",
    "PortNotFoundError",
    "PortPermissionError",
    "Prompt",
    "ProtocolError",
    "Recorder",
    "Script",
    "SerialHand",
    "SilenceError",
    "list_ports",
    "make_decoder",
    "open_device",
]
__getattr__ = lazy_exports(__name__)
