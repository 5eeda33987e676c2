"""Boards that behave as their vendors' firmware does, on a pseudo-terminal.

Each channel is a ramp, 100 counts above the one before, so that a loss or a mix-up shows.
"""

import os
import struct
import sys
import time
from contextlib import suppress
from functools import cache

import numpy as np

from tests.hardware.board import Cable, encode

MESSAGE = b"\xff\xff\x01\x01\x80\xff%s\xff\xff\x01\x01\x81\xff"
TCGETS2 = 0x802C542A  # Linux keeps a rate such as 222222 only in the newer structure


class Firmware(Cable):
    """At any baud rate but its own, it hears noise and sends noise. None is any, as on USB."""

    end_of_command = b"\n"
    offset = 0  # added to each count, to fill a deeper converter

    def __init__(self, folder, channels, rate, baud=None, *, boot=0.0, streaming=False):
        super().__init__(folder)
        self.channels, self.rate, self.baud = channels, rate, baud
        self.commands, self._line, self._noise = [], b"", np.random.default_rng(0)
        self._awake_at, self._started_at, self._sent = time.monotonic() + boot, None, 0
        self._unsent = b""
        if streaming:
            self.start()

    def write(self, data):
        """As over USB, what the computer has no room for waits: a busy test run loses nothing."""
        self._unsent += data
        with self._lock, suppress(BlockingIOError, IndexError):
            self._unsent = self._unsent[os.write(self._ends[0], self._unsent) :]

    def start(self):
        self._started_at, self._sent = max(time.monotonic(), self._awake_at), 0

    def obey(self, command):
        return b""

    def counts(self, number):
        return [(number + 100 * channel) % 1024 + self.offset for channel in range(self.channels)]

    def answer(self, heard):
        if time.monotonic() < self._awake_at:
            return b""
        is_tuned = self.baud is None or self.baud == self._line_speed()
        self._line += heard if is_tuned else b"\xf8" * len(heard)
        if self.end_of_command:
            *commands, self._line = self._line.split(self.end_of_command)
        else:
            commands, self._line = [bytes([letter]) for letter in self._line], b""
        self.commands += commands
        said = b"".join(self.obey(command.strip()) for command in commands)
        if self._started_at is not None:
            due = int((time.monotonic() - self._started_at) * self.rate)
            said += b"".join(map(self.frame, range(self._sent, due)))
            self._sent = due
        return said if is_tuned else self._noise.bytes(len(said))

    def _line_speed(self):
        import fcntl
        import termios

        with self._lock:
            if not self._ends:
                return None
            if sys.platform == "linux":
                return struct.unpack("40xI", fcntl.ioctl(self._ends[1], TCGETS2, bytes(44)))[0]
            return termios.tcgetattr(self._ends[1])[5]


class Talker(Firmware):
    """A sketch that streams from the start and takes no command."""

    def __init__(self, folder, protocol, *arguments, **options):
        super().__init__(folder, *arguments, streaming=True, **options)
        self.protocol = protocol

    def frame(self, number):
        return encode(self.protocol, self.counts(number), number, self.rate)


class Chords(Firmware):
    def __init__(self, folder, name, bits, *arguments, **options):
        super().__init__(folder, *arguments, **options)
        self.name, self.offset = name, 2**bits - 1024

    def obey(self, command):
        self._started_at = None  # whatever it hears stops its timer
        if command == b"START":
            self.start()
        answers = {b"WHORU": self.name.encode() + b"\r\n", b"START": b"", b"STOP": b""}
        return answers.get(command, b"UNKNOWN COMMAND\r\n")

    def frame(self, number):
        return encode("chords", self.counts(number), number + 1)


class Cyton(Firmware):
    """Through its dongle. With 16 channels it has a Daisy."""

    end_of_command = None
    FAILURE = b"Failure: Communications timeout - Device failed to poll Host$$$"

    def __init__(self, folder, channels=8, *, is_on=True, **options):
        super().__init__(folder, channels, 250, 115_200, **options)
        self.is_on = is_on

    @staticmethod
    def banner(channels):
        daisy = b"On Daisy ADS1299 Device ID: 0x3E\r\n" if channels == 16 else b""
        return (
            b"OpenBCI V3 8-16 channel\r\nOn Board ADS1299 Device ID: 0x3E\r\n"
            + daisy
            + b"LIS3DH Device ID: 0x33\r\nFirmware: v3.1.2\r\n$$$"
        )

    def obey(self, command):
        if not self.is_on:
            return self.FAILURE
        if command == b"b":
            self.start()
        elif command in (b"s", b"v"):
            self._started_at = None
        return self.banner(self.channels) if command == b"v" else b""

    def frame(self, number):
        if self.channels == 8:
            return encode("cyton", self.counts(number), number)
        counts = self.counts((number - 1) // 2)
        return encode("cyton", counts[:8] if number % 2 else counts[8:], number)


class SpikerBox(Firmware):
    """One whose channels are fixed. With no ``name`` it does not say what it is."""

    end_of_command = b";"

    def __init__(self, folder, name, bits, *arguments, streaming=True, **options):
        super().__init__(folder, *arguments, streaming=streaming, **options)
        self.name, self.offset = name, 2**bits - 1024

    def obey(self, command):
        if command == b"start:" and self._started_at is None:
            self.start()
        asked = self.name and command.endswith(b"b:")
        return MESSAGE % b"HWT:%s;" % self.name.encode() if asked else b""

    def frame(self, number):
        return self._frame(number % 1024, self.channels)

    @cache  # noqa: B019  # ten thousand a second would starve the reader
    def _frame(self, number, _channels):
        return encode("backyard", self.counts(number), number)


class SpikerShield(SpikerBox):
    """It starts with one channel, and shares 10 kHz among as many as it is asked for."""

    def __init__(self, folder, name="", baud=230_400, **options):
        super().__init__(folder, name, 10, 1, 10_000, baud, **options)

    def obey(self, command):
        if command[-3:-1] == b"c:" and int(command[-1:]) != self.channels:
            self.channels = int(command[-1:])
            self.rate = 10_000 / self.channels
            self.start()
        return super().obey(command)
