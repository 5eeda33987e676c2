"""Where tasks run: threads that each drive a kernel, or the workers of a Dask cluster."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeAlias

from ieit._checks import require
from ieit.batch.execution import NotebookJob, execute
from ieit.batch.results import Result
from ieit.errors import IEITError
from ieit.i18n import _

Submit: TypeAlias = Callable[[NotebookJob], Future[Result]]
_SECONDS_TO_CONNECT = 10


@contextmanager
def local_workers(jobs: int | None) -> Iterator[Submit]:
    """Run jobs on this machine. Leaving the block stops whatever has not finished."""
    from joblib import cpu_count  # it heeds the limits of a container or a SLURM job

    stopped, threads = threading.Event(), ThreadPoolExecutor(jobs or cpu_count())
    try:
        yield lambda task: threads.submit(execute, task, lambda: not stopped.is_set())
    finally:
        stopped.set()
        threads.shutdown(cancel_futures=True)


@contextmanager
def dask_workers(scheduler: str) -> Iterator[Submit]:
    """Run jobs on a Dask cluster.

    Dask gives the job of a lost worker to another, and cancels those of a lost client.
    """
    distributed = require("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        message = _("No Dask scheduler answers at {address}: {reason}")
        raise IEITError(message.format(address=scheduler, reason=error)) from error
    with client:
        executor = client.get_executor(pure=False)
        yield lambda task: executor.submit(_execute_on_worker, task)


def _execute_on_worker(task: NotebookJob) -> Result:
    from distributed import get_worker

    worker = get_worker()
    # Dask cannot stop a running task. It only marks it.
    mine = worker.state.tasks[worker.get_current_task()]
    return execute(task, lambda: mine.state != "cancelled")
