"""One spelling for the names and numbers of plans, models and tables."""

import functools
import math
import re
from fractions import Fraction

from planspan.core.terms import LispString, Term, lisp_number, term_text

_INTEGER = re.compile(r"[-+]?[0-9]{1,300}\.?")
_DECIMAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([edfsl][-+]?[0-9]+)?")
_RATIO = re.compile(r"([-+]?[0-9]{1,18})/([1-9][0-9]{0,17})")
_PACKAGE = re.compile(r"^(#|[^\W\d][\w./-]*)::?(?=.)")


@functools.lru_cache(maxsize=2**14)
def word_term(word: str) -> Term:
    """What a word stands for, given as it is written, with its letter case and quote marks.

    >>> from planspan.core.terms import plain
    >>> [plain(word_term(word)) for word in ("SHOP2-USER::Truck1", "5.0", "2.5d0", "NIL")]
    ['truck1', 5, 2.5, ()]
    >>> word_term("5.0") == word_term("5"), word_term('"S"') == word_term('"s"')
    (False, False)
    """
    if word.startswith('"'):
        return LispString(re.sub(r"\\(.)", r"\1", word[1:-1]))
    word = word.lower()
    if _INTEGER.fullmatch(word):
        return int(word.rstrip("."))
    if _DECIMAL.fullmatch(word) and math.isfinite(number := float(re.sub("[dfsl]", "e", word))):
        return lisp_number(number, is_double="d" in word or "l" in word)
    if ratio := _RATIO.fullmatch(word):
        return lisp_number(Fraction(int(ratio[1]), int(ratio[2])))
    symbol = _PACKAGE.sub("", word)
    return () if symbol == "nil" else symbol.replace("|", "")


def object_name(name: str) -> str:
    """A vehicle or place from a model or table, spelled as it is once read from a plan."""
    return term_text(word_term(name.strip()))
