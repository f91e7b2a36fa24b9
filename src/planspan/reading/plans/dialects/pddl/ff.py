"""FF and Metric-FF.

ff: found legal plan as follows
step    0: LOAD P1 T1 A
        1: DRIVE T1 A B
time spent: ...
"""

from decimal import Decimal

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import Failure, Heading, Kind, Listing, Rendering, Start
from planspan.reading.plans.syntax.calls import action_of, terms_of
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, mark
from planspan.reading.plans.syntax.step_lists import matching_lines, numbered

_STEP = r"\s*+(?:step )?(\d{1,9}): ([^\s()]++(?: [^\s()]++)*+) ?$"
_ENDING = rf"\s*(?:plan cost: {NUMBER}|time spent:.*)"
# FF adds this step for a goal that is not a conjunction.
_OWN_STEP = "reach-goal"


def _read(at: Opening) -> Taken | None:
    lines, end = matching_lines(at.span(*at.match.span()), _STEP)
    ending = at.ahead(_ENDING, end)
    steps = [action_of(terms_of(s[2].split()), line, Decimal(s[1])) for s, line in lines]
    if not steps:
        return None
    if steps[0].start:
        raise at.error(f"the plan is damaged: step 0 should come first, not {steps[0].start}")
    plans = [
        plan._replace(actions=plan.actions[:-1]) if plan.actions[-1].name == _OWN_STEP else plan
        for plan in numbered(at.source, steps, Layout.SEQUENTIAL)
    ]
    if ending:
        return [Listing(at.line, tuple(plans), "console")], ending.end()
    cut = f"FF's 'time spent' does not follow line {steps[-1].line}, so the plan may be cut off"
    return [Listing(at.line, (*plans[:-1], plans[-1].warned(cut)), "console", Kind.OPEN)], end


def _empty(line: int) -> Listing:
    return Listing(line, (Rendering(line, (), Layout.SEQUENTIAL),), "console")


DIALECT = Dialect(
    ("ff: ", "step    0: "),
    (
        (r"step \d+: [^\s(]", _read),
        mark(r"ff: parsing domain file.*", Start),
        mark(r"ff: goal can be simplified to true.*", _empty),
        mark(r"ff: found legal plan as follows\s+step(?=\s+(time spent|plan cost))", _empty),
        mark(r"ff: found legal plan.*", Heading),
        mark(r"ff: goal can be simplified to false.*|.{0,80}?problem proven unsolvable.*", Failure),
    ),
)
