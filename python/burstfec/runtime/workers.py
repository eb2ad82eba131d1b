# SPDX-License-Identifier: GPL-3.0-or-later
"""Maps jobs over local processes or a Dask cluster."""

from __future__ import annotations

import contextlib
import itertools
import logging
import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from dataclasses import dataclass
from typing import Any, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

ATTEMPTS = 3
JOBS_PER_WORKER = 3
"""Drawn ahead, so that no worker waits while a slow job holds up the order."""
CONNECT_SECONDS = 10
DASK_LOGS = ("distributed.client", "distributed.utils", "distributed.core", "distributed.batched")
IDLE_SECONDS = 60
"""After which a local worker leaves, so that none outlives a parent that was killed."""
WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # Keeps the current folder, which the caller may not trust, off a worker's import path.
    "PYTHONSAFEPATH": "1",
}


def core_count() -> int:
    from joblib import cpu_count

    return int(cpu_count())


class Workers:
    """`count` local processes (default: one per core), or the Dask cluster at `scheduler`.

    One worker means this process itself. The others start with the first job, and need no
    `__main__` guard in the calling script.

    >>> with Workers(1) as workers:
    ...     list(workers.map(abs, [-1, -2, 3]))
    [1, 2, 3]
    """

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count is not None and scheduler is not None:
            raise ValueError("give a number of workers or a scheduler, not both")
        if count is not None and not 1 <= count <= 1024:
            raise ValueError(f"the number of workers must be from 1 to 1024, not {count}")
        self._pool: _Cluster | _Processes | None = None
        if scheduler is not None:
            self._pool = _Cluster(scheduler)
        elif (count := count or core_count()) > 1:
            self._pool = _Processes(count)

    def map(
        self, function: Callable[[Job], Result], jobs: Iterable[Job]
    ) -> Generator[Result, None, None]:
        """Yields `function(job)` for each job, in order.

        `function` must be importable, and jobs and results picklable. Only a few jobs per worker
        are drawn ahead, so `jobs` may be endless, and the caller may stop at any time. The job of
        a worker that dies is run again; an exception in a job is raised here.
        """
        if self._pool is None:
            yield from map(function, jobs)
            return
        waiting = iter(jobs)
        running: deque[_Task] = deque()
        try:
            while True:
                room = max(0, JOBS_PER_WORKER * self._pool.size() - len(running))
                for job in itertools.islice(waiting, room):
                    running.append(_Task(function, job))
                if not running:
                    return
                yield self._pool.first_result(running)
                running.popleft()
        finally:
            # Dask drops a job whose future is gone. loky's few are left to run, since it fails to
            # shut down once one has been cancelled.
            running.clear()

    def close(self) -> None:
        """Ends the local processes, or leaves the cluster."""
        if self._pool is not None:
            self._pool.close()

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _killer_job() -> ChildProcessError:
    return ChildProcessError("one job has killed every worker that took it; is memory short?")


@dataclass
class _Task:
    function: Callable[[Any], Any]
    job: Any
    future: Any = None


class _Processes:
    """loky's workers. multiprocessing would fork GNU Radio's threads, or run the script again."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._executor: Any = None

    def size(self) -> int:
        return self._count

    def first_result(self, tasks: deque[_Task]) -> Any:
        """Starts those that have not been started, and waits for the first."""
        from joblib.externals.loky import ProcessPoolExecutor

        for _ in range(ATTEMPTS):
            self._executor = self._executor or ProcessPoolExecutor(
                self._count, timeout=IDLE_SECONDS, initializer=_settle, env=WORKER_ENVIRONMENT
            )
            try:
                with _deaf_to_interrupts():
                    for task in tasks:
                        task.future = task.future or self._executor.submit(task.function, task.job)
                return tasks[0].future.result()
            # One dead worker takes the executor with it, and every job under way.
            except BrokenExecutor:
                self.close()
                for task in tasks:
                    task.future = None
        raise _killer_job()

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


@contextlib.contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Workers inherit the mask, so Ctrl-C reaches only the parent, which then ends them."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _settle() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Standard output may hold the parent's JSON.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())


class _Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ValueError(
                "a scheduler needs Dask: install python3-distributed, or distributed with pip"
            ) from None
        self._address, self._killed = address, distributed.KilledWorker
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise ValueError(f"no Dask scheduler answers at {address}: {error}") from None
        # Dask would log each failed attempt to reach a dead scheduler, with its traceback.
        self._logs = [logging.getLogger(name) for name in DASK_LOGS]
        for log in self._logs:
            log.addFilter(self._drop)
        if not self._threads():
            logging.getLogger(__name__).warning("waiting for a worker to join %s", address)

    def _drop(self, _: logging.LogRecord) -> bool:
        return False

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except self._killed:
            raise _killer_job() from None
        except (Exception, CancelledError) as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise ConnectionError(f"the Dask scheduler at {self._address} has gone") from None

    def _threads(self) -> int:
        with self._connected():
            return int(sum(self._client.nthreads().values()))

    def size(self) -> int:
        return max(1, self._threads())

    def first_result(self, tasks: deque[_Task]) -> Any:
        with self._connected():
            for task in tasks:
                if task.future is None:
                    request = pickle.dumps(_Call(task.function, task.job))
                    task.future = self._client.submit(pickle.loads, request, pure=False)
            return tasks[0].future.result()

    def close(self) -> None:
        # Dask logs its abandoned reconnection under the name of whichever module is on the stack.
        before = logging.root.manager.disable
        logging.disable(logging.ERROR)
        try:
            with contextlib.suppress(OSError, CancelledError):
                self._client.close()
        finally:
            logging.disable(before)
        for log in self._logs:
            log.removeFilter(self._drop)


@dataclass
class _Call:
    """Unpickles as `function(job)`. The scheduler sees only bytes, so it needs no gr-burstfec."""

    function: Callable[[Any], Any]
    job: Any

    def __reduce__(self) -> tuple[Callable[[Any], Any], tuple[Any]]:
        return self.function, (self.job,)
