"""The layout of the IPC-2020 hierarchical track: numbered actions, then their decomposition."""

from typing import Any, NamedTuple

from lark import Token

from planspan.core.printed import Action, Decomposition, Layout
from planspan.reading.names import object_name
from planspan.reading.plans.blocks import Listing, Rendering
from planspan.reading.plans.dialects.htn.grounded_plans import (
    Node,
    grounded_terms,
    is_artificial,
    original_actions,
    unfold,
)
from planspan.reading.plans.syntax.calls import Call, TermBuilder, action_of, check_length, parse
from planspan.reading.plans.syntax.line_rules import Dialect, Opening, Span, Taken, compiled

_ACTION_LINE = r"\n ?\d(?!.*->)"
_ROOT = -1
# Some planners hang the problem's tasks under an artificial task of this name.
_ARTIFICIAL_TOP = ("__top",)


class _Line(NamedTuple):
    id: int
    call: Call
    method: str | None = None
    children: tuple[int, ...] = ()


class _Builder(TermBuilder):
    def start(self, parts: list[Any]) -> list[Any]:
        return parts

    steps = decompositions = start
    bare = TermBuilder.action

    def grounded(self, parts: list[Token]) -> Call:
        return Call(grounded_terms(parts[0]), parts[0].line or 1)

    def step(self, parts: list[Any]) -> _Line:
        return _Line(int(parts[0]), parts[1])

    def root(self, parts: list[Token]) -> _Line:
        return _Line(_ROOT, Call((), parts[0].line or 1), "", tuple(map(int, parts[1:])))

    def decomposition(self, parts: list[Any]) -> _Line:
        number, call, method, *children = parts
        return _Line(int(number), call, method.value, tuple(map(int, children)))


def _read(at: Opening) -> Taken:
    span = at.span(at.match.start(), at.closing("^ ?<==", "^ ?==>", "its closing '<=='").end())
    text = span.text
    check_length(at.source, at.line, len(compiled(_ACTION_LINE).findall(text)))
    steps, root, tasks = parse(span, "hierarchical_plan", _Builder)
    is_grounded = bool(compiled(r"^ ?\d+ [^\s(]+\[").search(text))
    is_shop = bool(compiled(r"^ ?\d+ ?\(").search(text))
    plan = Rendering(at.line, (), Layout.HIERARCHICAL, planner="shop" if is_shop else None)
    if root and is_shop:
        root, warnings = _without_hidden(root, steps, tasks)
        plan = plan.warned(*warnings)
    nodes = _nodes(span, [*steps, *([root, *tasks] if root else [])])
    actions: list[Action] = []
    built: dict[Node, list[Any]] = {}
    for node in (nodes[step.id] for step in steps):
        calls = list(original_actions(node.terms)) if is_grounded else [node.terms]
        built[node] = list(range(len(actions), len(actions) + len(calls)))
        actions += (action_of(terms, node.line) for terms in calls)
    tree = _tree(span, nodes[_ROOT], built, is_grounded) if root else None
    plan = plan._replace(actions=tuple(actions), hierarchy=tree)
    return [Listing(at.line, (plan,), "hierarchical")], span.end


def _without_hidden(root: _Line, steps: list[_Line], tasks: list[_Line]) -> tuple[_Line, list[str]]:
    """SHOP3 numbers the `!!` tasks of a problem after the steps, and prints no line for them."""
    printed = {line.id for line in (*steps, *tasks)}
    hidden = {child for child in root.children if child > len(steps) and child not in printed}
    # That number would also be missing if the last step were lost.
    warnings = [
        f"no line has the number {number}, which is taken for a !! step that SHOP3 left out"
        for number in hidden & {len(steps) + 1}
    ]
    return root._replace(children=tuple(n for n in root.children if n not in hidden)), warnings


def _nodes(span: Span, lines: list[_Line]) -> dict[int, Node]:
    """The lines by their numbers, having checked that they form one tree."""
    nodes: dict[int, Node] = {}
    for line in lines:
        node = Node(line.call.terms, span.line + line.call.line - 1, line.method)
        if nodes.setdefault(line.id, node) is not node:
            raise span.source.error(f"two lines of the plan have the number {line.id}", node.line)
    if _ROOT not in nodes:
        return nodes
    unused = {line.id: line for line in lines}
    reached = [unused.pop(_ROOT)]
    for line in reached:
        for child in line.children:
            if child not in unused:
                lost = f"no line has the number {child}: the plan is cut off or damaged"
                cause = f"number {child} is a subtask twice" if child in nodes else lost
                raise span.source.error(cause, nodes[line.id].line)
            reached.append(unused.pop(child))
            nodes[line.id].children.append(nodes[child])
    for number in unused:
        cause = f"number {number} belongs to no task under the root"
        raise span.source.error(cause, nodes[number].line)
    return nodes


def _tree(span: Span, root: Node, built: dict[Node, list[Any]], is_grounded: bool) -> Decomposition:
    """`built` holds what each node becomes among its parent's children, at first for actions."""
    tasks = [root]
    for task in tasks:
        try:
            unfold(task)
        except ValueError:
            cause = "the plan is damaged: this method's name does not account for its subtasks"
            raise span.source.error(cause, task.line) from None
        tasks += (child for child in task.children if child.method is not None)
    for task in reversed(tasks):
        children = [part for child in task.children for part in built.pop(child)]
        if task is root or task.terms == _ARTIFICIAL_TOP or (is_grounded and is_artificial(task)):
            built[task] = children
        else:
            method = object_name(task.method or "")
            built[task] = [Decomposition(task.terms, tuple(children), method)]
    return Decomposition((), tuple(built[root]))


def _refuse_orphan(at: Opening) -> Taken:
    raise at.error("this belongs to a plan that lacks its opening '==>'")


DIALECT = Dialect(
    ("==>", "<==", "root "),
    ((r"==> ?$", _read), (r"(<==|root(?: \d+)++) ?$", _refuse_orphan)),
)
