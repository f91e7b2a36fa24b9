"""The pool on a Dask cluster. Each Dask worker keeps a `ProcessPool`, as the local pool does.

Dask itself runs the files of a lost worker again. No `retries` are asked for: those follow an
exception, and scoring would only repeat it.
"""

import importlib
import logging
import math
import pickle
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from planspan.core.errors import PlanspanError
from planspan.scoring.batch.jobs import Job, Outcome, Settings
from planspan.scoring.batch.pools import done_soon
from planspan.scoring.batch.process_pool import ProcessPool
from planspan.scoring.records import error_record

# Long enough for a nanny or an autoscaler to replace a worker.
WORKER_WAIT_SECONDS = 120.0
_CONNECT_SECONDS = 10
# Dask's own default for calling a silent connection dead.
_SILENCE_SECONDS = 30
_CENSUS_SECONDS = 2.0
# Jobs handed out for each thread of a cluster, so that none waits for the network.
_CLUSTER_BACKLOG = 4
# These log a traceback for each failure, which `_failures` reports in one line.
_LOGGERS = ("distributed", "tornado", "asyncio")
_KEPT = "the files finished so far are kept, and --resume goes on from there"

# The pool of this process, when it is a Dask worker.
_resident_pool = ProcessPool()


class DaskPool:
    """The workers of a Dask scheduler, with at most `jobs` files under way if that is given.

    When the scheduler has no worker it tells `notify`, and gives up after `worker_wait` seconds.
    """

    def __init__(
        self,
        settings: Settings,
        jobs: int | None,
        address: str,
        worker_wait: float = WORKER_WAIT_SECONDS,
        notify: Callable[[str], object] = lambda _: None,
    ) -> None:
        try:
            distributed: Any = importlib.import_module("distributed")
        except ImportError:
            cause = "--scheduler needs Dask; install planspan with the extra [cluster]"
            raise PlanspanError(cause) from None
        # Dask gives some of its loggers a level of their own.
        for name in [n for n in logging.root.manager.loggerDict if n.startswith(_LOGGERS)]:
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._address, self._jobs = address, jobs
        self._worker_wait, self._notify = worker_wait, notify
        self._threads, self._counted_at = 0, -math.inf
        self._deserted_at: float | None = None
        self._is_connected = False
        with self._failures():
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
            self._is_connected = True
            self._executor = self._client.get_executor(pure=False)
            # Unlike scattered data, the result of a task comes back when its worker is lost.
            self._settings = self._client.submit(bytes, pickle.dumps(settings), pure=False)

    def capacity(self) -> int:
        return self._jobs or _CLUSTER_BACKLOG * max(self._census(), 1)

    def submit(self, job: Job) -> Future[Outcome]:
        pickled = pickle.dumps(job)  # or Dask would take the dataclass apart
        future: Future[Outcome] = Future()
        try:
            with self._failures():
                future = self._executor.submit(_score, self._settings, pickled)
        except PlanspanError as error:
            future.set_exception(error)  # raised in its turn, after what has finished is stored
        return future

    def finished(self, futures: Collection[Future[Outcome]]) -> list[Future[Outcome]]:
        while not (done := done_soon(futures)):
            self._expect_workers()
        return done

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        from distributed import KilledWorker

        with self._failures():
            try:
                return future.result()
            except KilledWorker:
                error = PlanspanError("every Dask worker that took this file died", job.file.name)
                return Outcome((error_record(job.file.name, None, error),))

    def close(self) -> None:
        if self._is_connected:
            with suppress(Exception):  # a worker that cannot be reached has no processes left
                self._ask(self._client.run, _dismiss_idle, on_error="ignore")
        with suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS if self._is_connected else 1)

    def _expect_workers(self) -> None:
        has_workers = self._census() > 0
        if not self._is_connected:
            raise self._lost()
        if has_workers:
            self._deserted_at = None
        elif self._deserted_at is None:
            self._deserted_at = time.monotonic()
            self._notify(
                f"the scheduler has no workers; waiting up to {self._worker_wait:g} s for one "
                "(--worker-wait)"
            )
        elif time.monotonic() - self._deserted_at >= self._worker_wait:
            cause = f"the Dask scheduler had no worker for {self._worker_wait:g} s; {_KEPT}"
            raise PlanspanError(cause, self._address)

    def _census(self) -> int:
        """The threads of all workers, as counted a moment ago. Notes a scheduler that is gone."""
        if self._is_connected and time.monotonic() - self._counted_at >= _CENSUS_SECONDS:
            try:
                self._threads = sum(self._ask(self._client.nthreads).values())
            except Exception:
                self._is_connected = False
            self._counted_at = time.monotonic()
        return self._threads

    def _ask(self, method: Callable[..., Any], *arguments: object, **keywords: object) -> Any:
        """Call a method of the client, which by itself would wait for ever on a silent peer."""

        async def call() -> Any:
            return await method(*arguments, **keywords)

        return self._client.sync(call, callback_timeout=_SILENCE_SECONDS)

    def _lost(self) -> PlanspanError:
        self._is_connected = False
        return PlanspanError(f"the Dask scheduler was lost; {_KEPT}", self._address)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except PlanspanError:
            raise
        except Exception as error:  # Dask passes on whatever went wrong on another machine
            if self._is_connected and (
                isinstance(error, CancelledError) or self._client.status != "running"
            ):
                raise self._lost() from None
            reason = str(error).strip() or type(error).__name__
            raise PlanspanError(f"the Dask cluster failed: {reason}", self._address) from None


def _score(settings: bytes, job: bytes) -> Outcome:
    return _resident_pool.score(settings, pickle.loads(job))


def _dismiss_idle() -> None:
    _resident_pool.dismiss_idle()
