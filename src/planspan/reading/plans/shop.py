"""The Lisp values of SHOP2 and SHOP3: lists of plans and of plan trees."""

import re
from typing import Any, NamedTuple

from lark import Token

from planspan.core.printed import Decomposition
from planspan.core.terms import Term
from planspan.reading.names import word_term
from planspan.reading.plans.sections import Section
from planspan.reading.plans.syntax import Call, Found, TermBuilder, check_length, decimal, parse
from planspan.reading.text import Source

_PLAN_OPENING = re.compile(r"\(\s*\([^\s()!]*!")


class _Plan(NamedTuple):
    calls: list[Call]
    costs: int


class _Node(NamedTuple):
    """A subtree, with the nodes of its children or, for a leaf, its action."""

    tree: Decomposition | int
    below: "list[_Node]"
    call: Call | None = None


class _Builder(TermBuilder):
    def start(self, parts: list[Any]) -> list[Any]:
        return [_Plan([], 0) if isinstance(part, Token) else part for part in parts]

    def plan(self, parts: list[Any]) -> _Plan:
        calls = [part for part in parts if isinstance(part, Call)]
        costs = [part for part in parts if not isinstance(part, Call)]
        if len(costs) == len(calls):
            calls = [c._replace(cost=decimal(n)) for c, n in zip(calls, costs, strict=True)]
        return _Plan(calls, len(costs))

    def leaf(self, parts: list[Any]) -> _Node:
        cost, call, position = parts
        call = call._replace(cost=decimal(cost))
        number = word_term(position.value)
        return _Node(number if isinstance(number, int) else -1, [], call)

    def forest(self, parts: list[Any]) -> _Node:
        return _parent((), parts, None)

    def compound(self, parts: list[Any]) -> _Node:
        task, *rest = parts
        labels = [part for part in rest if isinstance(part, Token) and part.type == "SYMBOL"]
        nodes = [part for part in rest if isinstance(part, _Node)]
        if nodes and isinstance(nodes[0].tree, Decomposition) and not nodes[0].tree.task:
            nodes = nodes[0].below
        return _parent(task.terms, nodes, str(word_term(labels[0].value)) if labels else None)


def _parent(task: tuple[Term, ...], nodes: list[_Node], method: str | None) -> _Node:
    # SHOP reduces an empty task list to (!!inop), so a task with no action was abandoned.
    kept = [node for node in nodes if node.call or node.below]
    return _Node(Decomposition(task, tuple(node.tree for node in kept), method), kept)


def read_shop(source: Source, section: Section) -> list[Found]:
    # Refuses by the mean length before parsing, and by the exact lengths after.
    text = source.text[section.start : section.end]
    check_length(source, section, text.count("(!") // max(1, len(_PLAN_OPENING.findall(text))))
    plans = [
        _from_list(source, section, value)
        if isinstance(value, _Plan)
        else _from_tree(source, section, value)
        for value in parse(source, section, "shop_plan", _Builder)
    ]
    check_length(source, section, max(len(plan.actions) for plan in plans))
    return plans


def _from_list(source: Source, section: Section, plan: _Plan) -> Found:
    actions = tuple(call.as_action(section) for call in plan.calls)
    if plan.costs not in (0, len(actions)):
        cause = f"the plan that starts here is damaged: {len(actions)} actions, {plan.costs} costs"
        raise source.error(cause, actions[0].line)
    return Found(actions)


def _from_tree(source: Source, section: Section, root: _Node) -> Found:
    nodes = [root]
    for node in nodes:
        nodes.extend(node.below)
    leaves = sorted((n.tree, n.call.line, i, n.call) for i, n in enumerate(nodes) if n.call)
    for expected, (position, line, _, _) in enumerate(leaves):
        if position != expected:
            cause = f"the plan tree is damaged: step {expected} should come next, not {position}"
            raise source.error(cause, section.line + line - 1)
    assert isinstance(root.tree, Decomposition)
    return Found(tuple(call.as_action(section) for *_, call in leaves), root.tree)
