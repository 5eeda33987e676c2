"""A board on a pseudo-terminal, for tests and benchmarks (POSIX only).

with Board(tmp_path, ieit.SimulatedArm(), "ieit") as board:
    device = open_device(board.port, "ieit")
    board.signal.gesture = "fist"
"""

import os
import struct
import threading
import time
from contextlib import suppress

import numpy as np
import pytest

from ieit_hardware.protocols.framed import sample_frame

# The channel count of each protocol's usual board.
CHANNELS = {"plotter": 3, "ieit": 6, "backyard": 2, "olimex": 6, "cyton": 8, "chords": 6}
# What a board answers; it streams once it has heard the last of these.
DIALOGS = {
    "cyton": {b"v": b"OpenBCI V3 8-16 channel\n$$$", b"b": b""},
    "chords": {b"WHORU\n": b"UNO-R3\r\n", b"START\n": b""},
}


def encode(protocol, values, number, rate=1000):
    """Sample ``number`` as it goes over the wire; ``values`` are counts from 0 to 1023."""
    counter, words = bytes([number % 256]), struct.pack(f">{len(values)}H", *values)
    match protocol:
        case "plotter":
            return ",".join(map(str, values)).encode() + b"\r\n"
        case "ieit":
            return sample_frame(values, rate, number)
        case "backyard":
            first, *others = (half for value in values for half in divmod(value, 128))
            return bytes([first | 0x80, *others])
        case "olimex":
            return b"\xa5\x5a\x02" + counter + words + b"\x01"
        case "cyton":
            counts = b"".join(value.to_bytes(3) for value in values)
            return b"\xa0" + counter + counts + bytes(6) + b"\xc0"
        case "chords":
            return b"\xc7\x7c" + counter + words + b"\x01"


class Ramp:
    """Counts that rise by one with each sample, so that any loss or repeat shows."""

    def __init__(self, channels, rate=1000):
        self.channels, self.rate, self._count = channels, rate, 0

    def read(self, count):
        self._count += count
        numbers = np.arange(self._count - count, self._count)
        return (numbers[:, None] + 100 * np.arange(self.channels)) % 1024


def is_ramp(samples):
    return bool(np.all(np.diff(samples, axis=0) % 1024 == 1))


def eventually(condition, patience=30):
    """Wait until ``condition()`` is true. The patience is for a busy machine, not a measure."""
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def read_to_the_end(source, failure):
    blocks = []
    while True:
        try:
            blocks.append(source.read())
        except failure:
            return np.concatenate(blocks or [[]])


class Cable:
    """A pseudo-terminal whose name, ``port``, stays the same when it is unplugged and plugged in.

    As on a real line, bytes for which the computer has no room are dropped.
    """

    def __init__(self, folder):
        self._tty = pytest.importorskip("tty", reason="pseudo-terminals need POSIX")
        self._link = folder / "ttyBOARD"
        self.port = str(self._link)
        self.received = bytearray()
        self._ends = ()
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self.plug_in()
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._closing.set()
        self._thread.join()
        self.unplug()

    def plug_in(self):
        near, far = os.openpty()
        self._tty.setraw(far)
        os.set_blocking(near, False)
        self._link.symlink_to(os.ttyname(far))
        self._ends = near, far

    def unplug(self):
        with self._lock:
            self._link.unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)
            self._ends = ()

    def write(self, data):
        with self._lock, suppress(BlockingIOError, IndexError):
            os.write(self._ends[0], data)

    def answer(self, heard):
        """What to send now, given the bytes that came from the computer since the last call."""
        return b""

    def _run(self):
        while not self._closing.wait(0.005):
            heard = b""
            with self._lock, suppress(BlockingIOError, IndexError):
                heard = os.read(self._ends[0], 4096)
            self.received += heard
            self.write(self.answer(heard))


class Board(Cable):
    """Streams ``signal`` in real time: a :class:`Ramp`, or a simulated arm scaled to 10 bits.

    For ``boot`` seconds it is deaf and mute, like an Arduino after a reset. While ``muted`` is
    set, its samples go nowhere.
    """

    def __init__(self, folder, signal=None, protocol="plotter", *, boot=0.0):
        super().__init__(folder)
        self.signal = signal or Ramp(CHANNELS[protocol])
        self.protocol, self.muted, self.sent = protocol, False, 0
        self._dialog = list(DIALOGS.get(protocol, {}).items())
        self.awake_at = time.monotonic() + boot

    def answer(self, heard):
        now, rate = time.monotonic(), round(self.signal.rate)
        if now < self.awake_at:
            return b""
        if self._dialog:
            self.awake_at = now
            return self._dialog.pop(0)[1] if self._dialog[0][0] in heard else b""
        samples = self.signal.read(int((now - self.awake_at) * rate) - self.sent)
        if samples.dtype.kind == "f":
            samples = np.clip(512 + 200 * samples, 0, 1023).round().astype(int)
        frames = [
            encode(self.protocol, values, number, rate)
            for number, values in enumerate(samples.tolist(), self.sent)
        ]
        self.sent += len(frames)
        return b"" if self.muted else b"".join(frames)
