"""TOML below any title or log lines, with the place of each error."""

import re
import tomllib
from collections.abc import Collection, Sequence

from planspan.core.errors import LimitError
from planspan.reading.structured.fields import Document, Field, Key
from planspan.reading.text import Source

MAX_MODEL_CHARACTERS = 4 * 2**20
_MAX_KEY_PARTS = 200

_KEY = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_DOTTED = rf"{_KEY}(?:[ \t]*+\.[ \t]*+{_KEY})*+"
_STATEMENT = re.compile(
    rf"""^[ \t]*+(?:{_DOTTED}[ \t]*+=(?!=)|\[\[?[ \t]*+{_DOTTED}[ \t]*+\]\]?[ \t]*+(?:\#.*)?$)""",
    re.MULTILINE,
)
_LOST_SETTING = r"""
      ^[^\w\n\#]*+ (?:KNOWN) (?: \.\w | \] | [^\w\n]{0,9}? (?: ["'=] | [ \t:]\d{1,3}[ \t]*$ ))
    | ^[\w-]++[ \t][\w-]++[ \t]*=[ \t]*["']  # a key with a space in it
"""
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+{_KEY}[ \t]*+){{{_MAX_KEY_PARTS}}}")
_COMMENT = re.compile(r"""("(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')|#.*""")
_CLOSING_FENCE = re.compile(r"^```\s*+\Z", re.MULTILINE)  # of a model copied from Markdown
_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")


def read_toml(source: Source, known: Collection[str]) -> Field:
    """The file's top table. A skipped line that may be meant to set a `known` key is an error."""
    text = source.text
    if len(text) > MAX_MODEL_CHARACTERS:
        cause = "the model is larger than the limit of 4 MiB; move its distances to a CSV file"
        raise LimitError(cause, source.name)
    first = _STATEMENT.search(text)
    if not first:
        raise source.error("this is not a model: it has no TOML line such as 'key = value'", 1)
    setting = _LOST_SETTING.replace("KNOWN", "|".join(known))
    if lost := re.search(setting, text[: first.start()], re.IGNORECASE | re.MULTILINE | re.VERBOSE):
        raise source.error_at("not valid TOML: expected 'key = value' or '[table]'", lost.start())
    # Blanks stand for what is skipped, so that offsets and lines stay those of the file.
    body = re.sub(r"[^\n]", " ", text[: first.start()]) + text[first.start() :]
    body = _CLOSING_FENCE.sub("", body)
    try:
        if _LONG_KEY.search(body):
            raise RecursionError
        value = tomllib.loads(body)
    except tomllib.TOMLDecodeError as error:
        cause, line, column, _ = _POSITION.split(str(error))
        cause = f"not valid TOML: {cause[0].lower()}{cause[1:]}"
        if not line:
            raise source.error_at(f"{cause}; is it cut off?", len(text.rstrip())) from None
        raise source.error(cause, int(line), int(column)) from None
    except (RecursionError, ValueError):
        raise LimitError("a value nests too deeply or has too many digits", source.name) from None
    return Field(value, Document(source, lambda _, path: _locate(body, path)))


def _locate(text: str, path: Sequence[Key]) -> int:
    """The first place where the keys of `path` have all been written, in order.

    `tomllib` keeps no positions. An item of a list is placed at the list's key.
    """
    text = _COMMENT.sub(lambda found: found[1] or " " * len(found[0]), text)
    start = position = len(text) - len(text.lstrip())
    for depth, key in enumerate(key for key in path if isinstance(key, str)):
        before = r"(?<![\w-])" if depth else r"^[ \t\[]*+"
        name = rf"""(["']?{re.escape(key)}["']?)"""
        pattern = re.compile(rf"{before}{name}[ \t]*(?:[=.]|\]+[ \t]*$)", re.MULTILINE)
        if found := pattern.search(text, position if depth else 0):
            start, position = found.span(1)
    return start
