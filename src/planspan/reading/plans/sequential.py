"""Lists of steps. Most have no terminator, so the lines around them are checked for damage."""

import itertools
import re
from typing import Any, NamedTuple

from planspan.core.printed import Layout
from planspan.core.terms import term_text
from planspan.reading.plans.sections import Section
from planspan.reading.plans.syntax import Call, Found, TermBuilder, decimal, parse
from planspan.reading.text import Source

_LONGEST_STEP = 1000
_WORD = re.compile(r"[^\s()\[\]{}!:,]+")
_BROKEN_STEP = re.compile(
    r"""
      !\w | .*\(!\w                             # SHOP's mark of an action
    | \(\([^()]*\)\)\s*$                        # a list that is opened twice
    | \([^\s()]+\s[^()]*\)\S                    # or has something stuck to its end
    | [^\s()]+\([^\s()]+\s[^()]*\)\s*$          # or to its start
    | \([^"]*"[^"]*$                            # or a lone quote in it
    | .*(\ufffd|(?!\#\#)[@#$%^&~?]{3})  # noise where a step may have been
    """,
    re.VERBOSE,
)
_ENUMERATED = re.compile(r"\w{1,2}\)\s")
# Statistics, prompts, rules and the values that a REPL echoes.
_USUAL_ENDING = re.compile(r".*[\d>$]|\W*$|[*?] |(nil|t|done|end|bye)\W*$", re.IGNORECASE)
_LABELLED = re.compile(r"[^\s\d]{0,3}\d+(\.\d+)?\s*:(?!\d)|[\d.]+\s*$")


class _Step(NamedTuple):
    label: str | None
    call: Call
    has_duration: bool


class _Builder(TermBuilder):
    def start(self, steps: list[_Step]) -> list[_Step]:
        return steps

    def step(self, parts: list[Any]) -> _Step:
        label, call, tail = parts
        if tail:
            call = call._replace(**{tail.type.lower(): decimal(tail)})
        return _Step(label and label.rstrip(": \t"), call, bool(tail) and tail.type == "DURATION")


def read_steps(source: Source, section: Section) -> list[Found]:
    """The plans of a run of steps: one, unless their numbers start again."""
    steps: list[_Step] = parse(source, section, "sequential_plan", _Builder)
    for step in steps:
        if (step.label is None) != (steps[0].label is None):
            cause = "damaged line in a plan: some steps are numbered and others are not"
            raise source.error(cause, section.line + step.call.line - 1)
    labels = [step.label for step in steps if step.label]
    is_shop = re.compile(r"[^(]*\([^\s()!]*!").match(source.text, section.start, section.end)
    layout = Layout.SHOP if is_shop else Layout.SEQUENTIAL
    if not labels:
        plans = [steps]
    elif all(map(str.isdigit, labels)) and not any(step.has_duration for step in steps):
        plans = _numbered(source, section, steps)
    else:
        layout = Layout.TEMPORAL
        steps = [s._replace(call=s.call._replace(start=decimal(s.label))) for s in steps]
        plans = [sorted(steps, key=lambda step: float(step.label or 0))]
    return [
        Found(tuple(step.call.as_action(section) for step in plan), layout=layout) for plan in plans
    ]


def _numbered(source: Source, section: Section, steps: list[_Step]) -> list[list[_Step]]:
    """Numbers start at 0 or 1 and skip none. Steps that may run together share one."""
    numbers = [int(step.label or 0) for step in steps]
    starts, previous = [0], 0
    for index, number in enumerate(numbers):
        if number == numbers[0] < previous:
            starts.append(index)
        elif number not in (previous, previous + 1):
            cause = f"the plan is damaged: step {previous + 1} should come next, not {number}"
            raise source.error(cause, section.line + steps[index].call.line - 1)
        previous = number
    return [steps[first:last] for first, last in itertools.pairwise([*starts, len(steps)])]


def is_broken_step(line: str) -> bool:
    """Whether a line has the shape of a step that lost or gained a few characters."""
    is_unbalanced = line.count("(") != line.count(")") - bool(_ENUMERATED.match(line))
    return is_unbalanced or bool(_BROKEN_STEP.match(line[:_LONGEST_STEP]))


def check_neighbour(source: Source, steps: Section, plan: Found, neighbour: Section) -> None:
    """Refuses to skip a line beside a plan that may be what is left of its first or last step."""
    line = source.text[neighbour.start : neighbour.end].lower()
    words = _WORD.findall(line, 0, _LONGEST_STEP)
    names = {action.name for action in plan.actions}
    known = names | {term_text(term) for action in plan.actions for term in action.arguments}
    is_numbered = source.text[steps.start].isdigit()
    if (
        is_broken_step(line)
        or 2 * sum(word in known for word in words) > len(words)
        or (words and words[0] in names and len(words) <= 1 + _most_arguments(plan))
        or (is_numbered and _LABELLED.match(line))
    ):
        cause = "this looks like a damaged step of the plan; mend it, or start it with ';'"
        raise source.error(cause, neighbour.line)


def with_ending_noted(source: Source, plan: Found, following: Section) -> Found:
    """Warns of words after the last step: "Killed", say, is the only sign of a cut-off list."""
    line = source.text[following.start : following.end].partition("\n")[0]
    if _USUAL_ENDING.match(line):
        return plan
    warning = f"line {following.line} is not a step, so the plan ends before it: {line:.60}"
    return plan._replace(warnings=(warning,))


def _most_arguments(plan: Found) -> int:
    return max(len(action.arguments) for action in plan.actions)
