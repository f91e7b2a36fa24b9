"""Bytes to text: the one place that opens input files."""

import os
import sys
from dataclasses import dataclass

from planspan.core.errors import PlanspanError


@dataclass(frozen=True, slots=True)
class Source:
    """Decoded text with Unix line ends, and the name that errors give it."""

    name: str
    text: str

    def error(
        self,
        cause: str,
        line: int | None = None,
        column: int | None = None,
        kind: type[PlanspanError] = PlanspanError,
    ) -> PlanspanError:
        """An error that shows the line at fault."""
        lines = self.text.split("\n", line) if line else []
        text = lines[line - 1] if line and line <= len(lines) else None
        return kind(cause, self.name, line, text, column)


def decode(name: str, content: bytes) -> Source:
    """The text that these bytes hold."""
    return Source(name, content.decode("utf-8-sig").replace("\r\n", "\n"))


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for `-`."""
    if path == "-":
        return sys.stdin.buffer.read()
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError as error:
        raise PlanspanError(f"cannot read: {error.strerror}", os.fspath(path)) from None


def read_source(path: str | os.PathLike[str]) -> Source:
    return decode(os.fspath(path), read_bytes(path))
