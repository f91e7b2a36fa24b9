"""The action that a report means."""

import numbers
from collections import defaultdict
from collections.abc import Sequence

from planspan.core.errors import PlanspanError, suggestion
from planspan.core.printed import Action
from planspan.core.structures.tasks import TaskGraph, step_nodes

# Comparing a name with every action of a huge plan would take too long.
_MOST_COMPARED = 5000


class Names:
    """The steps of a plan, by number from 1 and by name."""

    def __init__(self, actions: Sequence[Action], graph: TaskGraph) -> None:
        self._steps = [step.task for step in step_nodes(graph)]
        self._labels: dict[int, str] = {}
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for number, index in enumerate(self._steps, 1):
            name = graph.tasks[index].name
            shown = str(actions[number - 1]) if actions else name
            self._labels[index] = f"step {number} {shown}" if actions else f"step {number}"
            if shown is not None:
                self._loose[_loosely(shown)].append(index)
            if name is not None and not actions:
                self._exact[name].append(index)
                self._labels[index] = f"'{name}'"

    def label(self, index: int) -> str:
        """What to call the step whose task is at this position of the graph."""
        return self._labels[index]

    def matches(self, action: object) -> Sequence[int]:
        """The positions of the tasks that `action` may mean, in the plan's order."""
        if isinstance(action, bool) or not isinstance(action, str | numbers.Integral):
            raise PlanspanError(f"an action is a step number or a name, not {action!r:.60}")
        text = str(action)
        if found := self._exact.get(text) or self._loose.get(_loosely(text)):
            return found
        if isinstance(action, str) and not (text.isdecimal() and len(text) < 20):
            hint = suggestion(_loosely(text), list(self._loose)[:_MOST_COMPARED])
            raise PlanspanError(f"the plan has no action '{text:.80}'{hint}")
        if not 1 <= int(text) <= len(self._steps):
            raise PlanspanError(f"there is no step {text:.20}: the plan has {len(self._steps)}")
        return [self._steps[int(text) - 1]]


def _loosely(name: str) -> str:
    """The name without what planners vary: letter case, brackets, `!` and spacing."""
    return " ".join(name.lower().replace("(", " ").replace(")", " ").split()).lstrip("!")
