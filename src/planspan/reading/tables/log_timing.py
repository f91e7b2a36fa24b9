"""How long the action of a log's row took."""

import re
from dataclasses import dataclass
from datetime import tzinfo
from fractions import Fraction

from planspan.core.errors import PlanspanError
from planspan.core.laws.duration_model import SECONDS
from planspan.reading.tables.clock_times import (
    DateOrder,
    possible_orders,
    seconds_between,
    stamp_of,
)
from planspan.reading.tables.headings import time_unit_of, without_figures, words_of
from planspan.reading.tables.log_columns import LogColumns
from planspan.reading.tables.numerals import decimal_mark, is_numeral
from planspan.reading.tables.sheets import Row, Sheet
from planspan.reading.tables.time_spans import AmbiguousError, Notation, numerals_in, seconds_of

# Elsewhere these may mean something else, but not at the end of the heading of a time.
_MORE_UNITS = {
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), Fraction(1, 10**9)),
    **dict.fromkeys(("us", "\u03bcs", "micros", "microseconds"), Fraction(1, 10**6)),
    **dict.fromkeys(("w", "week", "weeks"), Fraction(7 * SECONDS["d"])),
    "m": Fraction(SECONDS["min"]),
}
_BRACKETED = re.compile(r"[(\[].+[)\]]")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")
# Counts from 2000 on: in the seconds of Unix, and up to 2100 in the days of spreadsheets.
_UNIX_TIMES_FROM = 946_684_800
_SPREADSHEET_DAYS = (36_526, 73_051)


@dataclass(frozen=True, slots=True)
class LogOptions:
    """What a log may leave open. `unit` is that of plain numbers, a key of `SECONDS`."""

    unit: str | None = None
    date_order: DateOrder | None = None
    time_zone: tzinfo | None = None


class RowTimer:
    """Reads the times of one log. Plain numbers that nothing gives a unit are in `default_unit`."""

    def __init__(
        self, sheet: Sheet, columns: LogColumns, options: LogOptions, default_unit: str
    ) -> None:
        self.columns = columns
        self.options = options
        self.default_unit = default_unit
        # What the rows so far have shown.
        self.assumed_unit = self.read_clock_times = False
        timed = (*columns.duration, *columns.start[-1:], *columns.end[-1:])
        self._mark = decimal_mark(
            sheet,
            ((n, row.line) for row in sheet.rows for c in timed for n in numerals_in(row.cell(c))),
        )
        self._duration_unit = self._unit(columns.duration)
        self._start_unit = self._unit(columns.start) or self._unit(columns.end)
        self._end_unit = self._unit(columns.end) or self._start_unit
        moments = (text for row in sheet.rows for text in self._ends(row) if not is_numeral(text))
        self._orders = [options.date_order] if options.date_order else possible_orders(moments)

    @property
    def unit(self) -> Fraction | None:
        """The seconds in the unit that the log, or an option, gives for its numbers."""
        return self._duration_unit or self._start_unit

    def by_duration(self, row: Row) -> Fraction | None:
        """The seconds in the row's duration, or None if that is blank."""
        for column in self.columns.duration:
            if text := row.cell(column):
                return self._span(text, column, self._duration_unit, "the duration")
        return None

    def by_ends(self, row: Row) -> Fraction | None:
        """The seconds from the row's start to its end, or None if both are blank."""
        start, end = self._ends(row)
        if not start and not end:
            return None
        if not start or not end:
            raise PlanspanError(f"the {'end' if start else 'start'} is missing")
        seconds = self._by_clock(start, end)
        if seconds is None:
            first = self._span(start, self.columns.start[-1], self._start_unit, "the start")
            seconds = self._span(end, self.columns.end[-1], self._end_unit, "the end") - first
            if not self._start_unit and is_numeral(start):
                self._refuse_calendar_count(start, first, seconds)
        if seconds < 0:
            raise PlanspanError("the action ends before it starts")
        return seconds

    def ends_are_surer(self, row: Row) -> bool:
        """Whether the row has clock times, beside a duration whose unit is only assumed."""
        durations = [row.cell(column) for column in self.columns.duration]
        if self._duration_unit or not any(map(is_numeral, durations)):
            return False
        start = self._ends(row)[0]
        return not is_numeral(start) and any(stamp_of(start, order) for order in self._orders)

    def _ends(self, row: Row) -> tuple[str, str]:
        return _joined(row, self.columns.start), _joined(row, self.columns.end)

    def _by_clock(self, start: str, end: str) -> Fraction | None:
        """None if the cells hold lengths of time, counted from some beginning."""
        counts_minutes = self._leading(self.columns.start[-1], self._start_unit) == SECONDS["min"]
        if is_numeral(start) or (counts_minutes and _TIME_OF_DAY.fullmatch(start)):
            return None
        readings = set()
        for order in self._orders:
            if (first := stamp_of(start, order)) and (last := stamp_of(end, order)):
                readings.add(seconds_between(first, last, self.options.time_zone))
        if len(readings) > 1:
            raise AmbiguousError(
                f"the time from '{start:.40}' to '{end:.40}' depends on the order of day and "
                f"month; pass --date-order {' or '.join(self._orders)}"
            )
        if readings:
            self.read_clock_times = True
            return readings.pop()
        for what, text in (("start", start), ("end", end)):
            is_dated = re.match(r"\d+[-/.]\w+[-/.]\d", text)
            if is_dated and not any(stamp_of(text, order) for order in self._orders):
                raise PlanspanError(f"the {what} '{text:.40}' is not a valid date and time")
        return None

    def _span(self, text: str, column: int, unit: Fraction | None, what: str) -> Fraction:
        if unit is None and is_numeral(text) and not self.assumed_unit:
            self._refuse_other_unit(column)
            self.assumed_unit = True
        plain = unit or Fraction(SECONDS[self.default_unit])
        return seconds_of(text, Notation(self._mark, plain, self._leading(column, unit)), what)

    def _leading(self, column: int, unit: Fraction | None) -> Fraction | None:
        """What stands before the colon of `1:30`."""
        heading = self.columns.headings[column].lower()
        for pattern, name in (("h:m", "h"), ("m:s", "min")):
            if pattern in heading or (unit == SECONDS[name] and ":" not in heading):
                return Fraction(SECONDS[name])
        return None

    def _unit(self, columns: tuple[int, ...]) -> Fraction | None:
        if not columns:
            return None
        heading = self.columns.headings[columns[-1]]
        stated = time_unit_of(heading) or _MORE_UNITS.get("".join(words_of(heading)[-1:]))
        if not self.options.unit:
            return stated
        if stated and stated != SECONDS[self.options.unit] and columns == self.columns.duration:
            raise PlanspanError(f"the heading '{heading:.40}' contradicts --log-unit")
        return stated or Fraction(SECONDS[self.options.unit])

    def _refuse_other_unit(self, column: int) -> None:
        heading = self.columns.headings[column]
        hints = [heading] if _BRACKETED.search(heading) else []
        for title in self.columns.titles:
            text = " ".join(title.cells).strip()
            if time_unit_of(without_figures(text)) not in (None, SECONDS[self.default_unit]):
                hints.append(text)
        if hints:
            raise AmbiguousError(
                f"'{hints[0]:.60}' may give the times another unit than {self.default_unit}; "
                f"say which with --log-unit"
            )

    def _refuse_calendar_count(self, text: str, start: Fraction, seconds: Fraction) -> None:
        count, length = (value / SECONDS[self.default_unit] for value in (start, seconds))
        low, high = _SPREADSHEET_DAYS
        if count >= _UNIX_TIMES_FROM or (low <= count < high and count % 1 and 0 < length < 1):
            raise AmbiguousError(
                f"the start {text:.40} looks like a date; pass --log-unit s for Unix times or "
                f"--log-unit d for a spreadsheet's, or put the unit in the heading: 'start (ms)'"
            )


def _joined(row: Row, columns: tuple[int, ...]) -> str:
    """The last cell, after the date in the one before if it has none of its own."""
    cells = [row.cell(column) for column in columns]
    return (
        " ".join(cells).strip() if cells and _TIME_OF_DAY.match(cells[-1]) else "".join(cells[-1:])
    )
