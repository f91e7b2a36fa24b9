"""Writing a file so that nobody ever sees half of it."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from planspan.core.errors import PlanspanError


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
