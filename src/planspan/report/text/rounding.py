"""Intervals as text for people. Ends are rounded outward, so the text is as true as the figures.

An interval that differs from a short number only by floating-point round-off is that number.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from planspan.core.bands import LEAD, TIME_TOLERANCE, Interval
from planspan.core.results import verdict_of

# Beyond this a probability's digits are round-off.
_MOST_DECIMALS = 12
_USUAL_DIGITS = 5
# An exact time with no more digits than this is printed whole.
_EXACT_DIGITS = 7
# Wide enough that quantizing any float is exact but for the rounding asked for.
_WIDE = Context(prec=400)


def decimals_for(epsilon: float) -> int:
    """The decimals at which rounding costs a tenth of `epsilon` at most.

    >>> decimals_for(0.001), decimals_for(0.5), decimals_for(1e-7)
    (4, 3, 8)
    """
    return min(max(1 - _written(epsilon).adjusted(), 3), _MOST_DECIMALS)


def probability_ends(
    interval: Interval, epsilon: float = 1e-3, threshold: float | None = None
) -> tuple[str, str]:
    """The lower end rounded down and the upper end rounded up.

    Digits are added where rounding would make an event look impossible or certain, or would carry
    an end across `threshold`.

    >>> probability_ends(Interval(0.9995, 0.99999))
    ('0.99950', '0.99999')
    """
    lower, upper = map(_written, interval)
    mark = _written(threshold or 0)

    def rounded(decimals: int) -> tuple[Decimal, Decimal]:
        return _rounded(lower, decimals, ROUND_FLOOR), _rounded(upper, decimals, ROUND_CEILING)

    def reading(low: Decimal, high: Decimal) -> tuple[bool, ...]:
        return low > 0, high < 1, low >= mark, high < mark

    choices = [rounded(decimals) for decimals in range(decimals_for(epsilon), _MOST_DECIMALS + 1)]
    low, high = next(ends for ends in choices if reading(*ends) == reading(*choices[-1]))
    return f"{low:f}", f"{high:f}"


def probability_text(
    interval: Interval, epsilon: float = 1e-3, threshold: float | None = None
) -> str:
    """A probability interval. A bare `0` or `1` means exactly that.

    >>> probability_text(Interval(0.81219, 0.81231))
    '0.8121 to 0.8124'
    >>> probability_text(Interval(0.25, 0.25)), probability_text(Interval(1, 1))
    ('0.25', '1')
    """
    short = round(interval.upper, decimals_for(epsilon))
    exact = Interval(short, short)
    # Round-off never makes an event certain or impossible, and the text agrees with the verdict.
    if (
        0 < short < 1
        and all(abs(end - short) <= LEAD / 2 for end in interval)
        and (threshold is None or verdict_of(exact, threshold) == verdict_of(interval, threshold))
    ):
        interval = exact
    return _joined(*probability_ends(interval, epsilon, threshold))


def time_ends(interval: Interval, epsilon: float = 1e-3) -> tuple[str, str]:
    """The ends of an interval of times or amounts, rounded outward. An infinite end is `inf`."""
    digits = decimals_for(epsilon) + 1
    if 0 < (width := interval.upper - interval.lower) < math.inf:
        # Past the second digit of the width, more digits tell nothing.
        telling = _written(interval.upper).adjusted() - _written(width).adjusted() + 2
        digits = min(digits, max(telling, _USUAL_DIGITS))
    lower, upper = (
        _significant(interval.lower, digits, ROUND_FLOOR),
        _significant(interval.upper, digits, ROUND_CEILING),
    )
    # Both ends lose their trailing zeros together, so that they stay easy to compare.
    while all("." in end and "e" not in end and end.endswith("0") for end in (lower, upper)):
        lower, upper = lower[:-1].removesuffix("."), upper[:-1].removesuffix(".")
    return lower, upper


def time_text(interval: Interval, unit: str | None = None, epsilon: float = 1e-3) -> str:
    """An interval of times or amounts, with its unit.

    >>> time_text(Interval(431.2049, 431.3), "min")
    '431.2 to 431.3 min'
    >>> time_text(Interval(7, 7)), time_text(Interval(7, math.inf))
    ('7', 'at least 7')
    >>> time_text(Interval(7.999999999999984, 8.000000000000016))
    '8'
    """
    lower, upper = _exact_ends(interval) or time_ends(interval, epsilon)
    if math.isinf(interval.lower):
        return "infinite"
    text = f"at least {_trimmed(lower)}" if math.isinf(interval.upper) else _joined(lower, upper)
    return f"{text} {unit}" if unit else text


def number_text(value: float, unit: str | None = None) -> str:
    """A number that the user gave, such as a deadline or a threshold, with all its digits.

    >>> number_text(420.0, "min"), number_text(0.9999999)
    ('420 min', '0.9999999')
    """
    text = repr(float(value) + 0.0).removesuffix(".0")
    return f"{text} {unit}" if unit else text


def width_text(width: float, epsilon: float = 0.0) -> str:
    """A width rounded up to two significant digits, but not past an `epsilon` that it is within.

    >>> width_text(0.000412), width_text(0.00123, epsilon=0.00125)
    ('0.00042', '0.00125')
    """
    rounded = float(Context(2, ROUND_CEILING).plus(_written(width)))
    return number_text(min(rounded, epsilon) if width <= epsilon else rounded)


def level_name(level: float) -> str:
    """The name of a quantile.

    >>> level_name(0.95), level_name(0.999)
    ('P95', 'P99.9')
    """
    return f"P{percent_text(level).removesuffix('%')}"


def percent_text(share: float) -> str:
    """A confidence or a level as a percentage, with all its digits.

    >>> percent_text(0.99), percent_text(0.99999)
    ('99%', '99.999%')
    """
    return f"{_trimmed(format(_written(share) * 100, 'f'))}%"


def _exact_ends(interval: Interval) -> tuple[str, str] | None:
    short = float(f"{interval.upper:.{_EXACT_DIGITS}g}")
    if not all(abs(end - short) <= TIME_TOLERANCE * short < math.inf for end in interval):
        return None
    text = _significant(short, _EXACT_DIGITS, ROUND_FLOOR)
    return text, text


def _written(value: float) -> Decimal:
    """The decimal that JSON shows for this float: 0.1 is a tenth, and is not rounded up to 0.11."""
    return Decimal(repr(float(value) + 0.0))


def _rounded(value: Decimal, decimals: int, rounding: str) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-decimals), rounding, _WIDE)


def _significant(value: float, digits: int, rounding: str) -> str:
    if math.isinf(value):
        return str(value)
    written = _written(value)
    if value and not -6 <= written.adjusted() < 15:
        return f"{Context(digits, rounding).normalize(written):e}"
    return f"{_rounded(written, max(digits - 1 - written.adjusted(), 0), rounding):f}"


def _trimmed(text: str) -> str:
    return text.rstrip("0").removesuffix(".") if "." in text and "e" not in text else text


def _joined(lower: str, upper: str) -> str:
    return _trimmed(lower) if lower == upper else f"{lower} to {upper}"
