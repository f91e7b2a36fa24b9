"""Watching an evaluation as it narrows, and keeping what it reached when Ctrl-C ends it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

from planspan.core.results import Result

Watcher: TypeAlias = Callable[[float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
# Set while the engine compiles its kernels, which it does once after it is installed.
compiling = threading.Event()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in a watched evaluation. `result` holds the certain bounds reached until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Within this block, evaluations tell `watcher` the width so far after each round.

    Ctrl-C then raises `Interrupted`, or a plain `KeyboardInterrupt` if there are no bounds yet.
    """
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def keeping(reached: Callable[[], Result | None]) -> Iterator[None]:
    """If this block is watched, Ctrl-C in it raises `Interrupted` with the result reached."""
    try:
        yield
    except KeyboardInterrupt:
        if _watcher.get() and (result := reached()):
            raise Interrupted(result) from None
        raise


def report_width(width: float) -> None:
    if watcher := _watcher.get():
        watcher(width)
