"""LPG's terminal output, and the comments that head its `.SOL` files.

Plan computed:
   Time: (ACTION) [action Duration; action Cost]
 0.0000: (drive t1 a b) [D:5.00; C:1.00]

Solution number: 1
Actions:         1
Duration:        5.000

An anytime run reports every solution on the terminal, but prints only the last.
"""

from decimal import Decimal

from planspan.reading.plans.blocks import (
    Chatter,
    Claim,
    Doubt,
    Failure,
    Listing,
    Quantity,
    Start,
)
from planspan.reading.plans.syntax.line_rules import (
    NUMBER,
    Dialect,
    Opening,
    Taken,
    claim,
    compiled,
    mark,
)
from planspan.reading.plans.syntax.step_lists import parse_steps, timed

_PLAN = r"plan computed:\s*(time: \(action\).*|no action in solution.*)?"
_REPORT = r"solution (?:number:.*|found: ?$)\s+(?:\w+ time:.*\s+)*"
_FIGURES = rf"(?:metric_value.*\s+)?{_REPORT}actions: (\d{{1,9}})\s+duration: ({NUMBER})"


def _read_plan(at: Opening) -> Taken:
    ending = at.closing(r"metric_value|solution (?:number|found)", _PLAN, "its statistics")
    figures = at.ahead(_FIGURES, ending.start())
    if not figures:
        raise at.error("the statistics of the plan that starts here are cut off or damaged")
    plan = timed(at.line, parse_steps(at.span(at.match.end(), ending.start())))
    # Without the line of column titles, LPG has split some steps in two and counts both halves.
    length = Quantity.LENGTH if at.match[1] else Quantity.GROSS_LENGTH
    return [
        Listing(at.line, (plan,), "console"),
        Claim(at.line_at(figures.end(1)), length, Decimal(figures[1]), True, "length"),
        Claim(at.line_at(figures.end(2)), Quantity.AN_END, Decimal(figures[2]), True, "duration"),
    ], figures.end()


def _read_report(at: Opening) -> Taken:
    """A solution that is reported without its steps. The last one should have them."""
    later = compiled(rf"({_PLAN}|solution number:)|parsing domain").search(at.text, at.match.end())
    cause = "LPG reports a solution here without its steps; pass the .SOL file that it names"
    return [Chatter(at.line) if later and later[1] else Doubt(at.line, cause)], at.match.end()


DIALECT = Dialect(
    ("lpg", "plan computed:", "modality:", "; nractions"),
    (
        (_PLAN, _read_plan),
        (rf"{_REPORT}actions:.*", _read_report),
        mark(r"; ?version lpg.*|parsing domain file:.*", Start),
        mark(r"(; ?(nractions|makespan|metricvalue) \S+\s+)?no solution ?$", Failure),
        mark(r"goals of the planning problem can not be reached.*", Failure),
        mark(r".{0,40}?(max time exceeded|the problem is unsolvable).*", Failure),
        claim(r"; ?nractions (\d{1,9}) ?$", Quantity.LENGTH, "length"),
        claim(rf"; ?makespan ({NUMBER}) ?$", Quantity.AN_END, "makespan"),
        claim(rf"; ?metricvalue ({NUMBER}) ?$", Quantity.METRIC, "metric"),
    ),
)
