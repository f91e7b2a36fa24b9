"""ENHSP. Its labels count the steps, unless the plan lets time pass between them.

Found Plan:
0: (start t1)
0: -----waiting---- [5.0]
5.0: (stop t1)

Plan-Length:7
"""

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import (
    Block,
    Failure,
    Heading,
    Kind,
    Listing,
    Quantity,
    Start,
)
from planspan.reading.plans.syntax.calls import action_of, terms_of
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, claim, mark
from planspan.reading.plans.syntax.step_lists import matching_lines, numbered, optional, timed

_LINE = rf"\s*+({NUMBER}): (?:\(([\w-][^()\n]*)\)|-+waiting-+ \[{NUMBER}\]) ?$"
_LENGTH = r"plan-length: ?(\d{1,9}).*"


def _read(at: Opening) -> Taken:
    lines, end = matching_lines(at.span(at.match.end(), at.match.end()), _LINE)
    steps = [action_of(terms_of(s[2].split()), line, optional(s[1])) for s, line in lines if s[2]]
    heading: list[Block] = [Heading(at.line)]
    if not lines:
        return heading, end
    first, length = lines[0][1], at.ahead(rf"\s*{_LENGTH}", end)
    if waits := [line for step, line in lines if not step[2]]:
        note = f"the waiting at line {waits[0]} and any like it is no step, and takes no time"
        plans = [timed(first, steps).warned(note)]
        # This length counts every tick of the clock.
        end = length.end() if length else end
    elif all(step.start == int(step.start or 0) for step in steps):
        plans = numbered(at.source, steps, Layout.SEQUENTIAL)
    else:
        plans = [timed(first, steps)]
    if not length:
        cut = f"'Plan-Length' does not follow line {lines[-1][1]}, so the plan may be cut off"
        plans[-1] = plans[-1].warned(cut)
    kind = Kind.CLOSED if length else Kind.OPEN
    return [*heading, Listing(first, tuple(plans), "console", kind)], end


DIALECT = Dialect(
    ("found plan:", "plan-length:", "domain parsed"),
    (
        (r"found plan: ?$", _read),
        claim(_LENGTH, Quantity.LENGTH, "length", True),
        mark(r"domain parsed ?$", Start),
        mark(r"(unsolvable problem|problem unsolvable|problem detected as unsolvable).*", Failure),
    ),
)
