"""Numbers in a table, with either decimal mark and with their thousands grouped."""

import re
from collections import Counter
from collections.abc import Iterable

from planspan.core.errors import LimitError, PlanspanError
from planspan.core.limits import MAX_TIME
from planspan.reading.tables.sheets import Sheet

NUMERAL = re.compile(r"[-+\u2212]?[.,]?\d[\d.,'\u2019\u2009 ]*+(?:e[-+]?\d+)?", re.IGNORECASE)

_THREE_DECIMALS = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = {mark: re.compile(rf"\d{{1,30}}([{mark}]\d+)?") for mark in ".,"}
_WRITTEN_WITH = {
    mark: re.compile(
        rf"\+?(\d*|[1-9]\d{{0,2}}([{group}'\u2019\u2009 ]\d{{3}})+)([{mark}]\d*)?(e[-+]?\d+)?",
        re.IGNORECASE,
    )
    for mark, group in ((".", ","), (",", "."))
}


def is_numeral(text: str) -> bool:
    return bool(NUMERAL.fullmatch(text))


def decimal_mark(sheet: Sheet, numerals: Iterable[tuple[str, int]]) -> str:
    """The mark that most of these numerals show. Each comes with its line.

    Only 1,234 and 1.234 can be read in two ways. That is an error if no other numeral decides.
    """
    marked: Counter[str] = Counter()
    doubtful = None
    for text, line in numerals:
        if _THREE_DECIMALS.fullmatch(text):
            # Between commas or tabs, a point is the decimal mark unless another number denies it.
            if not doubtful and ("," in text or sheet.delimiter == ";"):
                doubtful = text, line
        elif "," in text or "." in text:
            marked[text] += 1
    votes: Counter[str] = Counter()
    for text, count in marked.items():
        marks = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(text)]
        if len(marks) == 1:
            votes[marks[0]] += count
    if doubtful and not votes:
        text, line = doubtful
        raise sheet.source.error(
            f"'{text}' is ambiguous: its mark may be decimal or group thousands; write "
            f"{text}0 or {re.sub('[.,]', '', text)}",
            line,
        )
    return max(votes, key=votes.__getitem__, default=".")


def amount(text: str, mark: str, what: str) -> float:
    """The number, which is not negative. Errors call it `what`, and leave its place to the caller.

    >>> amount("1.200,5", ",", "the distance")
    1200.5
    """
    if _PLAIN[mark].fullmatch(text):  # the usual case, made quick
        return float(text.replace(",", "."))
    if not is_numeral(text):
        raise PlanspanError(f"{what} '{text:.40}' is not a number")
    if text.startswith(("-", "\u2212")):
        raise PlanspanError(f"{what} {text:.40} is negative")
    if not _WRITTEN_WITH[mark].fullmatch(text):
        raise PlanspanError(f"'{text:.40}' is not a number with this table's decimal mark '{mark}'")
    number = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
    if number > MAX_TIME:
        raise LimitError(f"{what} is past the limit of {MAX_TIME:g}")
    return number
