"""A kernel that cannot outlive its run."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import zmq
from jupyter_client.channels import AsyncZMQSocketChannel
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from ieit._caps import ONE_THREAD

_GUARD = Path(__file__).with_name("guard.py")
_SECONDS_BETWEEN_LOOKS = 0.1
_LONGEST_SOCKET_FOLDER = 80


class _WakefulChannel(AsyncZMQSocketChannel):
    """A channel that does not miss a reply which arrives while it is sending.

    nbclient answers an Output widget while it awaits a cell's reply on the same socket. Sending
    swallows the signal of a reply that has just come, and the run would hang.
    """

    def send(self, msg: dict[str, Any]) -> None:
        super().send(msg)
        self.socket.get(zmq.EVENTS)  # pyzmq then wakes whoever waits


@contextmanager
def guarded_kernel(scratch: Path, may_go_on: Callable[[], bool]) -> Iterator[type]:
    """A kernel manager class for nbclient, whose kernel is killed once ``may_go_on`` says no."""
    over, watchers = threading.Event(), []

    def watch(guard: "subprocess.Popen[bytes]") -> None:
        try:
            while may_go_on() and not over.wait(_SECONDS_BETWEEN_LOOKS):
                pass
        finally:
            guard.communicate(b"farewell")

    class Manager(AsyncKernelManager):
        def client(self, **options: Any) -> Any:
            return super().client(shell_channel_class=_WakefulChannel, **options)

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            # Only this Python is sure to have ieit, whatever kernels the user has registered.
            self.kernel_spec_manager = KernelSpecManager()
            self.kernel_spec_manager.kernel_dirs = []
            self.connection_file = str(scratch / "kernel.json")
            if os.name == "posix" and len(os.fsencode(scratch)) < _LONGEST_SOCKET_FOLDER:
                # Unlike ports, these cannot be taken by a kernel that starts at the same time.
                self.transport, self.ip = "ipc", str(scratch / "socket")
            await super().start_kernel(
                **options,
                env=ONE_THREAD | os.environ | {"IEIT_BATCH": "1"},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            guard = _start_guard(self.provisioner, scratch)
            watchers.append(threading.Thread(target=watch, args=[guard], daemon=True))
            watchers[-1].start()

    try:
        yield Manager
    finally:
        over.set()
        for watcher in watchers:
            watcher.join()


def _start_guard(provisioner: Any, scratch: Path) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-I", "-S", str(_GUARD), str(provisioner.pid), str(scratch)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
