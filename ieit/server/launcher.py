"""A process that does a kernel's imports ahead of time, and then starts kernels on request.

It reads requests as lines of JSON. With ``--fork`` it answers each with the number of a child that
has become the kernel, or 0 if it cannot fork; without, it becomes the kernel itself.
"""

import gc
import json
import os
import pkgutil
import signal
import sys
import tempfile
import threading
import traceback
from typing import Any
from urllib.parse import parse_qsl

import comm
import numpy as np
from ipykernel.comm.comm import BaseComm
from ipykernel.kernelapp import IPKernelApp
from threadpoolctl import threadpool_limits

from ieit._caps import ONE_THREAD
from ieit.i18n import LANGUAGES, language, speaking

# By name, as the dashboards' notebooks are: the widgets lie in a layer above this one.
_REHEARSE = "ieit_widgets.dashboards.rehearsal:rehearse"
_SECONDS_FOR_A_THREAD_TO_END = 5


class _Comm(BaseComm):
    """Says nothing while the cell runs. No page listens yet, and it will ask for every state."""

    is_silent = False

    def publish_msg(self, *message: Any, **parts: Any) -> None:
        if not self.is_silent:
            super().publish_msg(*message, **parts)


def _rehearse(page: str, code: str = "") -> None:
    try:
        with speaking(code or language()):
            pkgutil.resolve_name(_REHEARSE)(page)
    except Exception:  # the kernel will meet the same fault, and tell its visitor
        traceback.print_exc()
    gc.collect()
    gc.freeze()  # a collection writes to every object, and a child would have to copy them all


def _view(environment: dict[str, str]) -> tuple[str, str]:
    """The page and the language. Nothing else of a visitor's may shape what all will inherit."""
    asked = dict(parse_qsl(environment.get("QUERY_STRING", ""))).get("lang", "")
    page = environment.get("SCRIPT_NAME", "").rpartition("/")[2]
    return page, asked if asked in LANGUAGES else language()


def _is_single_threaded() -> bool:
    """A child would inherit the locks that other threads hold, with nobody to release them."""
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join(_SECONDS_FOR_A_THREAD_TO_END)
    return threading.active_count() == 1


def _fork_for_each_request(first_page: str) -> dict[str, Any]:
    """Returns only in a child, with its request."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that ended kernels need no waiting for
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)  # a stray print must not be taken for an answer
        _rehearse(first_page)
        rehearsed, can_fork = {(first_page, language())}, _is_single_threaded()
        for line in sys.stdin:
            request = json.loads(line)
            if can_fork and (view := _view(request["environment"])) not in rehearsed:
                rehearsed.add(view)
                _rehearse(*view)
                can_fork = _is_single_threaded()
            if can_fork and not (child := os.fork()):
                os.setsid()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                request["arguments"].append(f"--IPKernelApp.parent_handle={os.getppid()}")
                return dict(request)
            print(child if can_fork else 0, file=answers, flush=True)
    sys.exit()


def _become_kernel(request: dict[str, Any]) -> None:
    with open(os.devnull) as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    for name in (*ONE_THREAD, "IEIT_LIBRARY"):  # they were set for the rehearsal
        os.environ.pop(name, None)
    os.environ.update(request["environment"])
    os.chdir(request["folder"])
    tempfile.tempdir = None
    np.random.seed()  # noqa: NPY002  Python's own generator is seeded anew by the fork
    if (threads := os.environ.get("OMP_NUM_THREADS", "")) != "1":
        threadpool_limits(int(threads) if threads.isdigit() else os.cpu_count())
    app: Any = IPKernelApp.instance()
    app.initialize(request["arguments"])
    comm.create_comm, _Comm.kernel = _Comm, app.kernel
    app.shell.events.register("pre_run_cell", lambda _cell: setattr(_Comm, "is_silent", True))
    app.shell.events.register("post_run_cell", lambda _cell: setattr(_Comm, "is_silent", False))
    app.start()


def main(first_page: str, *flags: str) -> None:
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # each kernel would load it in vain
    if "--fork" in flags:
        _become_kernel(_fork_for_each_request(first_page))
    else:
        _rehearse(first_page)
        if line := sys.stdin.readline():
            _become_kernel(json.loads(line))


if __name__ == "__main__":
    main(*sys.argv[1:])
