"""Kairos, and other planners that give a plan's figures in comments above or below it.

; cost = 5
; makespan = 5.000
0.000: (drive t1 a b) [5.000]
"""

from decimal import Decimal

from planspan.reading.plans.blocks import Chatter, Claim, Failure, Quantity
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, compiled, mark

_FIGURE = rf";+ ?(cost|makespan) ?= ?({NUMBER}).*"
_STEP_OR_FIGURE = rf"^ ?(?:(?P<step>[\d.]+ ?: ?\(|\(\w)|{_FIGURE})"
_QUANTITIES = {"cost": Quantity.METRIC, "makespan": Quantity.MAKESPAN}


def _read(at: Opening) -> Taken:
    """Whether figures stand above or below their plans shows at the first plan of the file."""
    first, name = compiled(_STEP_OR_FIGURE).search(at.text), at.match[1].lower()
    is_trailing = bool(first and first["step"])
    figure = Claim(at.line, _QUANTITIES[name], Decimal(at.match[2]), is_trailing, name)
    return [figure], at.match.end()


DIALECT = Dialect(
    ("cost =", "cost=", "makespan =", "makespan=", "kairos:"),
    (
        (_FIGURE, _read),
        mark(r"kairos: (unsolvable|timeout|no plan).*", Failure),
        mark(r"kairos: .*|\[ ?[\d.]+s\] \[\w+\] .*", Chatter),
    ),
)
