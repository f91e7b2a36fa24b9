"""The layout of the IPC-2020 hierarchical track: numbered actions, then their decomposition."""

import re
from typing import Any, NamedTuple

from lark import Token

from planspan.core.printed import Decomposition, Layout
from planspan.reading.names import word_term
from planspan.reading.plans.sections import Section
from planspan.reading.plans.syntax import Call, Found, TermBuilder, check_length, parse
from planspan.reading.text import Source

_ACTION_LINE = re.compile(r"\n[ \t]*\d(?!.*->)")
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

    def step(self, parts: list[Any]) -> _Line:
        return _Line(int(parts[0]), parts[1])

    def root(self, parts: list[Token]) -> _Line:
        return _Line(_ROOT, Call((), parts[0].line or 1), None, tuple(map(int, parts[1:])))

    def decomposition(self, parts: list[Any]) -> _Line:
        number, call, method, *children = parts
        return _Line(int(number), call, str(word_term(method.value)), tuple(map(int, children)))


def read_hierarchical(source: Source, section: Section) -> Found:
    lines = _ACTION_LINE.findall(source.text, section.start, section.end)
    check_length(source, section, len(lines))
    steps, root, tasks = parse(source, section, "hierarchical_plan", _Builder)
    actions = tuple(step.call.as_action(section) for step in steps)
    if root is None:
        return Found(actions, layout=Layout.HIERARCHICAL)
    built: dict[int, Any] = {step.id: position for position, step in enumerate(steps)}
    for line in reversed(_parents_first(source, section, root, [*steps, *tasks])):
        if line.id not in built:
            children = tuple(built[child] for child in line.children)
            built[line.id] = Decomposition(line.call.terms, children, line.method)
    tree = built[_ROOT]
    if [getattr(child, "task", None) for child in tree.children] == [_ARTIFICIAL_TOP]:
        tree = Decomposition((), tree.children[0].children)
    return Found(actions, tree, layout=Layout.HIERARCHICAL)


def _parents_first(
    source: Source, section: Section, root: _Line, lines: list[_Line]
) -> list[_Line]:
    """The lines from the root down, having checked that they form one tree."""

    def fail(line: _Line, cause: str) -> Exception:
        return source.error(cause, section.line + line.call.line - 1)

    unused: dict[int, _Line] = {}
    for line in lines:
        if unused.setdefault(line.id, line) is not line:
            raise fail(line, f"two lines of the plan have the number {line.id}")
    ordered = [root]
    for line in ordered:
        for child in line.children:
            if child in unused:
                ordered.append(unused.pop(child))
            elif any(child == other.id for other in lines):
                raise fail(line, f"number {child} is a subtask twice")
            else:
                raise fail(line, f"no line has the number {child}: the plan is cut off or damaged")
    for line in unused.values():
        raise fail(line, f"number {line.id} belongs to no task under the root")
    return ordered
