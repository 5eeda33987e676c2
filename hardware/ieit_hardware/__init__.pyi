from .control.hands import Hand as Hand, SerialHand as SerialHand
from .control.loop import (
    Control as Control,
    Controller as Controller,
    Decision as Decision,
    Grip as Grip,
    Grips as Grips,
    LiveRecognizer as LiveRecognizer,
)
from .control.outlet import DecisionOutlet as DecisionOutlet
from .control.task import Prompt as Prompt, Task as Task
from .errors import (
    BaudError as BaudError,
    DeviceError as DeviceError,
    DisconnectedError as DisconnectedError,
    EndOfRecording as EndOfRecording,
    PortBusyError as PortBusyError,
    PortNotFoundError as PortNotFoundError,
    PortPermissionError as PortPermissionError,
    ProtocolError as ProtocolError,
    SilenceError as SilenceError,
)
from .live.adapting import LiveAdapter as LiveAdapter
from .live.setup import LiveSetup as LiveSetup
from .protocols import PROTOCOLS as PROTOCOLS, make_decoder as make_decoder
from .sources.base import Source as Source
from .sources.device import Device as Device
from .sources.opening import open_device as open_device, register_source as register_source
from .sources.ports import list_ports as list_ports
from .tasks.guided_recording import GuidedRecording as GuidedRecording, Script as Script
from .tasks.motion_test import MotionTest as MotionTest
from .tasks.recorder import Recorder as Recorder
from .tasks.targets import FittsTest as FittsTest, TACTest as TACTest
