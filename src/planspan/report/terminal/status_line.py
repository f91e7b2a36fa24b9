"""A line on the terminal that shows that a command is working, once it has taken a second."""

import contextlib
import itertools
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator

from planspan.core.progress import compiling
from planspan.report.terminal.printing import SCREEN, plain

# Seconds: before the line appears, and between its frames.
_PATIENCE = 1.0
_FRAME = 0.2
# A block that begins this soon after another is the same wait to the user.
_SAME_WAIT = 0.1
_SPINNER = "|/-\\"
_USUAL_COLUMNS = 80
_COMPILING = "compiling the engine for hard plans; this happens once"


class _Line:
    """What the innermost `working` block is doing, and since when the user has waited."""

    def __init__(self) -> None:
        self.activity: str | None = None
        self.began = self.ended = time.monotonic()

    def run(self, done: threading.Event) -> None:
        for mark in itertools.cycle(_SPINNER):
            waited = time.monotonic() - self.began
            if waited >= _PATIENCE:
                with contextlib.suppress(OSError):  # the terminal is gone; the work may still count
                    activity = _COMPILING if compiling.is_set() else self.activity
                    SCREEN.show(_fitted(f"{mark} {waited:.0f} s  {activity}"))
            if done.wait(max(_FRAME, _PATIENCE - waited)):
                return


_LINE = _Line()


@contextlib.contextmanager
def working(activity: str) -> Iterator[Callable[[str], None]]:
    """Show the activity on standard error, if that is a terminal and the block takes a second.

    Gives a function that replaces the text. Blocks may nest. Within one, print by `print_notice`
    alone; the line is erased when the block ends.
    """

    def say(text: str) -> None:
        _LINE.activity = text

    outer, _LINE.activity = _LINE.activity, activity
    try:
        with _drawing() if outer is None and sys.stderr.isatty() else contextlib.nullcontext():
            yield say
    finally:
        _LINE.activity = outer


@contextlib.contextmanager
def _drawing() -> Iterator[None]:
    if time.monotonic() - _LINE.ended > _SAME_WAIT:
        _LINE.began = time.monotonic()
    done = threading.Event()
    painter = threading.Thread(target=_LINE.run, args=(done,), daemon=True)
    painter.start()
    try:
        yield
    finally:
        done.set()
        painter.join()
        SCREEN.erase()
        _LINE.ended = time.monotonic()


def _fitted(text: str) -> str:
    """The text less its middle where it would wrap, since a wrapped line cannot be redrawn."""
    room = (os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS) - 1
    # Each ASCII letter takes one cell, which others may not.
    text = plain(text).encode("ascii", "replace").decode()
    if len(text) <= room:
        return text
    head = room // 3
    return f"{text[:head]}...{text[len(text) - room + head + 3 :]}"[:room]
