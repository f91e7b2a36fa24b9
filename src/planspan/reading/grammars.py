"""The LALR parsers for the files in `grammars/`."""

import functools
from typing import Any

from lark import Lark, Transformer

from planspan.core.shipped import shipped


@functools.cache
def parser(name: str, builder: type[Transformer[Any, Any]], lexer: str) -> Lark:
    """The parser for `grammars/NAME.lark`, built once.

    The `builder` turns each rule into a value as it is parsed, with no tree and no recursion.
    Lark's "basic" `lexer` is built sooner than its "contextual" one, where a grammar allows it.
    """
    path = str(shipped(f"grammars/{name}.lark"))
    return Lark.open(path, parser="lalr", lexer=lexer, transformer=builder())
