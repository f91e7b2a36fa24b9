"""How this folder is compiled and cached."""

import gc
import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from planspan.core import progress
from planspan.engine.accounting import tuning

_F = TypeVar("_F", bound=Callable[..., Any])

# Kernels never allocate, so they need no reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _F) -> _F:
    """A compiled function. Its sums may be taken in any order, which their charges allow."""
    return register_jitable(**_OPTIONS, fastmath={"contract", "reassoc"})(function)


def inlined(function: _F) -> _F:
    """A function compiled into its caller. Numba optimizes all that a kernel calls once more, so
    this shortens the compile for those near the top. Also, no other may return an array."""
    return cast(_F, numba.njit(inline="always")(function))


def strict_kernel(function: _F) -> _F:
    """A compiled function whose arithmetic is done as it is written."""
    return register_jitable(**_OPTIONS, fastmath=False)(function)


class _CompileListener(event.Listener):
    def on_start(self, _: event.Event) -> None:
        progress.compiling.set()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def first_call() -> Iterator[None]:
    """Around a call that may compile: say so if it does, and spare it the garbage collector."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        with event.install_listener("numba:compile", _CompileListener()):
            yield
    finally:
        progress.compiling.clear()
        if was_enabled:
            gc.enable()


def entry(function: _F) -> _F:
    """A compiled function that Python calls. It is cached on disk with all that it calls."""
    # Numba notices edits to the function's own file only, so the name tells of all the others.
    # Of the tuning values, those named there are compiled in.
    source = "".join(path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py")))
    values = [getattr(tuning, name) for name in re.findall(r"tuning\.([A-Z_]+)", source)]
    digest = hashlib.sha256(f"{source}{values}".encode()).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    try:
        return cast(_F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        return cast(_F, numba.njit(nogil=True, **_OPTIONS)(function))
