"""pandaPIengine's log. Its plan is in the IPC-2020 layout or, in some builds, a trace.

- Status: Solved
- Found solution of length 2
- Total costs of actions: 1
direct @ go-to[t1,b]
drive[t1,a,b]

The length counts the applied methods too.
"""

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import Failure, Heading, Listing, Rendering
from planspan.reading.plans.dialects.htn.grounded_plans import grounded_terms, original_actions
from planspan.reading.plans.syntax.calls import action_of
from planspan.reading.plans.syntax.line_rules import Dialect, Opening, Taken, mark
from planspan.reading.plans.syntax.step_lists import matching_lines

_LINE = r"\s*+([^\s=]\S*+)( @ \S++)? ?$"


def _read_trace(at: Opening) -> Taken | None:
    lines, end = matching_lines(at.span(at.match.end(), at.match.end()), _LINE)
    if not lines:
        return None
    if len(lines) != int(at.match[1]):
        raise at.error(f"the solution is cut off or damaged: {len(lines)} of its lines follow")
    actions = tuple(
        action_of(terms, line)
        for step, line in lines
        if not step[2]
        for terms in original_actions(grounded_terms(step[1]))
    )
    return [Listing(at.line, (Rendering(at.line, actions, Layout.SEQUENTIAL),), "trace")], end


DIALECT = Dialect(
    ("- status: ",),
    (
        mark(r"- status: solved.*", Heading),
        mark(r"- status: (proven unsolvable|timeout).*", Failure),
        (r"- found solution of length (\d{1,9})(?:\s+- total costs.*)?", _read_trace),
    ),
)
