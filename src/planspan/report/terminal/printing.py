"""Printing to a terminal or a pipe. Text from users' files is never markup or a control code."""

import json
import os
import sys
import threading
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

# Controls, direction marks, the bytes of a file name that is not UTF-8, and line breaks.
_HIDDEN = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
_PIPE_WIDTH = 1000


def plain(text: str) -> str:
    r"""The text with each control or invisible character spelled out.

    >>> print(plain("a\x1b[2J\n"))
    a\x1b[2J\n
    """
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in _HIDDEN else letter
        for letter in text
    )


def counted(count: int, noun: str) -> str:
    """The count with its noun.

    >>> counted(1, "plan"), counted(1200, "plan")
    ('1 plan', '1,200 plans')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def make_console(*, stderr: bool = False) -> "Console":
    """A console that prints strings as they are. Style goes in `rich.text.Text`, not in markup."""
    from rich.console import Console

    class PipeConsole(Console):
        def on_broken_pipe(self) -> None:
            raise BrokenPipeError  # Rich would exit with 1, which means a missed threshold here

    stream = sys.stderr if stderr else sys.stdout
    # A pipe has no width: lines stay whole for grep unless COLUMNS asks otherwise.
    width = None if stream.isatty() or os.environ.get("COLUMNS", "").isdigit() else _PIPE_WIDTH
    return PipeConsole(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def print_json(document: object) -> None:
    """One JSON value on one line of standard output, in ASCII whatever the console's encoding."""
    print(json.dumps(document, allow_nan=False), flush=True)


def print_notice(message: str, kind: str = "warning") -> None:
    """A message on standard error. Only its own line breaks are kept."""
    with SCREEN.lock:
        SCREEN.erase()
        print(f"{kind}:", "\n".join(map(plain, message.split("\n"))), file=sys.stderr, flush=True)


class _Screen:
    """The last line of standard error, redrawn in place. Any terminal knows a carriage return."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._length = 0

    def show(self, text: str) -> None:
        with self.lock:
            print(f"\r{text:<{self._length}}\r", end="", file=sys.stderr, flush=True)
            self._length = len(text)

    def erase(self) -> None:
        if self._length:
            self.show("")


SCREEN = _Screen()
