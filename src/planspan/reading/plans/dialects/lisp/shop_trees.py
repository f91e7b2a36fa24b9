"""SHOP's plan trees.

`find-plans` gives a leaf as `(cost step position)`. A task is `(task child...)` in SHOP2, and
`(task label (child...))` in SHOP3, at first without the label. The stack search gives a leaf as
the bare step, and wraps the children in one more list for each `:ordered` or `:unordered`.
"""

from dataclasses import dataclass, field

from planspan.core.errors import PlanspanError
from planspan.core.printed import Action, Decomposition, Layout
from planspan.core.terms import Term
from planspan.reading.names import object_name, word_term
from planspan.reading.plans.blocks import Rendering
from planspan.reading.plans.dialects.lisp.lisp_data import (
    Datum,
    Items,
    action_in,
    is_call,
    is_nil,
    is_step,
    number_in,
    terms_in,
)
from planspan.reading.plans.syntax.calls import check_length
from planspan.reading.plans.syntax.line_rules import Span, compiled

_NUMBERED_LEAF = r"\(\s*[-\d.][^\s()]*\s+\([^\s()!]*!"


@dataclass(eq=False, slots=True)
class _Task:
    """An `int` child counts the leaves in the order printed."""

    terms: tuple[Term, ...]
    method: str | None = None
    children: list["_Task | int"] = field(default_factory=list)


def trees_in(span: Span, value: Items) -> list[Rendering]:
    """The one tree that a value is, or the trees that it lists."""
    has_positions = bool(compiled(_NUMBERED_LEAF).search(span.source.text, span.start, span.end))
    is_list = bool(value) and all(is_nil(item) or _is_group(item) for item in value)
    if is_list and not has_positions:
        # A tree of the stack search is itself a list that holds one list of tasks.
        is_list = all(is_nil(item) or (len(item) == 1 and _is_group(item[0])) for item in value)
    return [_tree(span, item, has_positions) for item in (value if is_list else [value])]


def _is_leaf(datum: Datum) -> bool:
    return (
        isinstance(datum, Items)
        and len(datum) == 3
        and number_in(datum[0]) is not None
        and is_step(datum[1])
    )


def _is_task(datum: Datum) -> bool:
    return isinstance(datum, Items) and bool(datum) and is_call(datum[0]) and not is_step(datum[0])


def _is_group(datum: Datum) -> bool:
    """Whether this is a list of nodes, and no node itself."""
    return (
        isinstance(datum, Items)
        and bool(datum)
        and not (isinstance(datum[0], str) or _is_task(datum))
    )


def _tree(span: Span, value: Datum, has_positions: bool) -> Rendering:
    line = span.line + value.line - 1 if isinstance(value, Items) else span.line
    tasks = [_Task(())]
    leaves: list[tuple[int, Action]] = []
    pending = [(value, tasks[0], line)]
    while pending:
        datum, parent, near = pending.pop()
        if is_nil(datum):
            continue
        if isinstance(datum, str):
            raise span.source.error(f"damaged line in a plan: unexpected '{datum:.40}'", near)
        near, below = span.line + datum.line - 1, list(datum)
        if _is_leaf(datum) or (is_step(datum) and not has_positions):
            parent.children.append(len(leaves))
            leaves.append(_leaf(span, datum) if has_positions else (0, action_in(span, datum)))
            continue
        if _is_task(datum):
            task = _task(span, below)
            parent.children.append(task)
            tasks.append(parent := task)
        elif not _is_group(datum):
            raise _misshapen(span, datum)
        pending += ((item, parent, near) for item in reversed(below))
    check_length(span.source, line, len(leaves))
    order = sorted(range(len(leaves)), key=lambda leaf: leaves[leaf][0])
    return Rendering(
        line,
        tuple(leaves[leaf][1] for leaf in order),
        Layout.SHOP,
        _decomposition(tasks, order, has_positions),
        "shop",
        is_exact=True,
        positions=tuple(leaves[leaf][0] for leaf in order) if has_positions or not order else None,
    )


def _leaf(span: Span, leaf: Items) -> tuple[int, Action]:
    cost, step, position = leaf
    number = word_term(position) if isinstance(position, str) else None
    if not isinstance(step, Items) or not (isinstance(number, int) or number == ()):
        raise _misshapen(span, leaf)
    return number if isinstance(number, int) else -1, action_in(span, step, number_in(cost))


def _task(span: Span, items: list[Datum]) -> _Task:
    """Takes the task and its label from `items`, which leaves the children."""
    call = items.pop(0)
    assert isinstance(call, Items)
    label = items.pop(0) if len(items) == 2 and isinstance(items[0], str) else ""
    return _Task(terms_in(span, call), None if is_nil(label) else object_name(str(label)))


def _misshapen(span: Span, datum: Items) -> PlanspanError:
    cause = "the plan is damaged: this list is no part of a plan or of a plan tree"
    return span.source.error(cause, span.line + datum.line - 1)


def _decomposition(tasks: list[_Task], order: list[int], drops_idle: bool) -> Decomposition:
    """`find-plans` reduces an empty task list to `(!!inop)`, so an idle task was abandoned."""
    built: dict[_Task | int, Decomposition | int] = {leaf: n for n, leaf in enumerate(order)}
    for task in reversed(tasks):
        children = tuple(built[child] for child in task.children if child in built)
        node = Decomposition(task.terms, children, task.method)
        if children or not drops_idle:
            built[task] = node
    return node
