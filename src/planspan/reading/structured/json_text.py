"""JSON of any depth, with the place of each error."""

import json
import re
from collections.abc import Sequence
from typing import Any

from planspan.core.errors import LimitError
from planspan.core.limits import MAX_NESTING
from planspan.reading.structured.fields import Document, Field, Key, RepeatedKey
from planspan.reading.text import Source

MAX_CONTAINERS = 3_000_000
# A level of a tree is an object and a list. The rest is room for the durations of its leaves.
_MAX_DEPTH = 2 * MAX_NESTING + 1000

_BLANKS = re.compile(r"[ \t\n]*")
_MARK = re.compile(r'("(?:[^"\\]++|\\.)*+")(\s*:)?|[\[\]{},]')
_CLOSERS = {"[": "]", "{": "}"}


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) == len(pairs):
        return table
    repeated = RepeatedKey()
    for key, value in pairs:
        if key in repeated:
            repeated.key = key
        repeated[key] = value
    return repeated


# Not strict, so that a tab may stand in a name.
_DECODER = json.JSONDecoder(object_pairs_hook=_object, strict=False)


def read_json(source: Source, start: int) -> Field:
    """The value that begins at `start` and ends the file."""
    text = source.text
    if text.count("{") + text.count("[") > MAX_CONTAINERS:
        cause = f"the file has more than the limit of {MAX_CONTAINERS:,} objects and lists"
        raise LimitError(cause, source.name)
    try:
        try:
            value, end = _DECODER.raw_decode(text, start)
        except RecursionError:
            value, end = _decode_deep(source, start)
    except json.JSONDecodeError as error:
        if _skip(text, error.pos) == len(text):
            raise source.error_at("the JSON is cut off", len(text.rstrip())) from None
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise source.error_at(f"not valid JSON: {cause[0].lower()}{cause[1:]}", error.pos) from None
    except ValueError:
        raise LimitError("a number has too many digits", source.name) from None
    if (rest := _skip(text, end)) < len(text):
        raise source.error_at("not valid JSON: text follows the closing brace", rest)
    return Field(value, Document(source, lambda text, path: _locate(text, start, path)))


def _skip(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    return blanks.end() if blanks else position


def _decode_deep(source: Source, position: int) -> tuple[Any, int]:
    """What `raw_decode` returns, with a stack of our own in place of its recursion."""
    text = source.text
    # Each open container's closing mark and parts. An object's keys alternate with its values.
    stack: list[tuple[str, list[Any]]] = []
    while True:
        position = _skip(text, position)
        if closer := _CLOSERS.get(text[position : position + 1]):
            stack.append((closer, []))
            if len(stack) > _MAX_DEPTH:
                cause = f"the file nests deeper than the limit of {MAX_NESTING:,} levels"
                raise source.error_at(cause, position, LimitError)
            position = _skip(text, position + 1)
            if not text.startswith(closer, position):
                continue
        else:
            value, position = _DECODER.raw_decode(text, position)
            stack[-1][1].append(value)
            position = _skip(text, position)
        while text.startswith(stack[-1][0], position) and not _ends_in_key(*stack[-1]):
            closer, parts = stack.pop()
            pairs = zip(parts[::2], parts[1::2], strict=True)
            value = _object(list(pairs)) if closer == "}" else parts
            if not stack:
                return value, position + 1
            stack[-1][1].append(value)
            position = _skip(text, position + 1)
        separator = ":" if _ends_in_key(*stack[-1]) else ","
        if separator == ":" and not isinstance(stack[-1][1][-1], str):
            raise json.JSONDecodeError("Expecting a key in double quotes", text, position)
        if not text.startswith(separator, position):
            raise json.JSONDecodeError(f"Expecting '{separator}' delimiter", text, position)
        position += 1


def _ends_in_key(closer: str, parts: list[Any]) -> bool:
    return closer == "}" and len(parts) % 2 == 1


def _locate(text: str, start: int, path: Sequence[Key]) -> int:
    """Where the key or item at `path` starts in valid JSON: the last place, if it is repeated."""
    found = start
    keys: list[Key] = []
    agreeing = 0  # how many leading `keys` are those of `path`
    for mark in _MARK.finditer(text, start):
        if mark[0] in _CLOSERS:
            keys.append(0 if mark[0] == "[" else "")
        elif mark[0] in ("]", "}"):
            keys.pop()
        elif mark[2]:
            keys[-1] = _DECODER.decode(mark[1])
        elif mark[0] == "," and isinstance(keys[-1], int):
            keys[-1] += 1
        else:
            continue
        depth = len(keys)
        if mark[0] in ("]", "}"):
            agreeing = min(agreeing, depth)
        elif agreeing >= depth - 1 and depth <= len(path):
            agreeing = depth if keys[-1] == path[depth - 1] else depth - 1
            if agreeing == len(path):
                found = mark.start() if mark[2] else _skip(text, mark.end())
                if not mark[2] or text.find(mark[1], mark.end()) < 0:
                    break  # it cannot come again
    return found
