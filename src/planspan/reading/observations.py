"""Observations of a running plan, as JSON Lines from a file or a live pipe."""

import codecs
import contextlib
import io
import json
import os
import sys
from collections.abc import Iterator
from typing import Literal, NamedTuple, cast

from planspan.core.distributions import checked_time
from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.reading.text import read_source

MAX_OBSERVATION_LENGTH = 100_000

_VERBS: tuple[Literal["started", "finished"], ...] = ("started", "finished")
_KEYS = ("time", *_VERBS)
_EXAMPLE = '{"time": 12, "finished": 3}'


class Observation(NamedTuple):
    """At `time` the `action` started or finished; with no `verb`, only the clock moved on."""

    time: float
    verb: Literal["started", "finished"] | None = None
    action: int | str = 0


def observation_lines(path: str) -> Iterator[str]:
    """The lines of a file, or of a pipe as they arrive. `-` is standard input."""
    if path != "-" and (os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path)):
        return iter(read_source(path).text.split("\n"))
    return _streamed(path)


def _streamed(path: str) -> Iterator[str]:
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as raw:
            stream = io.BufferedReader(cast(io.RawIOBase, raw)) if not hasattr(raw, "peek") else raw
            is_wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            text = io.TextIOWrapper(stream, "utf-16" if is_wide else "utf-8-sig", "replace")
            yield from iter(lambda: text.readline(MAX_OBSERVATION_LENGTH + 1), "")
    except OSError as error:
        raise PlanspanError(f"cannot read: {error.strerror}", path) from None


def parse_observation(line: str) -> Observation:
    """The observation on one line. Errors leave it to the caller to name the file and line.

    >>> parse_observation('{"time": 12, "finished": "drive"}')
    Observation(time=12.0, verb='finished', action='drive')
    >>> parse_observation('{"time": 12, "started": 3.0}').action
    3
    """
    if len(line) > MAX_OBSERVATION_LENGTH:
        raise LimitError(f"an observation is longer than {MAX_OBSERVATION_LENGTH:,} characters")
    try:
        fields = json.loads(line, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"not JSON ({error.msg}); each line is one object, such as {_EXAMPLE}"
        raise PlanspanError(cause, column=error.pos + 1) from None
    except (ValueError, RecursionError):  # a number too long, or brackets too deep
        fields = None
    if not isinstance(fields, dict):
        raise PlanspanError(f"an observation is one JSON object, such as {_EXAMPLE}")
    for key in fields:
        if key not in _KEYS:
            hint = suggestion(key, _KEYS) or f"; an observation looks like {_EXAMPLE}"
            raise PlanspanError(f"unknown key '{key:.60}'{hint}")
    if "time" not in fields:
        raise PlanspanError("an observation needs a 'time'")
    time = checked_time(fields["time"], "the time")
    verbs = [verb for verb in _VERBS if verb in fields]
    if len(verbs) > 1:
        raise PlanspanError("'started' and 'finished' need a line each")
    if not verbs:
        return Observation(time)
    action = fields[verbs[0]]
    if isinstance(action, float) and action.is_integer():  # data frames write step 3 as 3.0
        action = int(action)
    return Observation(time, verbs[0], action)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise PlanspanError("a key is given twice; each observation needs a line of its own")
    return fields
