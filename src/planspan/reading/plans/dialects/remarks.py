"""What any planner, script or person may write beside a plan: `Plan 2:`, `No plan found`."""

from planspan.reading.plans.blocks import Failure, Heading, Scope
from planspan.reading.plans.syntax.line_rules import Dialect, mark

DIALECT = Dialect(
    ("plan", "solution", "[]"),
    (
        mark(r";* ?(plan|solution) ?#?\d+ ?:? ?$", Heading),
        mark(
            r"\[\] ?$|.{0,80}?unable to find a plan.*|no (plan|solution)s? (was |were )?found.*",
            lambda line: Failure(line, Scope.APART),
        ),
    ),
)
