"""What either layout of a distance table yields."""

import re
from typing import NamedTuple

from planspan.reading.tables.headings import is_length_unit, seconds_in_unit
from planspan.reading.tables.numerals import NUMERAL
from planspan.reading.tables.sheets import Row

_NO_DISTANCE = frozenset({"", "-", "\u2013", "\u2014", "na", "n/a", "#n/a"})
_QUANTITY = re.compile(rf"({NUMERAL.pattern})(?::[\d:]+|(?P<unit>[^\W\d_]+))?", re.IGNORECASE)


class Cell(NamedTuple):
    origin: str
    destination: str
    text: str
    line: int


class Body(NamedTuple):
    """A table's distances, what they are headed, and the rows taken for remarks."""

    cells: list[Cell]
    heading: str
    remarks: list[Row]


def is_blank(text: str) -> bool:
    return text.lower() in _NO_DISTANCE


def numeral_and_unit(text: str) -> tuple[str, str]:
    """The text apart from the unit of length that it ends in, if any.

    >>> numeral_and_unit("12,5 km"), numeral_and_unit("45 min")
    (('12,5', 'km'), ('45 min', ''))
    """
    found = _QUANTITY.fullmatch(text) if text[-1:].isalpha() else None
    if found and is_length_unit(unit := found["unit"].lower()):
        return found[1].strip(), unit
    return text, ""


def is_quantity(text: str) -> bool:
    """Whether a cell is meant as a figure: `12`, but also `45 min` or `0:45`, to be refused."""
    if not (found := _QUANTITY.fullmatch(text)):
        return False
    unit = (found["unit"] or "").lower()
    return not unit or is_unit(unit)


def is_unit(word: str) -> bool:
    return is_length_unit(word) or seconds_in_unit(word) is not None
