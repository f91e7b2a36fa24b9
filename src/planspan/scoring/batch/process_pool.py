"""Worker processes, each watched by the thread that uses it.

Both the local pool and each Dask worker use this. No library does the job:

- The standard library's pool and loky's fail all their pending work when one process dies, and
  have no time limit for a task.
- Pebble isolates a crash and stops an overrun, but its workers run on after the batch is killed.
- All three start processes by `multiprocessing`, which refuses inside a Dask worker under its
  nanny, as that is a daemonic process.
"""

import contextlib
import functools
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import CancelledError
from typing import Any

from planspan.core.errors import PlanspanError
from planspan.scoring.batch.jobs import (
    COMPILED,
    COMPILING,
    OUT_OF_MEMORY,
    Job,
    Outcome,
    Settings,
    release,
)
from planspan.scoring.records import Record, error_record

# -P: the directory being scored must not be searched for modules.
_COMMAND = (sys.executable, "-P", "-m", "planspan.scoring.batch.worker")
# Threads would compete with the other workers, and could change the order of a sum.
_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM")
}


class _Lost(Exception):
    """The worker has ended, for the reason given."""


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            _COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            # Ctrl-C is for the batch, which then stops its workers. Windows has no sessions.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: object) -> None:
        with contextlib.suppress(OSError):  # `receive` tells why the pipe closed
            self._requests.write(pickle.dumps(request))
            self._requests.flush()

    def receive(self, seconds: float | None = None) -> Any:
        """The next reply. Raises `_Lost` if the worker dies, or takes longer and is killed.

        The clock starts again after a compile. That is no plan's fault, and a worker killed within
        it would leave it for the next to begin anew.
        """
        reply = self._reply_within(seconds)
        while reply in (COMPILING, COMPILED):
            reply = self._reply_within(None if reply == COMPILING else seconds)
        return reply

    def _reply_within(self, seconds: float | None) -> Any:
        if seconds is None:
            return self._reply()
        overran = threading.Event()

        def stop() -> None:
            overran.set()
            self.kill()

        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), stop)
        timer.start()
        try:
            return self._reply()
        finally:
            timer.cancel()
            timer.join()
            if overran.is_set():
                raise _Lost(f"not scored within the time limit of {seconds:g} s")

    def _reply(self) -> Any:
        try:
            return pickle.load(self._replies)
        except (EOFError, pickle.UnpicklingError):
            status = self._process.wait()
        if status == OUT_OF_MEMORY:
            raise _Lost("not scored within the memory limit")
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        raise _Lost(f"the worker crashed: it {how}")

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(OSError), self._process:  # closes the pipes and waits
            pass


class ProcessPool:
    """Starts a worker whenever a thread finds none idle, and keeps it for later jobs."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._is_stopped = False

    def score(self, settings: bytes, job: Job) -> Outcome:
        """The outcome of a job under pickled `Settings`. A lost worker costs one error record."""
        seconds = _checked(settings).time_limit
        indices: list[int | None] | None = None
        records: list[Record] = []
        while indices is None or len(records) < len(indices):
            worker = self._take()
            try:
                worker.send((settings, job, len(records)))
                indices = worker.receive(seconds)
                while len(records) < len(indices or ()):
                    records.append(worker.receive(seconds))
            except _Lost as lost:
                worker.close()
                indices = indices or [None]
                error = PlanspanError(str(lost), job.file.name)
                records.append(error_record(job.file.name, indices[len(records)], error))
            except BaseException:
                worker.close()  # or its unread replies would be taken for those of the next job
                raise
            finally:
                self._release(worker)
        return Outcome(tuple(records))

    def dismiss_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def stop(self) -> None:
        """Kill the busy workers, so that every call of `score` ends soon."""
        with self._lock:
            self._is_stopped = True
            for worker in self._busy:
                worker.kill()

    def _take(self, attempts: int = 3) -> _Worker:
        with self._lock:
            if self._is_stopped:
                raise CancelledError
            is_new = not self._idle
            worker = _Worker() if is_new else self._idle.pop()
            self._busy.add(worker)
        try:
            if is_new:
                worker.receive()
            if worker.is_alive:
                return worker
        except _Lost as lost:
            if attempts == 1:
                raise PlanspanError(f"cannot start a worker: {lost}") from None
        # It had no plan yet, so no plan is to blame.
        worker.close()
        self._release(worker)
        return self._take(attempts - is_new)

    def _release(self, worker: _Worker) -> None:
        with self._lock:
            self._busy.discard(worker)
            if worker.is_alive:
                self._idle.append(worker)


@functools.lru_cache(4)
def _checked(pickled: bytes) -> Settings:
    settings: Settings = pickle.loads(pickled)
    if settings.release != release():
        raise PlanspanError(f"a worker has planspan {release()}, and the batch {settings.release}")
    return settings
