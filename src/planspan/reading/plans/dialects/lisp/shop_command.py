"""The `shop` and `ess-shop` commands: numbered steps with their costs, between two lines of `=`."""

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import Listing, Rendering
from planspan.reading.plans.syntax.rules import Dialect, Opening, Taken
from planspan.reading.plans.syntax.step_lists import numbered, parse_steps

_OPENING = r"={20,}(?=\s+\d+: ?\([^\s()!]*!)"


def _read(at: Opening) -> Taken:
    closing = at.closing(r"^ ?={20,}", r"\Z", "its closing line of '='")
    steps = parse_steps(at.span(at.match.end(), closing.start()))
    if steps[0].start != 1:
        cause = f"the plan is damaged: step 1 should come next, not {steps[0].start}"
        raise at.source.error(cause, steps[0].line)
    plans = (plan._replace(planner="shop") for plan in numbered(at.source, steps, Layout.SHOP))
    return [Listing(at.line, tuple(plans), "command")], closing.end()


def _read_empty(at: Opening) -> Taken:
    plan = Rendering(at.line, (), Layout.SHOP, planner="shop")
    return [Listing(at.line, (plan,), "command")], at.match.end()


DIALECT = Dialect(
    ("=" * 20,), ((_OPENING, _read), (r"={70}\n={70}(?=\s*(\Z|\(|nil\b))", _read_empty))
)
