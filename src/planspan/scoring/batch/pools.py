"""What a batch needs of a pool, and the pool on this machine."""

import os
import pickle
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from planspan.scoring.batch.jobs import Job, Outcome, Settings
from planspan.scoring.batch.process_pool import Crew


class Pool(Protocol):
    def capacity(self) -> int:
        """How many jobs should be under way."""

    def submit(self, job: Job) -> Future[Outcome]: ...

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        """The outcome of a finished job. Raises `PlanspanError` if the pool itself has failed."""

    def close(self) -> None: ...


class LocalPool:
    """`jobs` worker processes, by default one for each processor."""

    def __init__(self, settings: Settings, jobs: int | None) -> None:
        self._settings, self._jobs = pickle.dumps(settings), jobs or _processors()
        self._crew, self._threads = Crew(), ThreadPoolExecutor(self._jobs)

    def capacity(self) -> int:
        return 2 * self._jobs

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(self._crew.score, self._settings, job)

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        self._crew.stop()
        self._threads.shutdown(cancel_futures=True)
        self._crew.dismiss_idle()


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
