"""Observations of a running plan, as JSON Lines from a file or a live pipe."""

import codecs
import contextlib
import io
import json
import os
import sys
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, cast

from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.reading.text import decode, read_source

MAX_OBSERVATION_LENGTH = 100_000

_VERBS: tuple[Literal["started", "finished"], ...] = ("started", "finished")
_KEYS = ("time", *_VERBS)
_EXAMPLE = '{"time": 12, "finished": 3}'


class Observation(NamedTuple):
    """At `time` the `action` started or finished; with no `verb`, only the clock moved on.

    The time and the action are as written, for the monitor to check.
    """

    time: Any
    verb: Literal["started", "finished"] | None = None
    action: Any = 0
    unknown_keys: tuple[str, ...] = ()


def observation_lines(path: str) -> Iterator[str]:
    """The lines of a file, or of a pipe as they arrive. `-` is standard input."""
    if path == "-" or (
        os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    ):
        return _streamed(path)
    try:
        return iter(read_source(path).text.split("\n"))
    except PlanspanError:
        if not (os.path.isfile(path) and os.access(path, os.R_OK)):
            raise
        return _streamed(path)  # damaged somewhere, which need not cost its other lines


def _streamed(path: str) -> Iterator[str]:
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as raw:
            stream = io.BufferedReader(cast(io.RawIOBase, raw)) if not hasattr(raw, "peek") else raw
            is_wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            coding = ("utf-16", "replace") if is_wide else ("utf-8-sig", "surrogateescape")
            text = io.TextIOWrapper(stream, *coding)
            while line := text.readline(MAX_OBSERVATION_LENGTH + 1):
                yield _tidied(line)
                while line and not line.endswith("\n"):  # the rest of a line that is too long
                    line = text.readline(MAX_OBSERVATION_LENGTH)
    except OSError as error:
        raise PlanspanError(f"cannot read: {error.strerror}", path) from None


def _tidied(line: str) -> str:
    """The line as it would be read from a file. One that is no text is left for the parser."""
    try:
        return decode("", line.encode("utf-8", "surrogateescape")).text
    except PlanspanError:
        return line


def parse_observation(line: str) -> Observation:
    """The observation on one line. Errors leave it to the caller to name the file and line.

    >>> parse_observation('{"time": 12, "finished": "drive"}')
    Observation(time=12, verb='finished', action='drive', unknown_keys=())
    >>> parse_observation('{"time": 12, "started": 3.0}').action
    3
    """
    if len(line) > MAX_OBSERVATION_LENGTH:
        raise LimitError(f"an observation is longer than {MAX_OBSERVATION_LENGTH:,} characters")
    try:
        fields = json.loads(line, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        is_cut = line.lstrip().startswith("{") and not line.rstrip().endswith("}")
        fault = "the line is cut short" if is_cut else error.msg
        cause = f"not JSON ({fault}); each line is one object, such as {_EXAMPLE}"
        raise PlanspanError(cause, column=error.pos + 1) from None
    except (ValueError, RecursionError):  # a number too long, or brackets too deep
        fields = None
    if not isinstance(fields, dict):
        raise PlanspanError(f"an observation is one JSON object, such as {_EXAMPLE}")
    unknown = tuple(key for key in fields if key not in _KEYS)
    if "time" not in fields:
        others = f", and has {', '.join(map(repr, unknown)):.200}" if unknown else ""
        raise PlanspanError(f"an observation needs a 'time'{others}")
    verbs = [verb for verb in _VERBS if verb in fields]
    # A table's rows have every column, and null in those that do not apply.
    verbs = [verb for verb in verbs if fields[verb] is not None] or verbs[:1]
    if len(verbs) > 1:
        raise PlanspanError("'started' and 'finished' need a line each")
    if not verbs:
        return Observation(fields["time"], unknown_keys=unknown)
    action = fields[verbs[0]]
    if isinstance(action, float) and action.is_integer():  # data frames write step 3 as 3.0
        action = int(action)
    return Observation(fields["time"], verbs[0], action, unknown)


def key_warnings(observation: Observation, seen: set[str]) -> list[str]:
    """A warning for each unknown key not yet `seen`, and for any that may be a misspelt verb."""
    warnings = []
    for key in observation.unknown_keys:
        hint = "" if observation.verb else suggestion(key.lower(), _VERBS)
        if hint or key not in seen:
            outcome = ", so this line only moves the clock" if hint else " here and from here on"
            warnings.append(f"unknown key '{key:.60}' is ignored{outcome}{hint}")
    return warnings


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    known = [key for key, _ in pairs if key in _KEYS]
    if len(set(known)) < len(known):
        raise PlanspanError("a key is given twice; each observation needs a line of its own")
    return dict(pairs)
