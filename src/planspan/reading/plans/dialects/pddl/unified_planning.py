"""Unified Planning's `str(plan)`, alone or within `str(result)`.

TimeTriggeredPlan:
    0.0: drive(t1, a, b) [5.0]

A hierarchical plan prints its actions alone. A partial-order plan prints them in an order that
meets its constraints.
"""

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import Failure, Heading, Kind, Listing, Rendering, Scope
from planspan.reading.plans.syntax.calls import action_of, terms_of
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, mark
from planspan.reading.plans.syntax.step_lists import matching_lines, numbered, optional, timed

_HEADING = r".{0,80}?\b(sequential|timetriggered|partialorder)plan: ?$(?:\s+actions: ?$)?"
_CALL = r"(?P<name>\w[\w.-]*+)(?:\((?P<arguments>[^()\n]*)\))?"
# Only its indentation tells a step without arguments from a word below the plan.
_BEFORE = r"(?:\s*\n |\s++(?=\S*\())"
_STEPS = {
    "sequential": rf"{_BEFORE}{_CALL} ?$",
    "timetriggered": rf"\s++(?P<start>{NUMBER}): {_CALL}(?: \[(?P<duration>{NUMBER})\])? ?$",
    "partialorder": rf"\s++(?P<start>\d{{1,9}})\) {_CALL} ?$",
}
_CONSTRAINTS = r"\s*constraints:(?:\s+\d+ <[\d,\t\x20]*$)*"


def _read(at: Opening) -> Taken:
    kind = at.match[1].lower()
    lines, end = matching_lines(at.span(at.match.end(), at.match.end()), _STEPS[kind])
    steps = [
        action_of(
            terms_of([step["name"], *(step["arguments"] or "").replace(",", " ").split()]),
            line,
            *(optional(step.groupdict().get(field)) for field in ("start", "duration")),
        )
        for step, line in lines
    ]
    plans = [Rendering(at.line, tuple(steps), Layout.SEQUENTIAL)]
    if kind == "timetriggered":
        plans = [timed(at.line, steps)]
    elif kind == "partialorder":
        constraints = at.ahead(_CONSTRAINTS, end)
        if not constraints or (steps and steps[0].start):
            raise at.error("the plan that starts here is cut off or damaged")
        plans = numbered(at.source, steps, Layout.SEQUENTIAL) if steps else plans
        return [Listing(at.line, tuple(plans), kind)], constraints.end()
    return [Heading(at.line), Listing(at.line, tuple(plans), kind, Kind.OPEN)], end


def _refuse_repr(at: Opening) -> Taken:
    raise at.error("this is the repr() of a plan; print str(plan) instead")


DIALECT = Dialect(
    ("sequentialplan", "timetriggeredplan", "partialorderplan", "plan: none"),
    (
        (_HEADING, _read),
        (r".{0,200}?\b(sequential|timetriggered|partialorder)plan\([\[{]", _refuse_repr),
        mark(r"plan: none ?$", lambda line: Failure(line, Scope.APART)),
    ),
)
