"""JSHOP2's plans: alone, in a Java list `[..., ...]`, or under `N plan(s) were found`.

Plan cost: 1.0

(!drive t1 a b)
--------------------
"""

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import Block, Count, Listing, Rendering, Start
from planspan.reading.plans.syntax.line_rules import Dialect, Opening, Taken
from planspan.reading.plans.syntax.step_lists import parse_steps

_NAME = "jshop2"
# Other planners print a whole number after these words, and no steps below it.
_COST = r"plan cost: ?(?:-?\d+[.,][\de-]+ ?$|\d+(?=\s*(?:\(!|-{20})))"
_LAST_LINE = r"\s*+(.++)\s*\Z"


def _read(at: Opening) -> Taken:
    prefix = at.match[1].rstrip()
    is_list = prefix == "," or prefix.endswith("[")
    blocks: list[Block] = []
    plan = at
    while True:
        closing = plan.closing(r"^ ?-{20,}", "plan cost:", "its closing line of 20 dashes")
        steps = tuple(parse_steps(plan.span(plan.match.end(), closing.start())))
        line = plan.line_at(plan.match.end())
        blocks.append(Listing(line, (Rendering(line, steps, Layout.JSHOP2, None, _NAME),), _NAME))
        end = closing.end()
        if not (following := at.ahead(rf"\s*,\s*{_COST}", end)):
            break
        plan = plan._replace(match=following, line=plan.line_at(end))
    bracket = at.ahead(r"\s*\]", end)
    if is_list and not bracket:
        cause = "the list of plans that opens here is cut off or damaged: it lacks its closing ']'"
        raise at.error(cause)
    if (last := at.ahead(_LAST_LINE, end)) and "plan cost:".startswith(last[1][:10].lower()):
        raise at.source.error_at("the output is cut off in this line", last.start(1))
    return blocks, bracket.end() if bracket else end


def _read_count(at: Opening) -> Taken:
    return [Start(at.line), Count(at.line, int(at.match[1]))], at.match.end()


DIALECT = Dialect(
    ("plan cost:", "plan(s)"),
    (
        (r"(\d{1,9}) plan\(s\) were found.*", _read_count),
        (rf"(?!;|#\|)(.{{0,200}}?){_COST}", _read),
    ),
)
