"""How far a plan's printed times may lie from those that its planner meant."""

import bisect
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from planspan.core.printed import Action

ZERO = Decimal(0)

# Planners that round print every number of a column to the same two or more decimals. Others
# drop trailing zeros, so their `5.1` is no coarser than the usual three decimals.
_FEWEST_FIXED_DECIMALS = 2
_USUAL_DECIMALS = 3
# LPG prints starts to four decimals, but adds them in single floats. Their error outgrows the
# last digit in a long plan, and from this time on swallows the gaps that LPG leaves between events.
_LPG_UNIT = Decimal("0.0001")
_SINGLE_FLOAT_ERROR = Decimal(2) ** -22
_GAPS_LOST_FROM = 1024


class Precision(NamedTuple):
    """The value of the last digit in a plan's column of start times, and of durations.

    A layout that `hides_gaps` may print one time for events of which one has to follow the other.
    """

    start: Decimal
    duration: Decimal
    hides_gaps: bool = False

    def start_error(self, start: Decimal) -> Decimal:
        """The true start lies closer than this to the printed one."""
        floating = start * _SINGLE_FLOAT_ERROR if self.start == _LPG_UNIT else ZERO
        return max(self.start / 2, floating) if start else ZERO

    def duration_error(self, duration: Decimal) -> Decimal:
        """The same for a duration.

        One that leaves two digits unused, as `4.000` does, is exact, unless starts have more.
        """
        is_round = _decimals(duration.normalize()) + 2 <= _decimals(self.duration)
        return ZERO if is_round and self.duration == self.start else self.duration / 2


EXACT = Precision(ZERO, ZERO)


def has_times(actions: Sequence[Action]) -> bool:
    """Whether the plan says when each action starts."""
    return all(action.start is not None for action in actions)


def precision_of(actions: Sequence[Action]) -> Precision:
    """The precision that a plan's own numbers show.

    >>> lpg = Action("drive", start=Decimal("2.2222"), duration=Decimal("1.25"))
    >>> precision_of([lpg])
    Precision(start=Decimal('0.0001'), duration=Decimal('0.01'), hides_gaps=True)
    """
    starts = {_decimals(a.start) for a in actions if a.start is not None}
    durations = {_decimals(a.duration) for a in actions if a.duration is not None}
    finest = max(_USUAL_DECIMALS, *starts, *durations, 0)
    of_start, of_duration = (
        max(column) if len(column) == 1 and max(column) >= _FEWEST_FIXED_DECIMALS else finest
        for column in (starts, durations)
    )
    start, duration = (Decimal(1).scaleb(-n) for n in (max(of_start, of_duration), of_duration))
    # LPG's console, which leaves no gaps, is told by its shorter durations or by its costs.
    hides_gaps = start == _LPG_UNIT and (
        duration > start
        or all(action.cost is not None for action in actions)
        or any((action.start or ZERO) >= _GAPS_LOST_FROM for action in actions)
    )
    return Precision(start, duration, hides_gaps)


def printed_ends(actions: Sequence[Action]) -> list[Decimal]:
    """When each action ends, in a plan sorted by its start times. No duration counts as 0.

    An end that rounding may have carried just past a later start is put back on that start.

    >>> unload = Action("unload", start=Decimal("44.3750"), duration=Decimal("9.56"))
    >>> printed_ends([unload, Action("drive", start=Decimal("53.9306"))])
    [Decimal('53.9306'), Decimal('53.9306')]
    """
    precision = precision_of(actions)
    starts = [action.start or ZERO for action in actions]
    ends = []
    for start, action in zip(starts, actions, strict=True):
        duration = action.duration or ZERO
        end = start + duration
        error = precision.start_error(start) + precision.duration_error(duration)
        first = bisect.bisect_right(starts, max(start, end - error - precision.start_error(end)))
        ends.append(min([end, *starts[first : first + 1]]))
    return ends


def prints_as(exact: Decimal, printed: Decimal) -> bool:
    """Whether `printed` is `exact`, rounded, or cut off after three decimals or more.

    Nobody rounds times to whole numbers, so those must be exact.

    >>> [prints_as(Decimal(20) / 3, Decimal(text)) for text in ("6.67", "6.666", "6.668", "7")]
    [True, True, False, False]
    """
    decimals = _decimals(printed)
    unit = Decimal(1).scaleb(-decimals) if decimals else ZERO
    noise = abs(exact) * _SINGLE_FLOAT_ERROR / 2
    excess = exact - printed
    return abs(excess) <= unit / 2 + noise or (decimals >= _USUAL_DECIMALS and 0 < excess < unit)


def decimal_of(number: float) -> Decimal:
    """The shortest decimal that reads back as the number."""
    return Decimal(int(number) if number == int(number) else repr(number))


def _decimals(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))
