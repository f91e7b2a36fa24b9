"""Gathers the renderings of each plan of a run, and makes one plan of them."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from planspan.core.printed import Action
from planspan.reading.plans.blocks import Prompt, Rendering
from planspan.reading.plans.reconciling.planner_runs import Entry, Run

Key: TypeAlias = tuple[str, ...]


def step_key(action: Action) -> str:
    """What all renderings of a step share: some lose the marks of strings and keywords."""
    return str(action).replace(":", "")


def plan_key(plan: Rendering) -> Key:
    """What all renderings of a plan share: some leave out the `!!` steps."""
    return tuple(step_key(action) for action in plan.actions if not action.internal)


@dataclass(eq=False, slots=True)
class Account:
    """All that was printed of one plan. It first showed at `prompt`, and `rank` sorts by that."""

    renderings: list[Rendering]
    rank: tuple[int, int]
    prompt: Prompt | None
    problem: str | None
    is_tree_only: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def line(self) -> int:
        return min(rendering.line for rendering in self.renderings)

    @property
    def fullest(self) -> Rendering:
        return max(self.renderings, key=_fullness)

    def plan(self) -> Rendering:
        """The fullest rendering that has a tree, if any has, with what the others add to it."""
        if len(self.renderings) == 1:
            return self.renderings[0].warned(*self.warnings)
        base = max(self.renderings, key=lambda one: (one.hierarchy is not None, _fullness(one)))
        exact = max(self.renderings, key=lambda one: one.is_exact)
        spelled, costed = _visible(exact), _visible(self.fullest)
        actions = tuple(
            action
            if action.internal
            else replace(action, arguments=next(spelled).arguments, cost=next(costed).cost)
            for action in base.actions
        )
        planner = next((one.planner for one in self.renderings if one.planner), None)
        warnings = [text for one in self.renderings for text in one.warnings] + self.warnings
        return base._replace(actions=actions, planner=planner, warnings=tuple(warnings))


def _fullness(plan: Rendering) -> tuple[int, bool, bool]:
    return len(plan.actions), any(a.cost is not None for a in plan.actions[:1]), plan.is_exact


def _visible(plan: Rendering) -> Iterator[Action]:
    return (action for action in plan.actions if not action.internal)


class Ledger:
    """The accounts of one run. A form that shows a plan for the nth time shows its nth copy."""

    def __init__(self, run: Run, may_repeat: bool) -> None:
        self.accounts: list[Account] = []
        self.by_key: dict[Key, list[Account]] = defaultdict(list)
        self._run, self._may_repeat = run, may_repeat
        self._entered = itertools.count()
        self._shown: Counter[tuple[str, int, Key]] = Counter()

    def enter(self, plan: Rendering, entry: Entry) -> Account:
        assert entry.listing
        account = Account(
            [plan], (entry.line, next(self._entered)), entry.prompt, self._run.problem
        )
        if self._may_repeat:
            key = plan_key(plan)
            # A command that is no search can only show again what has been found. A search would
            # have shown in the command's text, or else by counting its plans as this one did.
            prompt = entry.prompt
            typed = prompt.line if prompt and (prompt.text or self._run.count) else 0
            copies, shown = self.by_key[key], (entry.listing.form, typed, key)
            self._shown[shown] += 1
            if self._shown[shown] <= len(copies):
                earlier = copies[self._shown[shown] - 1]
                earlier.renderings.append(plan)
                earlier.rank = min(earlier.rank, account.rank)
                return earlier
            copies.append(account)
        self.accounts.append(account)
        return account
