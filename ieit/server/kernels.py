"""A kernel for each visit: how many may start, where each keeps its files, and when each ends."""

import os
import shutil
import tempfile
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Any

import psutil
import traitlets
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import web

from ieit._caps import Caps

# A kernel ends when no page has been connected to it for this long. A closing tab asks for that
# at once; this catches the tab that crashed, or was closed while it was loading.
_SECONDS_TO_RECONNECT = 10
_SECONDS_TO_LOAD = 180
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Visit:
    """``folder`` holds the kernel's temporary files and, for a stranger, the library."""

    folder: Path
    #: When the person last touched the page; None while it is loading.
    active_at: float | None = None
    connect_by: float = field(default_factory=lambda: time.monotonic() + _SECONDS_TO_LOAD)
    ending: bool = False


class Kernels(AsyncMappingKernelManager):
    caps: Any = traitlets.Instance(Caps, allow_none=True, config=True)

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.visits: dict[str, Visit] = {}

    async def start_kernel(self, *, env: dict[str, str], **options: Any) -> str:  # type: ignore[override]
        if self.caps and len(self.visits) >= self.caps.visitors:
            raise web.HTTPError(HTTPStatus.SERVICE_UNAVAILABLE)
        # The place is taken before anything is awaited, so a crowd cannot slip past the cap.
        kernel_id, folder = str(uuid.uuid4()), Path(tempfile.mkdtemp(prefix="ieit-visit-"))
        self.visits[kernel_id] = Visit(folder)
        env = env | {"TMPDIR": str(folder)}
        if self.caps:
            private = {"IEIT_LIBRARY": folder / "library", "IPYTHONDIR": folder}
            env |= _ONE_THREAD | self.caps.environment()
            env |= {name: os.fspath(path) for name, path in private.items()}
        try:
            return await super().start_kernel(kernel_id=kernel_id, env=env, **options)
        except BaseException:
            self.remove_kernel(kernel_id)
            raise

    def remove_kernel(self, kernel_id: str) -> Any:
        if visit := self.visits.pop(kernel_id, None):
            shutil.rmtree(visit.folder, ignore_errors=True)
        return super().remove_kernel(kernel_id)

    async def shutdown_kernel(self, kernel_id: str, *how: Any, **options: Any) -> None:  # type: ignore[override]
        """The page, the sweep and the server's own end may all ask; the first one does it."""
        if (visit := self.visits.get(kernel_id)) and not visit.ending:
            visit.ending = True
            await super().shutdown_kernel(kernel_id, *how, **options)

    async def sweep(self) -> None:
        """End the kernels that are dead or abandoned, or have passed a cap."""
        now = time.monotonic()
        for kernel in self.list_kernels():
            if (visit := self.visits.get(kernel["id"])) is None or visit.ending:
                continue
            if kernel["connections"]:
                visit.connect_by = now + _SECONDS_TO_RECONNECT
                visit.active_at = visit.active_at or now
            if self._is_spent(kernel["id"], now - (visit.active_at or now)):
                await self.shutdown_kernel(kernel["id"], now=True)
            elif visit.connect_by < now:  # gently: it may have a recording to close
                await self.shutdown_kernel(kernel["id"])

    def _is_spent(self, kernel_id: str, idle_seconds: float) -> bool:
        provisioner: Any = self.get_kernel(kernel_id).provisioner
        if provisioner.process is None or provisioner.process.poll() is not None:
            return True
        if self.caps is None:
            return False
        memory = 0
        with suppress(psutil.Error):
            process = psutil.Process(provisioner.pid)
            # On Windows, a virtual environment's python.exe only starts the real one.
            memory = sum(each.memory_info().rss for each in (process, *process.children()))
        return idle_seconds > 60 * self.caps.idle_minutes or memory > 1e6 * self.caps.memory_mb
