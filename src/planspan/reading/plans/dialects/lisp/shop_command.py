"""The `shop` and `ess-shop` commands: numbered steps with their costs, between two lines of `=`."""

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import Listing, Rendering
from planspan.reading.plans.dialects.lisp.shop_values import VALUE, read_value
from planspan.reading.plans.syntax.line_rules import Dialect, Opening, Taken
from planspan.reading.plans.syntax.step_lists import numbered, parse_steps

_OPENING = r"={20,}(?=\s+\d+: ?\([^\s()!]*!)"


def _read(at: Opening) -> Taken:
    closing = at.closing(r"^ ?={20,}", r"\Z", "its closing line of '='")
    steps = parse_steps(at.span(at.match.end(), closing.start()))
    if steps[0].start != 1:
        cause = f"the plan is damaged: step 1 should come next, not {steps[0].start}"
        raise at.source.error(cause, steps[0].line)
    return _with_tree(at, numbered(at.source, steps, Layout.SHOP), closing.end())


def _read_empty(at: Opening) -> Taken:
    return _with_tree(at, [Rendering(at.line, (), Layout.SHOP)], at.match.end())


def _with_tree(at: Opening, plans: list[Rendering], end: int) -> Taken:
    """`ess-shop --tree` goes on with the tree, and a third line of `=`."""
    listing = Listing(at.line, tuple(plan._replace(planner="shop") for plan in plans), "command")
    if not (tree := at.ahead(rf"\s*(?={VALUE})", end)):
        return [listing], end
    trees, end = read_value(at, tree.end())
    rule = at.ahead(r"\s*={20,}$(?!\s+\d+:)", end)
    return [listing, *trees], rule.end() if rule else end


DIALECT = Dialect(
    ("=" * 20,), ((_OPENING, _read), (r"={70}\n={70}(?=\s*(\Z|\(|nil\b))", _read_empty))
)
