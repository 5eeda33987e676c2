"""Kernels that start warm: forked from one parent where that is safe, or else from a ready pool."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.launcher import launch_kernel
from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager

from ieit._caps import ONE_THREAD

_POOL_SIZE = 2
_LONGEST_SOCKET_PATH = 100  # bytes


class ForkedProcess:
    """As much of ``subprocess.Popen`` as a provisioner needs, for the child of another process."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid, self._process = pid, psutil.Process(pid)

    def poll(self) -> int | None:
        with suppress(psutil.Error):
            if self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    wait = poll  # it is called only once the process has ended

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.send_signal(number)


class Starter:
    """Starts no kernel warm. Its subclasses keep launchers, which have rehearsed ``page``."""

    def __init__(self, page: str, environment: dict[str, str]) -> None:
        # With several threads, OpenMP would hang in a forked child.
        self._page, self._environment = page, os.environ | ONE_THREAD | environment
        self._launchers: deque[Any] = deque()

    async def start(self, request: bytes) -> Any:
        """The process of a new kernel, or None if it must be started the usual way."""
        return None

    def close(self) -> None:
        for launcher in self._launchers:
            launcher.kill()
            launcher.wait()

    def _add_launcher(self, *flags: str, **options: Any) -> None:
        # -P: the folder in which the server was started must not shadow any package.
        command = [sys.executable, "-P", "-m", "ieit.server.launcher", self._page, *flags]
        options |= {"stdin": subprocess.PIPE, "env": dict(self._environment)}
        self._launchers.append(launch_kernel(command, **options))


class ForkStarter(Starter):
    """One launcher forks every kernel, so they share its memory as well as its imports."""

    def __init__(self, page: str, environment: dict[str, str]) -> None:
        super().__init__(page, environment)
        self._turn = asyncio.Lock()
        self._add_launcher("--fork", stdout=subprocess.PIPE)

    async def start(self, request: bytes) -> Any:
        async with self._turn:
            if self._launchers[0].poll() is not None:
                self._launchers.clear()
                self._add_launcher("--fork", stdout=subprocess.PIPE)
            with suppress(OSError, psutil.Error):
                pid = await asyncio.to_thread(self._ask, request)
                return ForkedProcess(pid) if pid else None
            return None

    def _ask(self, request: bytes) -> int:
        _send(launcher := self._launchers[0], request)
        return int(launcher.stdout.readline() or 0)


class PoolStarter(Starter):
    """A few launchers wait, and each becomes one kernel. That hides the wait, but not the work."""

    def __init__(self, page: str, environment: dict[str, str]) -> None:
        super().__init__(page, environment)
        for _place in range(_POOL_SIZE):
            self._add_launcher()

    async def start(self, request: bytes) -> Any:
        launcher = self._launchers.popleft()
        self._add_launcher()
        with suppress(OSError):
            await asyncio.to_thread(_send, launcher, request)
            return launcher
        return None


def _send(launcher: Any, request: bytes) -> None:
    launcher.stdin.write(request + b"\n")
    launcher.stdin.flush()


STARTERS = {"fork": ForkStarter, "pool": PoolStarter, "cold": Starter}
#: Windows has no fork, and the system libraries of macOS do not survive one.
USUAL_STARTER = "fork" if sys.platform == "linux" else "pool"


class WarmProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        manager: Any = self.parent
        request = {
            "arguments": ["-f", manager.connection_file, "--HistoryManager.enabled=False"],
            "environment": options["env"],
            "folder": os.fspath(options.get("cwd") or Path.cwd()),
        }
        process = await manager.parent.starter.start(json.dumps(request).encode())
        if process is None:
            return await super().launch_kernel(cmd, **options)
        self.process, self.pid = process, process.pid
        self.pgid = process.pid if hasattr(signal, "SIGKILL") else None  # it leads its own group
        return self.connection_info


class WarmKernelManager(ServerKernelManager):
    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        self.kernel_id = options.pop("kernel_id")
        # Any user of the machine could listen at a kernel's port, but not at a file of ours.
        sockets = Path(self.connection_file).with_name(self.kernel_id[:13])
        if sys.platform != "win32" and len(bytes(sockets)) < _LONGEST_SOCKET_PATH:
            self.transport, self.ip = "ipc", str(sockets)
        self.provisioner = WarmProvisioner(
            kernel_id=self.kernel_id, kernel_spec=self.kernel_spec, parent=self
        )
        await super().start_kernel(**options)
