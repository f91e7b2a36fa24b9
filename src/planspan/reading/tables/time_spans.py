"""Lengths of time as a log writes them: `12.5`, `1h 30min`, `1:30:00` or `PT1H30M`."""

import re
from fractions import Fraction
from typing import NamedTuple

from planspan.core.errors import PlanspanError
from planspan.reading.tables.headings import seconds_in_unit
from planspan.reading.tables.numerals import NUMERAL, amount, is_numeral

_MINUTE, _HOUR, _DAY = map(Fraction, (60, 3600, 86400))
_DECIMAL = r"\d{1,30}(?:[.,]\d{1,30})?"
_PART = re.compile(rf"({NUMERAL.pattern})([^\W\d_]++)[.,]? *", re.IGNORECASE)
_ISO = re.compile(
    rf"P(?:({_DECIMAL})W)?(?:({_DECIMAL})D)?"
    rf"(?:T(?:({_DECIMAL})H)?(?:({_DECIMAL})M)?(?:({_DECIMAL})S)?)?(?<=[WDHMS])",
    re.IGNORECASE,
)
# Python and pandas put days before the clock: `1 day, 2:00:00`.
_COLONS = re.compile(
    r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,30})?", re.IGNORECASE
)


class AmbiguousError(PlanspanError):
    """A cell can be read in two ways. So can others like it, so the whole log is refused."""


class Notation(NamedTuple):
    """The table's decimal `mark`, and the seconds in the unit of a plain number.

    `leading` is the seconds in the first part of `1:30`, if that is known.
    """

    mark: str
    unit: Fraction
    leading: Fraction | None


def numerals_in(text: str) -> list[str]:
    """The numerals that are written with the table's decimal mark."""
    if is_numeral(text):
        return [text]
    return [] if _ISO.fullmatch(text) else [part[1].strip() for part in _PART.finditer(text)]


def seconds_of(text: str, notation: Notation, what: str) -> Fraction:
    """The length of time in a cell, exactly. Errors call it `what`.

    >>> minutes = Notation(",", Fraction(60), None)
    >>> {float(seconds_of(text, minutes, "")) for text in ("1,5", "1m 30s", "0:01:30", "PT90S")}
    {90.0}
    """
    if is_numeral(text):
        return _exact(amount(text, notation.mark, what)) * notation.unit
    if found := _ISO.fullmatch(text):
        units = (7 * _DAY, _DAY, _HOUR, _MINUTE, Fraction(1))
        parts = zip(found.groups("0"), units, strict=True)
        return sum((_decimal(count) * unit for count, unit in parts), Fraction())
    if found := _COLONS.fullmatch(text):
        days, first, second, third, decimals = found.groups("")
        leading = _HOUR if third or days else notation.leading
        if leading is None:
            raise AmbiguousError(
                f"'{text}' may be hours and minutes, or minutes and seconds; pass --log-unit h "
                f"or --log-unit min, for the part before the colon"
            )
        smallest = _decimal(f"{third or second}{decimals}")
        rest = int(second) * _MINUTE + smallest if third else smallest * leading / 60
        return int(days or 0) * _DAY + int(first) * leading + rest
    return _worded(text, notation.mark, what)


def _worded(text: str, mark: str, what: str) -> Fraction:
    total, position = Fraction(), 0
    while position < len(text):
        part = _PART.match(text, position)
        word = part[2].lower() if part else ""
        unit = _MINUTE if word == "m" else seconds_in_unit(word)
        if not part or not unit:
            raise PlanspanError(f"{what} '{text:.40}' is not a length of time")
        total += _exact(amount(part[1].strip(), mark, what)) * unit
        position = part.end()
    return total


def _exact(number: float) -> Fraction:
    """The decimal that was written, so that 0.3 - 0.1 is 0.2."""
    return Fraction(repr(number))


def _decimal(text: str) -> Fraction:
    return Fraction(text.replace(",", "."))
