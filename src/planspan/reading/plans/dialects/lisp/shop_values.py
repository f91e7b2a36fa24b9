"""Tells by its shape whether a Lisp value holds SHOP's plans, its trees, or neither."""

from collections.abc import Iterator

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import Kind, Listing, Rendering
from planspan.reading.plans.dialects.lisp.lisp_data import (
    Datum,
    Items,
    action_in,
    is_nil,
    is_step,
    number_in,
    parse_list,
)
from planspan.reading.plans.dialects.lisp.shop_trees import trees_in
from planspan.reading.plans.syntax.calls import ABBREVIATED, ABBREVIATION, check_length
from planspan.reading.plans.syntax.line_rules import NUMBER, Opening, Span, compiled
from planspan.reading.plans.syntax.parentheses import form_end

# A list that does not start with a name, so that it is neither a step nor a command.
VALUE = r"\(\s*(?:\(|#[\s)<]|nil[\s)]|\.\.|\Z)"
_STEP = r"\([^\s()!]*!+\w"
_EMPTY_PLANS = r"\(+\s*nil(?:\s+nil)*+\s*\)"
# The value after the plans: the run time, or the trees of the stack search.
_SECOND_VALUE = rf"[\s;]*(?:{NUMBER}(?:d-?\d+)? ?;?$|\(#< ?top-node)"


def read_value(
    at: Opening,
    start: int,
    are_trees: bool = False,
    is_expected: bool = False,
    is_nested: bool = False,
) -> tuple[list[Listing], int]:
    """The plans and trees in the list that opens at `start`, and where that ends.

    A list with no step in it is passed over, unless a plan `is_expected`.
    """
    text, end = at.text, form_end(at.text, start)
    if end is None:
        cause = "the plan is cut off or damaged: the list that opens here is never closed"
        raise at.source.error_at(cause, start)
    if not is_nested and (stray := at.ahead(r" ?\)", end)):
        raise at.source.error_at("the plan is damaged: this ')' closes nothing", stray.end() - 1)
    if at.ahead(r"\(\s*#<", start):
        return [], end
    if not (
        is_expected or compiled(_STEP).search(text, start, end) or at.ahead(_EMPTY_PLANS, start)
    ):
        # Other lists are abbreviated too, but this may be all that is left of a plan.
        if cut := ABBREVIATION.search(text, start, end):
            raise at.source.error_at(ABBREVIATED, cut.start())
        return [], end
    span = at.span(start, end)
    # Refuses by the mean length before parsing, and by the exact lengths after.
    plans = len(compiled(r"\(\s*\([^\s()!]*!").findall(text, start, end))
    check_length(at.source, span.line, text.count("(!", start, end) // max(1, plans))
    value = parse_list(span)
    if are_trees:
        return [_trees(span, value)], end
    return list(_listings(span, value, is_first=bool(at.ahead(_SECOND_VALUE, end)))), end


def _listings(span: Span, value: Items, is_first: bool) -> Iterator[Listing]:
    if not _are_values(value):
        yield _plans(span, value, is_first) or _trees(span, value)
        return
    first, *others = value
    if isinstance(first, Items) and first:
        yield _plans(span, first, True) or _trees(span, first)
    for other in others:
        is_idle = all(map(is_nil, other)) or any(map(_is_object, other))
        if isinstance(other, Items) and not is_idle:
            yield _plans(span, other, True) or _trees(span, other)


def _are_values(value: Items) -> bool:
    """Whether `multiple-value-list` made this: plans, with a run time or with objects."""
    if len(value) < 2 or not (is_nil(value[0]) or _is_list_of_plans(value[0])):
        return False
    return number_in(value[1]) is not None or any(
        isinstance(other, Items) and any(map(_is_object, other)) for other in value
    )


def _is_object(datum: Datum) -> bool:
    return isinstance(datum, str) and datum.startswith("#<")


def _is_plan(datum: Datum) -> bool:
    return is_nil(datum) or (
        isinstance(datum, Items)
        and is_step(datum[0])
        and all(is_step(item) or number_in(item) is not None for item in datum)
    )


def _is_list_of_plans(datum: Datum) -> bool:
    return isinstance(datum, Items) and all(map(_is_plan, datum))


def _plans(span: Span, value: Items, is_first: bool) -> Listing | None:
    if not (_is_plan(value) or _is_list_of_plans(value)):
        return None
    plans = tuple(_plan(span, plan) for plan in ([value] if _is_plan(value) else value))
    is_sure = is_first or any(plan.actions for plan in plans)
    has_costs = any(plan.actions[0].cost is not None for plan in plans if plan.actions)
    form = ("one" if _is_plan(value) else "all") + (" with costs" if has_costs else "")
    return Listing(span.line, plans, form, Kind.CLOSED if is_sure else Kind.PLACEHOLDER)


def _plan(span: Span, plan: Datum) -> Rendering:
    items = plan if isinstance(plan, Items) else Items()
    steps = [item for item in items if isinstance(item, Items)]
    costs = [number_in(item) for item in items[1::2]]
    line = span.line + steps[0].line - 1 if steps else span.line
    if len(steps) == len(items):
        costs = [None] * len(steps)
    elif 2 * len(steps) != len(items) or None in costs:
        counts = f"{len(steps)} actions, {len(items) - len(steps)} costs"
        raise span.source.error(f"the plan that starts here is damaged: {counts}", line)
    check_length(span.source, line, len(steps))
    actions = tuple(action_in(span, *pair) for pair in zip(steps, costs, strict=True))
    return Rendering(line, actions, Layout.SHOP, planner="shop", is_exact=True)


def _trees(span: Span, value: Items) -> Listing:
    return Listing(span.line, tuple(trees_in(span, value)), "trees", Kind.TREES)
