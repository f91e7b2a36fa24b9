"""Writing a file so that nobody ever sees half of it."""

import os
import shutil
from pathlib import Path

from planspan.core.errors import PlanspanError


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file with `data`, or leave it as it was and raise `PlanspanError`."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a pipe must be written to, not replaced
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise PlanspanError(f"cannot be written: {error.strerror}", os.fspath(path)) from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".planspan-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
