"""How this folder is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from planspan.engine.accounting import tuning

_F = TypeVar("_F", bound=Callable[..., Any])

# Kernels never allocate, so they need no reference counts. No wrappers: only `entry` is called.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _F) -> _F:
    """A compiled function. Its sums may be taken in any order, which their charges allow."""
    return cast(_F, register_jitable(**_OPTIONS, fastmath={"contract", "reassoc"})(function))


def inlined(function: _F) -> _F:
    """A function compiled into its caller. Numba optimizes all that a kernel calls once more, so
    this shortens the compile for those near the top. Also, no other may return an array."""
    return cast(_F, numba.njit(inline="always")(function))


def strict_kernel(function: _F) -> _F:
    """A compiled function whose arithmetic is done as it is written."""
    return cast(_F, register_jitable(**_OPTIONS, fastmath=False)(function))


def entry(function: _F) -> _F:
    """A compiled function that Python calls. It is cached on disk with all that it calls."""
    # Numba notices edits to the function's own file only, so the name tells of all the others.
    sources = [*sorted(Path(__file__).parent.glob("*.py")), Path(tuning.__file__)]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    try:
        return cast(_F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        return cast(_F, numba.njit(nogil=True, **_OPTIONS)(function))
