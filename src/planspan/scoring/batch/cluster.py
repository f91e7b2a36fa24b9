"""The pool on a Dask cluster. Each of its workers keeps a `Crew`, as the local pool does."""

import importlib
import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from planspan.core.errors import PlanspanError
from planspan.scoring.batch.jobs import Job, Outcome, Settings
from planspan.scoring.batch.process_pool import Crew
from planspan.scoring.records import error_record

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 2.0
# Jobs handed out for each thread of a cluster, so that none waits for the network.
_CLUSTER_BACKLOG = 4

# The crew of this process, when it is a Dask worker.
_resident_crew = Crew()


class DaskPool:
    """The workers of a Dask scheduler, with at most `jobs` files under way if that is given."""

    def __init__(self, settings: Settings, jobs: int | None, address: str) -> None:
        try:
            distributed: Any = importlib.import_module("distributed")
        except ImportError:
            cause = "--scheduler needs Dask; install planspan with the extra [cluster]"
            raise PlanspanError(cause) from None
        # Dask logs a traceback for each failure, which `_failures` reports in one line.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address, self._jobs = address, jobs
        self._threads, self._counted_at = 0, -_CENSUS_SECONDS
        with self._failures():
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
            self._executor = self._client.get_executor(pure=False)
            # Unlike scattered data, the result of a task comes back when its worker is lost.
            self._settings = self._client.submit(bytes, pickle.dumps(settings), pure=False)

    def threads(self) -> int:
        """The threads of all workers, as counted a moment ago."""
        if time.monotonic() - self._counted_at >= _CENSUS_SECONDS:
            with self._failures():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    def capacity(self) -> int:
        return self._jobs or _CLUSTER_BACKLOG * max(self.threads(), 1)

    def submit(self, job: Job) -> Future[Outcome]:
        pickled = pickle.dumps(job)  # or Dask would take the dataclass apart
        with self._failures():
            future: Future[Outcome] = self._executor.submit(_score, self._settings, pickled)
        return future

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        from distributed import KilledWorker

        with self._failures():
            try:
                return future.result()
            except KilledWorker:
                error = PlanspanError("every Dask worker that took this file died", job.file.name)
                return Outcome((error_record(job.file.name, None, error),))

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):  # a worker that cannot be reached has no crew left
                self._client.run(_dismiss_crew, on_error="ignore")
        self._client.close()

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except PlanspanError:
            raise
        except Exception as error:  # Dask passes on whatever went wrong on another machine
            reason = str(error).strip() or "the connection was lost; --resume goes on from here"
            raise PlanspanError(f"the Dask cluster failed: {reason}", self._address) from None


def _score(settings: bytes, job: bytes) -> Outcome:
    return _resident_crew.score(settings, pickle.loads(job))


def _dismiss_crew() -> None:
    _resident_crew.dismiss_idle()
