"""The LALR parsers for the files in `grammars/`."""

import functools
from typing import Any

from lark import Lark, Transformer

from planspan.core.shipped import shipped


@functools.cache
def parser(name: str, *starts: str, builder: type[Transformer[Any, Any]] | None = None) -> Lark:
    """The parser for `grammars/NAME.lark`, built once.

    A `builder` turns each rule into a value as it is parsed, with no tree and no recursion.
    """
    return Lark.open(
        str(shipped(f"grammars/{name}.lark")),
        parser="lalr",
        start=list(starts) or "start",
        transformer=builder() if builder else None,
    )
