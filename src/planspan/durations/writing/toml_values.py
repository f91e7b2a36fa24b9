"""The few pieces of TOML that a written model needs, beside its comments."""

import json
import re
import textwrap
from collections.abc import Iterable

_WIDTH = 100


def quoted(value: str | Iterable[str]) -> str:
    """A string or a list of strings. JSON's escapes are TOML's too."""
    return json.dumps(value if isinstance(value, str) else list(value), ensure_ascii=False)


def entry_heading(action: str) -> str:
    key = action if re.fullmatch(r"[\w-]+", action, re.ASCII) else quoted(action)
    return f"[actions.{key}]"


def comment(text: str) -> str:
    """The text as comment lines, whatever a file's or an action's name has put into it."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return _folded(printable, "# ")


def number(value: float) -> str:
    """All the digits that it takes to read the same float back."""
    return repr(value).removesuffix(".0")


def array(items: Iterable[str], room: int) -> str:
    """A list, on lines of its own if it is longer than `room`."""
    text = ", ".join(items)
    return f"[{text}]" if len(text) <= room else f"[\n{_folded(text, '    ')},\n]"


def _folded(text: str, indent: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
