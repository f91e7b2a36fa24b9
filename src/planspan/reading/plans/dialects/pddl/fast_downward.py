"""Fast Downward's terminal output, and the last line of its `sas_plan`.

drive t1 a b (7)
[t=0.007s, 10544 KB] Plan length: 1 step(s).
[t=0.007s, 10544 KB] Plan cost: 7
"""

from decimal import Decimal

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import (
    Chatter,
    Claim,
    Failure,
    Listing,
    Quantity,
    Rendering,
    Start,
)
from planspan.reading.plans.syntax.calls import action_of, terms_of
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, claim, mark
from planspan.reading.plans.syntax.step_lists import matching_lines

_CLOCK = r"\[t=[^\]\n]*\] ?"
_STEP = r"\s*+([^\s()\[;:]++(?: [^\s():]++)*+) \((\d{1,18})\) ?$"
_LENGTH = rf"(?:{_CLOCK})?plan length: (\d{{1,9}}) step.*"
_COST = rf"\s*(?:{_CLOCK})?plan cost: (\d{{1,18}}) ?$"


def _read_steps(at: Opening) -> Taken | None:
    steps, end = matching_lines(at.span(*at.match.span()), _STEP)
    if not at.ahead(rf"\s*{_LENGTH}", end):
        if len(steps) == 1 and not at.ahead(r"\s*\Z", end):
            return None
        raise at.error("the plan that starts here is cut off or damaged: no 'Plan length' follows")
    actions = tuple(
        action_of(terms_of(step[1].split()), line, cost=Decimal(step[2])) for step, line in steps
    )
    return [Listing(at.line, (Rendering(at.line, actions, Layout.SEQUENTIAL),), "console")], end


def _read_length(at: Opening) -> Taken:
    length = Claim(at.line, Quantity.LENGTH, Decimal(at.match[1]), True, "length")
    if not (cost := at.ahead(_COST, at.match.end())):
        return [length], at.match.end()
    line = at.line_at(cost.end())
    return [length, Claim(line, Quantity.COST, Decimal(cost[1]), True, "cost")], cost.end()


DIALECT = Dialect(
    ("step(s)", "actual search time", "running translator", " cost)", "without finding a sol"),
    (
        (_STEP, _read_steps),
        (_LENGTH, _read_length),
        claim(r";+ ?cost ?= ?(\d{1,9}) ?\(unit cost\).*", Quantity.LENGTH, "unit cost", True),
        claim(rf";+ ?cost ?= ?({NUMBER}) ?\(general cost\).*", Quantity.COST, "cost", True),
        mark(r"info running translator.*", Start),
        mark(rf"({_CLOCK})?(search stopped without finding|task is provably unsolv).*", Failure),
        mark(rf"({_CLOCK})?(time|memory) limit has been reached.*", Failure),
        mark(r"(search|translate) exit code: [1-9].*", Failure),
        mark(r"\[t=[\d.e-]+s, \d+ kb\].*|no solution found - keep.*", Chatter),
    ),
)
