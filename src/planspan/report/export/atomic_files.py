"""Writing a file so that nobody ever sees half of it."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from planspan.core.errors import PlanspanError


def check_writable(path: str, flag: str) -> None:
    """Raises `PlanspanError` for a name that no file can have, so that no work is spent on it."""
    if path == "-" or not path:
        raise PlanspanError(f"{flag} takes the name of a file; --json prints the results")
    if os.path.isdir(path):
        raise PlanspanError(f"{flag} takes the name of a file, and this is a directory", path)
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise PlanspanError("cannot be written: no such directory", path)


def write_atomically(path: str | os.PathLike[str], data: bytes | Iterable[bytes]) -> None:
    """Replace the file with `data`, or leave it as it was and raise `PlanspanError`."""
    pieces = [data] if isinstance(data, bytes) else data
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a pipe must be written to, not replaced
                stream.writelines(pieces)
        else:
            _replace(Path(os.path.realpath(path)), pieces)
    except OSError as error:
        raise PlanspanError(f"cannot be written: {error.strerror}", os.fspath(path)) from None


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    draft = target.with_name(f".planspan-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
