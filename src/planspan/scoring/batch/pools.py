"""What a batch needs of a pool, and the pool on this machine."""

import os
import pickle
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Protocol

from planspan.scoring.batch.jobs import Job, Outcome, Settings
from planspan.scoring.batch.process_pool import ProcessPool


class Pool(Protocol):
    def capacity(self) -> int:
        """How many jobs should be under way."""

    def submit(self, job: Job) -> Future[Outcome]: ...

    def finished(self, futures: Collection[Future[Outcome]]) -> list[Future[Outcome]]:
        """Wait until some are done. Raises `PlanspanError` if none ever will be."""

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        """The outcome of a finished job. Raises `PlanspanError` if the pool itself has failed."""

    def close(self) -> None: ...


# On Windows a wait without a limit cannot be interrupted by Ctrl-C.
_WAKE_SECONDS = 0.5


def done_soon(futures: Collection[Future[Outcome]]) -> list[Future[Outcome]]:
    """Those done within a moment. Failures come last, so that no finished work is lost."""
    done = wait(futures, _WAKE_SECONDS, FIRST_COMPLETED).done
    return sorted(done, key=lambda future: future.cancelled() or future.exception() is not None)


class LocalPool:
    """`jobs` worker processes, by default one for each processor."""

    def __init__(self, settings: Settings, jobs: int | None) -> None:
        self._settings, self._jobs = pickle.dumps(settings), jobs or _processors()
        self._processes, self._threads = ProcessPool(), ThreadPoolExecutor(self._jobs)

    def capacity(self) -> int:
        return 2 * self._jobs

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(self._processes.score, self._settings, job)

    def finished(self, futures: Collection[Future[Outcome]]) -> list[Future[Outcome]]:
        while not (done := done_soon(futures)):
            pass
        return done

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        self._processes.stop()
        self._threads.shutdown(cancel_futures=True)
        self._processes.dismiss_idle()


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
