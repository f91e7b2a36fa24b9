"""Reported times: numbers that count from the start of the plan, or clock times."""

from datetime import UTC, datetime
from typing import TypeAlias

from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import checked_time
from planspan.core.laws.duration_model import SECONDS
from planspan.reading.tables.clock_times import Stamp, seconds_between, stamp_of

Moment: TypeAlias = float | str | datetime

_EXAMPLE = "2026-03-02T08:00:00Z"
# Seconds since 1970 passed this in 2001. Taken for the plan's time, one would stop the clock.
_UNIX_TIME = 1e9


class Clock:
    """Turns reported times into the plan's own. Clock times need its `start` and its `unit`."""

    def __init__(self, start: str | datetime | None, unit: str | None) -> None:
        self._origin: tuple[Stamp, int] | None = None
        if start is None:
            return
        if (stamp := _stamp(start)) is None:
            raise PlanspanError(
                f"the start must be an ISO 8601 time such as {_EXAMPLE}, not {start!r:.60}"
            )
        if unit is None:
            raise PlanspanError(
                "clock times need the unit of the plan's durations: give its model or task file "
                "a time_unit"
            )
        self._origin = stamp, SECONDS[unit]

    def elapsed(self, time: Moment) -> float:
        stamp = _stamp(time)
        if self._origin is None:
            if stamp:
                raise PlanspanError(
                    f"'{time}' is a clock time; say when the plan started, with --start TIME"
                )
            return checked_time(time, "the time")
        if stamp:
            start, seconds = self._origin
            return _seconds_since(start, stamp, time) / seconds
        if isinstance(time, str):
            raise PlanspanError(
                f"the time must be a number or an ISO 8601 time such as {_EXAMPLE}, "
                f"not {time!r:.60}"
            )
        if (number := checked_time(time, "the time")) >= _UNIX_TIME:
            raise PlanspanError(
                f"{number:.0f} looks like a Unix time; a number counts from the start of the "
                f"plan, and a clock time is written as {_EXAMPLE}"
            )
        return number


def _stamp(time: object) -> Stamp | None:
    if isinstance(time, datetime):
        # Python subtracts two times of one zone as if its clocks never changed.
        return Stamp(time.astimezone(UTC) if time.tzinfo else time)
    return stamp_of(time.strip(), "ymd") if isinstance(time, str) else None


def _seconds_since(start: Stamp, stamp: Stamp, written: object) -> float:
    try:
        seconds = seconds_between(start, stamp, None)
    except PlanspanError:
        raise PlanspanError(
            f"'{written}' must be written like the start: both with a date or both without, "
            "and both with an offset from UTC or both without"
        ) from None
    if seconds < 0:
        raise PlanspanError(f"'{written}' is before the start of the plan")
    return float(seconds)
