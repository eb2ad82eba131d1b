# SPDX-License-Identifier: GPL-3.0-or-later
"""Maps jobs over local processes or a Dask cluster."""

from __future__ import annotations

import contextlib
import itertools
import logging
import os
import pickle
import queue
import subprocess
import sys
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

ATTEMPTS = 3
CONNECT_SECONDS = 10
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
        count = count or core_count()
        self._pool: _Cluster | _Processes | None = None
        if scheduler is not None:
            self._pool = _Cluster(scheduler)
        elif count > 1:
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
        running: deque[Any] = deque()
        try:
            while True:
                room = max(0, 3 * self._pool.size() - len(running))
                running += (self._pool.submit(function, j) for j in itertools.islice(waiting, room))
                if not running:
                    return
                yield self._pool.result(running.popleft())
        finally:
            for future in running:
                future.cancel()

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


class _Process:
    """One interpreter that takes pickled jobs through a pipe.

    multiprocessing would either fork GNU Radio's threads or run the user's script again.
    """

    def __init__(self) -> None:
        environment = {
            **os.environ,
            **dict.fromkeys(THREAD_LIMITS, "1"),
            "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        }
        # The first entry of the path is the current folder, which the caller may not trust.
        program = f"import sys; del sys.path[0]; import {__name__} as w; w._serve()"
        # In a session of its own, Ctrl-C reaches only the parent, which then ends it.
        self.child: Any = subprocess.Popen(
            [sys.executable, "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
        )

    def ask(self, request: bytes) -> bytes:
        pickle.dump(request, self.child.stdin)
        self.child.stdin.flush()
        reply: bytes = pickle.load(self.child.stdout)
        return reply

    def end(self) -> None:
        self.child.kill()
        self.child.wait()
        for pipe in (self.child.stdin, self.child.stdout):
            with contextlib.suppress(OSError):
                pipe.close()


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            request = pickle.load(sys.stdin.buffer)
            try:
                function, job = pickle.loads(request)
                reply = pickle.dumps((function(job), None, ""))
            except Exception as error:
                reply = pickle.dumps((None, error, traceback.format_exc()))
            pickle.dump(reply, replies)
            replies.flush()
    os._exit(0)


class _Processes:
    def __init__(self, count: int) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(count)
        self._idle: queue.SimpleQueue[_Process] = queue.SimpleQueue()
        self._started: list[_Process] = []
        self._closed = False

    def size(self) -> int:
        return self._count

    def submit(self, function: Callable[[Any], Any], job: Any) -> Any:
        return self._threads.submit(self._run, pickle.dumps((function, job)))

    def result(self, future: Any) -> Any:
        value, error, where = pickle.loads(future.result())
        if error is not None:
            raise error from RuntimeError(f"in a worker:\n{where}")
        return value

    def close(self) -> None:
        self._closed = True
        for process in self._started:
            process.child.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            process.end()

    def _run(self, request: bytes) -> bytes:
        for attempt in range(ATTEMPTS):
            process = self._take(fresh=attempt > 0)
            if self._closed:
                break
            try:
                reply = process.ask(request)
            except (EOFError, OSError, pickle.UnpicklingError):
                process.end()
                if self._closed:
                    break
            else:
                self._idle.put(process)
                return reply
        raise _killer_job()

    def _take(self, *, fresh: bool) -> _Process:
        if not fresh:
            with contextlib.suppress(queue.Empty):
                return self._idle.get_nowait()
        process = _Process()
        self._started.append(process)
        return process


class _Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ValueError(
                "a scheduler needs Dask: install python3-distributed, or distributed with pip"
            ) from None
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise ValueError(f"no Dask scheduler answers at {address}: {error}") from None
        self._killed = distributed.KilledWorker
        if not self._client.nthreads():
            logging.getLogger(__name__).warning("waiting for a worker to join %s", address)

    def size(self) -> int:
        return max(1, int(sum(self._client.nthreads().values())))

    def submit(self, function: Callable[[Any], Any], job: Any) -> Any:
        # As bytes, since Dask would take a tuple within a job for a task of its own.
        return self._client.submit(_unpack_and_run, pickle.dumps((function, job)), pure=False)

    def result(self, future: Any) -> Any:
        try:
            return future.result()
        except self._killed:
            raise _killer_job() from None

    def close(self) -> None:
        self._client.close()


def _unpack_and_run(request: bytes) -> Any:
    function, job = pickle.loads(request)
    return function(job)
