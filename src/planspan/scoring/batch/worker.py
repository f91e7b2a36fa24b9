"""The process that scores plans, run with `python -m` by `process_pool`.

It reads `(settings, job, done)` from standard input. It answers with the indices of the file's
plans, and then with a record for each but the first `done`. So if it dies, the pool knows which
plan to blame, and the next process carries on after that plan.
"""

import functools
import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import BinaryIO

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.core.plans import Plan
from planspan.core.progress import compiling
from planspan.pipeline import Rejected
from planspan.scoring.batch.jobs import COMPILED, COMPILING, OUT_OF_MEMORY, Job, Settings
from planspan.scoring.records import Record, error_record

_Request = tuple[bytes, Job, int]
_POLL_SECONDS = 0.1
_unpickled = functools.lru_cache(1)(pickle.loads)


def answers(settings: Settings, job: Job, done: int = 0) -> Iterator[list[int | None] | Record]:
    """The indices, where `None` stands for a whole file that failed, and then the records."""
    try:
        plans = settings.load(job)
    except NotAPlanError:
        yield []
    except MemoryError:
        raise
    except Exception as error:
        yield [None]
        yield error_record(job.file.name, None, _described(error, job.file.name))
    else:
        yield [plan.index for plan in plans]
        solved = job.problem or settings.inputs.problem
        problem = {"problem": solved.name} if solved else {}
        for plan in plans[done:]:
            yield _scored(plan, job.file.name, settings) | problem


def _scored(plan: Plan | Rejected, source: str, settings: Settings) -> Record:
    if isinstance(plan, Rejected):
        return error_record(source, plan.index, plan.error)
    try:
        return settings.score(plan)
    except MemoryError:
        raise
    except Exception as error:
        return error_record(source, plan.index, _described(error, source))


def _described(error: Exception, source: str) -> PlanspanError:
    if isinstance(error, PlanspanError):
        return error
    return PlanspanError(f"a fault in planspan itself: {error!r}", source)


def _limit_memory(mebibytes: int | None, replies: BinaryIO) -> None:
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        wanted = hard if mebibytes is None else (mebibytes << 20) + _load_libraries(replies)
        soft = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))


@functools.cache
def _load_libraries(replies: BinaryIO) -> int:
    """Load what a hard plan may need, outside both limits. Returns the bytes that this took.

    Short of memory as it loads, SciPy's OpenBLAS retries for ever, and Numba's compiler aborts.
    """
    _send(COMPILING, replies)
    before = _data_bytes()
    importlib.import_module("scipy.linalg")
    importlib.import_module("planspan.engine.compiled.machine").ensure_compiled()
    importlib.import_module("planspan.engine.compiled.joint_cdfs").ensure_sweep_compiled()
    _send(COMPILED, replies)
    return _data_bytes() - before


def _data_bytes() -> int:
    """What Linux holds against `RLIMIT_DATA`."""
    with open("/proc/self/status", "rb") as status:
        return next(int(line.split()[1]) << 10 for line in status if line.startswith(b"VmData:"))


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[_Request]") -> None:
    """Input ends when the batch does, however it was killed. Then stop, even within a plan."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    finally:
        os._exit(0)


def _report_compiles(replies: BinaryIO) -> None:
    while compiling.wait():
        _send(COMPILING, replies)
        while compiling.is_set():
            time.sleep(_POLL_SECONDS)
        _send(COMPILED, replies)


def _send(message: object, replies: BinaryIO) -> None:
    replies.write(pickle.dumps(message))
    replies.flush()


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take the pool's pipes off the standard streams, where libraries would meet them.

    What a library prints must not be taken for a reply. And on Windows a library that inspects
    standard input as it loads, as SciPy's do, waits behind any thread that is reading it.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return pipes


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pipe, replies = _private_pipes()
    requests: queue.SimpleQueue[_Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    threading.Thread(target=_report_compiles, args=(replies,), daemon=True).start()
    try:
        _send("ready", replies)
        while True:
            pickled, job, done = requests.get()
            settings = _unpickled(pickled)
            _limit_memory(settings.memory_limit, replies)
            for answer in answers(settings, job, done):
                _send(answer, replies)
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    except BrokenPipeError:
        os._exit(0)


if __name__ == "__main__":
    main()
