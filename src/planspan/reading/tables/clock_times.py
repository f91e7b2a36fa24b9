"""Dates and times of day: ISO 8601, and what a spreadsheet turns that into."""

import functools
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from planspan.core.errors import PlanspanError

DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]

DATE_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

# Each is tried once the marks between a date's parts have become spaces.
_PLAIN_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_ORDERED_DATES = {
    "dmy": ("%d %m %Y", "%d %m %y"),
    "mdy": ("%m %d %Y", "%m %d %y"),
    "ymd": ("%y %m %d",),
}
_STAMP = re.compile(
    r"(?P<date>.*?)[T ,]*(?<![\d:])(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" ?(?:(?P<half>[AP])\.?M\.?)? ?(?P<zone>[A-Z]{1,5})? ?(?P<offset>[-+]\d\d(?::?\d\d)?)?"
)
_BASIC_ISO = re.compile(r"\d{4}[-\dW]+T\d\d[\d.,]*(?:Z|[-+][\d:]+)?")
_WEEKDAY = re.compile(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? ")
_UNIVERSAL = ("Z", "UTC", "GMT")
# The day of a time that has none.
_NO_DATE = date(2, 1, 1)


class Stamp(NamedTuple):
    """A `moment`, and the name of its zone where that is one like CET, which gives no offset."""

    moment: datetime
    zone_name: str = ""


@functools.lru_cache(maxsize=2**12)
def stamp_of(text: str, order: DateOrder) -> Stamp | None:
    """The moment, with a date such as 01/02/2024 read in this order; or None if it is none.

    >>> print(stamp_of("2/1/24 1:05 PM", "mdy").moment)
    2024-02-01 13:05:00
    """
    text = text.upper()
    try:
        if _BASIC_ISO.fullmatch(text):
            return Stamp(datetime.fromisoformat(text))
        if not (found := _STAMP.fullmatch(text)):
            return Stamp(datetime.combine(_date(text, order), time()))
        hour = int(found["hour"])
        if found["half"] and hour <= 12:
            hour = hour % 12 + (12 if found["half"] == "P" else 0)
        zone = found["zone"] or ""
        offset = found["offset"] or ("Z" if zone in _UNIVERSAL else "")
        # ISO 8601 has 24:00 for the end of a day.
        clock = time.fromisoformat(f"{0 if hour == 24 else hour:02}{found['rest']}{offset}")
        day = _date(found["date"], order) if found["date"] else _NO_DATE
        moment = datetime.combine(day, clock) + timedelta(days=hour == 24)
        return Stamp(moment, "" if offset else zone)
    except (ValueError, OverflowError):
        return None


@functools.lru_cache(maxsize=2**12)
def _date(text: str, order: DateOrder) -> date:
    """Raises `ValueError` for no date. Points mean the day first; only dashes, the year."""
    text = _WEEKDAY.sub("", text)
    if re.fullmatch(r"\d{4}-?W\d\d-?\d|\d{8}", text):
        return date.fromisoformat(text)
    is_usual = {"dmy": True, "mdy": "." not in text, "ymd": "-" in text}[order]
    spaced = " ".join(re.split(r"[-/., ]+", text)).strip()
    for form in (*_PLAIN_DATES, *(_ORDERED_DATES[order] if is_usual else ())):
        try:
            return datetime.strptime(spaced, form).date()
        except ValueError:
            continue
    raise ValueError(text)


def possible_orders(texts: Iterable[str]) -> list[DateOrder]:
    """The orders of day, month and year that no other beats, by reading more of these texts.

    If they all read the same, as with ISO 8601, one stands for them.
    """
    dates = {found["date"] if (found := _STAMP.fullmatch(t.upper())) else t for t in texts}
    readings = {
        order: frozenset((text, stamp) for text in dates if (stamp := stamp_of(text, order)))
        for order in DATE_ORDERS
    }
    read = {order: {text for text, _ in pairs} for order, pairs in readings.items()}
    best = [order for order in read if not any(read[order] < other for other in read.values())]
    return best[:1] if len({readings[order] for order in best}) == 1 else best


def seconds_between(start: Stamp, end: Stamp, zone: tzinfo | None) -> Fraction:
    """The time that passed. `zone` is that of a time without an offset.

    With no `zone`, two such times are taken to be on a clock that did not change between them.
    """
    if (start.moment.year == _NO_DATE.year) != (end.moment.year == _NO_DATE.year):
        raise PlanspanError("only one of the start and the end has a date")
    first, last = (_placed(stamp.moment, zone) for stamp in (start, end))
    if (first.tzinfo is None) != (last.tzinfo is None):
        raise PlanspanError("only one of the start and the end has a time zone; pass --time-zone")
    if start.zone_name != end.zone_name and not zone:
        raise PlanspanError("the start and the end name different time zones; pass --time-zone")
    return Fraction((last - first) // timedelta(microseconds=1), 10**6)


def _placed(moment: datetime, zone: tzinfo | None) -> datetime:
    if moment.tzinfo or not zone or moment.year == _NO_DATE.year:
        return moment
    local = moment.replace(tzinfo=zone)
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        raise PlanspanError(f"the clocks changed around {moment}, so it is no single moment")
    # Python subtracts two times of one zone as if its clocks never changed.
    return local.astimezone(UTC)
