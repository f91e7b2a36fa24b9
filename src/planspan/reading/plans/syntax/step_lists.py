"""A step a line, perhaps with its number or start time, and its duration or cost."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from planspan.core.printed import Action, Layout
from planspan.reading.names import word_term
from planspan.reading.plans.blocks import Rendering
from planspan.reading.plans.syntax.calls import (
    Call,
    TermBuilder,
    action_of,
    check_length,
    parse,
    terms_of,
)
from planspan.reading.plans.syntax.line_rules import NUMBER, Span, compiled
from planspan.reading.text import Source

# `[5.0]`, LPG's `[5.0])` and `[D:5.00; C:1.00]`, or SHOP's `: 1.00`.
_FIGURES = rf"\[\s*(?:d:\s*)?({NUMBER})\s*(?:;\s*c:\s*({NUMBER})\s*)?\]\)?|:\s*({NUMBER})"
_PLAIN_LINE = re.compile(r"\(!*(?![Nn][Ii][Ll]\b)[A-Za-z](?:[\w -]++|\([\w -]*+\))*+\)")
_PLAIN_TERM = re.compile(r"([^ ()]+)|\(([^)]*)\)")


class _Builder(TermBuilder):
    def start(self, parts: list[Any]) -> list[Any]:
        return parts

    step = start


def parse_steps(span: Span) -> list[Action]:
    """The steps in the order printed. Each `start` is the step's label, be it a time or not."""
    source, steps = span.source, []
    check_length(source, span.line, source.text.count(")\n", span.start, span.end))
    for label, call, tail in _plain_lines(span.text) or parse(span, "sequential_plan", _Builder):
        line, duration, cost = span.line + call.line - 1, None, None
        if tail:
            if not (figures := compiled(_FIGURES).fullmatch(tail)):
                raise source.error(f"damaged line in a plan: '{tail:.40}' is no duration", line)
            duration, cost = optional(figures[1]), optional(figures[2] or figures[3])
        start = Decimal(label.rstrip(": \t")) if label else None
        steps.append(action_of(call.terms, line, start, duration, cost))
    check_length(source, span.line, len(steps))
    for step in steps:
        if (step.start is None) != (steps[0].start is None):
            cause = "damaged line in a plan: some steps are numbered and others are not"
            raise source.error(cause, step.line)
    return steps


def _plain_lines(text: str) -> list[tuple[None, Call, None]]:
    """Most plans are lines of plain words. Those take less time than building the parser does."""
    steps = []
    for number, line in enumerate(text.split("\n"), 1):
        if _PLAIN_LINE.fullmatch(line):
            terms = tuple(
                word_term(word) if word else terms_of(inner.split())
                for word, inner in _PLAIN_TERM.findall(line, 1)
            )
            steps.append((None, Call(terms, number), None))
        elif line:
            return []
    return steps


def optional(number: str | None) -> Decimal | None:
    return None if number is None else Decimal(number)


def is_timed(steps: Sequence[Action]) -> bool:
    """Whether the labels are start times: whole numbers without durations only count steps."""
    return any(
        step.start is not None and (step.duration is not None or step.start.as_tuple().exponent)
        for step in steps
    )


def timed(line: int, steps: Sequence[Action]) -> Rendering:
    """Steps that start together keep the order in which they were printed."""
    ordered = tuple(sorted(steps, key=lambda step: step.start or 0))
    return Rendering(line, ordered, Layout.TEMPORAL)


def numbered(source: Source, steps: Sequence[Action], layout: Layout) -> list[Rendering]:
    """One plan, unless the numbers start again.

    Numbers start at 0 or 1 and skip none. Steps that may run together share one.
    """
    starts, previous = [0], 0
    for index, step in enumerate(steps):
        number = int(step.start or 0)
        if number == steps[0].start and number < previous:
            starts.append(index)
        elif number not in (previous, previous + 1):
            cause = f"the plan is damaged: step {previous + 1} should come next, not {number}"
            raise source.error(cause, step.line)
        previous = number
    return [
        Rendering(
            plan[0].line or 1,
            tuple(replace(step, start=None) for step in plan),
            layout,
            warnings=repeats(plan),
        )
        for plan in cut(steps, starts[1:])
    ]


def cut(steps: Sequence[Action], places: Sequence[int]) -> list[Sequence[Action]]:
    return [steps[first:last] for first, last in itertools.pairwise([0, *places, len(steps)])]


def repeats(steps: Sequence[Action]) -> tuple[str, ...]:
    """Warns of a step that stands twice under one label. Few planners mean that."""
    for earlier, step in itertools.pairwise(steps):
        if step.start is not None and step.start == earlier.start and step == earlier:
            return (f"line {step.line} repeats line {earlier.line}, and both count as steps",)
    return ()


def matching_lines(span: Span, pattern: str) -> tuple[list[tuple[re.Match[str], int]], int]:
    """The matches of `pattern` that follow each other, each with its line, and where they end.

    The pattern takes the blanks before a step, and its first group is the first text of the step.
    """
    text, step = span.source.text, compiled(pattern)
    found, position, line, counted = [], span.start, span.line, span.start
    while match := step.match(text, position):
        line, counted = line + text.count("\n", counted, match.start(1)), match.start(1)
        found.append((match, line))
        check_length(span.source, span.line, len(found))
        position = match.end()
    return found, position
