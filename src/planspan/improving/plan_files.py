"""Writes a plan in the family of layout that its planner prints, so that `load` reads it back."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import count

from planspan.core.printed import Action, Decomposition, Layout
from planspan.core.terms import lisp_text
from planspan.improving.search.neighbourhoods import Draft
from planspan.planning.htn.tree_walks import bottom_up


def plan_text(draft: Draft, layout: Layout, is_shop: bool) -> str:
    """The plan, with its task tree if it has one. SHOP marks an action's name with `!`.

    >>> print(plan_text(Draft((Action("drive", ("van", "depot")),)), Layout.SHOP, True), end="")
    ((!drive van depot))
    """
    actions, tree = draft
    calls = [_call(action, is_shop) for action in actions]
    if layout == Layout.SHOP and not actions:
        lines = ["(NIL)"]
    elif layout == Layout.SHOP:
        lines = _shop_tree(tree, actions, calls) if tree else _enclosed(calls)
    elif tree or layout == Layout.HIERARCHICAL:
        lines = ["==>", *_numbered(tree, calls), "<=="]
    elif layout == Layout.JSHOP2:
        cost = float(sum(map(_cost, actions)))
        lines = [f"Plan cost: {cost}", "", *calls, "-" * 20]
    elif actions and actions[0].start is not None:
        lines = list(map(_stamped, actions, calls))
    else:
        lines = calls or ["; cost = 0 (unit cost)"]
    return "\n".join(lines) + "\n"


def _call(action: Action, is_shop: bool) -> str:
    mark = "!" * (1 + action.internal) if is_shop else ""
    return lisp_text((mark + action.name, *action.arguments))


def _cost(action: Action) -> Decimal:
    return Decimal(1) if action.cost is None else action.cost


def _stamped(action: Action, call: str) -> str:
    duration = "" if action.duration is None else f" [{action.duration:f}]"
    return f"{action.start:f}: {call}{duration}"


def _enclosed(lines: list[str]) -> list[str]:
    """The lines as the items of one Lisp list."""
    result = [f"({lines[0]}", *(f" {line}" for line in lines[1:])]
    return [*result[:-1], f"{result[-1]})"]


def _shop_tree(root: Decomposition, actions: tuple[Action, ...], calls: list[str]) -> list[str]:
    """SHOP2's plan tree. A task without actions is left out, for the domain to account for."""
    written: dict[Decomposition | int, list[str]] = {
        position: [f"({_cost(action):f} {call} {position})"]
        for position, (action, call) in enumerate(zip(actions, calls, strict=True))
    }
    for node in bottom_up(root):
        below = [line for child in node.children for line in written.pop(child)]
        head = [lisp_text(node.task)] if node.task else []
        written[node] = _enclosed(head + below) if below else []
    return written[root]


def _numbered(root: Decomposition | None, calls: list[str]) -> Iterator[str]:
    """The lines of the IPC-2020 layout."""
    yield from (f"{position} {_bare(call)}" for position, call in enumerate(calls))
    nodes = bottom_up(root)[::-1] if root else []
    numbers = dict(zip(nodes[1:], count(len(calls))))
    for node in nodes:
        children = [str(c if isinstance(c, int) else numbers[c]) for c in node.children]
        if node is root:
            yield " ".join(["root", *children])
        else:
            head = [str(numbers[node]), _bare(lisp_text(node.task)), "->", node.method or "method"]
            yield " ".join(head + children)


def _bare(call: str) -> str:
    """The layout has no parentheses, but a list or a string among the arguments needs them."""
    return call if "(" in call[1:] or '"' in call else call[1:-1]
