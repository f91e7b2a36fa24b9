"""The LALR parsers for the files in `grammars/`."""

import functools

from lark import Lark

from planspan.core.shipped import shipped


@functools.cache
def parser(name: str, *starts: str) -> Lark:
    """The parser for `grammars/NAME.lark`, built once."""
    path = shipped(f"grammars/{name}.lark")
    return Lark.open(str(path), parser="lalr", start=list(starts) or "start")
