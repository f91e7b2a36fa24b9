"""Kairos, and other planners that give a plan's figures in comments above or below it.

; cost = 5
; makespan = 5.000
0.000: (drive t1 a b) [5.000]
"""

from decimal import Decimal

from planspan.reading.plans.blocks import Chatter, Claim, Failure, Quantity
from planspan.reading.plans.syntax.rules import NUMBER, Dialect, Opening, Taken, mark

_FIGURE = rf"\s*;+ ?(cost|makespan) ?= ?({NUMBER}).*"
_STEP_BELOW = r"(?:\s*+;.*)*+\s*+(?:[\d.]+ ?: ?)?\("


def _read(at: Opening) -> Taken:
    """The comments are about the plan below, unless they touch the one above or none follows."""
    figures: dict[str, tuple[int, Decimal]] = {}
    start = end = at.match.start()
    while (figure := at.ahead(_FIGURE, end)) and figure[1].lower() not in figures:
        figures[figure[1].lower()] = at.line_at(figure.end()), Decimal(figure[2])
        end = figure.end()
    touches_above = at.text.endswith((")\n", "]\n"), 0, start)
    is_apart = at.text.startswith("\n\n", end)
    is_trailing = not at.ahead(_STEP_BELOW, end) or (touches_above and is_apart)
    kinds = {"cost": Quantity.METRIC, "makespan": Quantity.MAKESPAN}
    return [Claim(n, kinds[name], x, is_trailing, name) for name, (n, x) in figures.items()], end


DIALECT = Dialect(
    ("cost =", "cost=", "makespan =", "makespan=", "kairos:"),
    (
        (_FIGURE, _read),
        mark(r"kairos: (unsolvable|timeout|no plan).*", Failure),
        mark(r"kairos: .*|\[ ?[\d.]+s\] \[\w+\] .*", Chatter),
    ),
)
