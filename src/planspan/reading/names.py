"""One spelling for the names and numbers of plans, models and tables."""

import functools
import math
import re

from planspan.core.terms import Term, term_text

_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([edfsl][-+]?[0-9]+)?")
_RATIO = re.compile(r"([-+]?[0-9]{1,18})/([1-9][0-9]{0,17})")
_PACKAGE = re.compile(r"^(#|[^\W\d][\w./-]*)::?(?=.)")


@functools.lru_cache(maxsize=2**14)
def word_term(word: str) -> Term:
    """What a printed word stands for. JSHOP2 prints every number as a float, so 5.0 is 5.

    >>> [word_term(word) for word in ("SHOP2-USER::Truck1", "5.0", "2.5d0", "NIL")]
    ['truck1', 5, 2.5, ()]
    """
    word = word.lower()
    if word.startswith('"'):
        return re.sub(r"\\(.)", r"\1", word[1:-1])
    if _INTEGER.fullmatch(word):
        return int(word)
    if _DECIMAL.fullmatch(word) and math.isfinite(number := float(re.sub("[dfsl]", "e", word))):
        return int(number) if number.is_integer() else number
    if ratio := _RATIO.fullmatch(word):
        return int(ratio[1]) / int(ratio[2])
    symbol = _PACKAGE.sub("", word)
    return () if symbol == "nil" else symbol.replace("|", "")


def object_name(name: str) -> str:
    """A vehicle or place from a model or table, spelled as it is once read from a plan."""
    return term_text(word_term(name.strip()))
