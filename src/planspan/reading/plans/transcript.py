"""Collects the plans of a file, and holds them against what the planner said about them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from planspan.core.errors import PlanspanError
from planspan.core.printed import Action, Layout
from planspan.reading.names import object_name
from planspan.reading.plans.hierarchical import read_hierarchical
from planspan.reading.plans.jshop2 import read_jshop2
from planspan.reading.plans.sections import Section, sections
from planspan.reading.plans.sequential import (
    check_neighbour,
    is_broken_step,
    read_steps,
    with_ending_noted,
)
from planspan.reading.plans.shop import read_shop
from planspan.reading.plans.syntax import Found
from planspan.reading.text import Source

_PROBLEM = re.compile(r"problem\s+(?:#<\S+\s+)?([^\s>]+)", re.IGNORECASE)
_TOTAL = re.compile(r"totals:.*\s+(\d+)", re.IGNORECASE)
_UNIT_COST = re.compile(r"=\s*(\d{1,9})\s*\(unit cost\)", re.IGNORECASE)
_NO_COST = re.compile(r"=\s*0\s*\(")
_PLAN_COST = re.compile(r"plan[ \t]+cost:", re.IGNORECASE)
_MARKED_STEP = re.compile(r"\d|\([^\s()!]*!")
_FRAMED = frozenset({"jshop2", "hierarchical", "ruled", "printed", "value"})
_OUTCOMES = _FRAMED | {"step", "run"}
_EDGES = frozenset({"heading", "run", "count", "defining"})


@dataclass
class Search:
    """One call of the planner: the number of plans it `announced`, and those it printed."""

    line: int
    problem: str | None = None
    announced: int | None = None
    plans: list[Found] = field(default_factory=list)
    # For each sequence of steps, where it stands in `plans` and how often each form has shown it.
    _positions: dict[tuple[Action, ...], list[int]] = field(
        default_factory=lambda: defaultdict(list)
    )
    _shown: Counter[tuple[str, tuple[Action, ...]]] = field(default_factory=Counter)

    def add_once(self, plan: Found, form: str) -> None:
        """Adds a plan that SHOP may print, return as a list and return as a tree.

        The fullest form is kept. Equal plans in the same form are different plans.
        """
        steps = _visible_steps(plan)
        positions, repeat = self._positions[steps], self._shown[form, steps]
        self._shown[form, steps] += 1
        if repeat == len(positions):
            positions.append(len(self.plans))
            self.plans.append(plan)
        else:
            kept = self.plans[positions[repeat]]
            self.plans[positions[repeat]] = max(
                kept, plan, key=lambda found: (found.hierarchy is not None, len(found.actions))
            )

    def named_plans(self) -> Iterator[tuple[str | None, Found]]:
        """Plans beyond those announced come from a later, silent call on an unknown problem."""
        for index, plan in enumerate(self.plans):
            is_announced = self.announced is None or index < self.announced
            yield (self.problem if is_announced else None), plan

    def has_shown(self, plan: Found) -> bool:
        return bool(self._positions.get(_visible_steps(plan)))


def _visible_steps(plan: Found) -> tuple[Action, ...]:
    return tuple(action for action in plan.actions if not action.internal)


def read_searches(source: Source) -> list[Search]:
    """Every search that printed a plan or said that it found none."""
    parts = _without_asides(source, list(sections(source)))
    _check_frames(source, parts)
    _check_ending(source, parts)
    has_frames = any(part.kind in _FRAMED for part in parts)
    defined = [part for part in parts if part.kind == "defining"]
    only_problem = _problem_name(source, defined[0]) if len(defined) == 1 else None
    # NIL is the value of many Lisp calls, so it means "no plan" only where nothing else speaks.
    nil_counts = not any(part.kind in _OUTCOMES for part in parts)
    searches = [Search(1, only_problem)]
    for index, part in enumerate(parts):
        search, text = searches[-1], source.text[part.start : part.end]
        if part.kind == "count":
            searches.append(Search(part.line, announced=int(text.split()[0])))
        elif part.kind == "run" and (total := _TOTAL.search(text)):
            problem = _problem_name(source, part) or only_problem
            searches.append(Search(part.line, problem, int(total[1])))
        elif part.kind == "nothing" and search.announced is None:
            if nil_counts or text.strip().lower() != "nil":
                searches += [Search(part.line, search.problem, 0), Search(part.line)]
        elif part.kind in ("printed", "value"):
            for plan in read_shop(source, part):
                is_returned_tree = part.kind == "value" and plan.hierarchy
                search.add_once(plan, "tree" if is_returned_tree else part.kind)
        elif part.kind == "step":
            search.plans += _step_plans(source, parts, index, search, has_frames)
        elif part.kind == "cost" and _is_empty_plan(text, parts, index):
            search.plans.append(Found((), layout=Layout.SEQUENTIAL))
        elif part.kind in _FRAMED:
            search.plans += _framed_plans(source, part)
    searches = _joined(searches)
    for search in searches:
        _check_count(source, search)
    return searches


def _problem_name(source: Source, part: Section) -> str | None:
    name = _PROBLEM.search(source.text[part.start : part.end].partition("\n")[0])
    return object_name(name[1]) if name else None


def _is_empty_plan(cost: str, parts: list[Section], index: int) -> bool:
    """Fast Downward prints an empty plan as its cost line alone."""
    return bool(_NO_COST.search(cost)) and (index == 0 or parts[index - 1].kind != "step")


def _framed_plans(source: Source, part: Section) -> list[Found]:
    text = source.text
    if part.kind == "hierarchical":
        return [read_hierarchical(source, part)]
    if part.kind == "jshop2":
        heading = _PLAN_COST.search(text, part.start)
        return [read_jshop2(source, part._replace(start=heading.start() if heading else 0))]
    first, last = text.index("\n", part.start), text.rindex("\n", 0, part.end)
    return read_steps(source, part._replace(start=first, end=last))


def _without_asides(source: Source, parts: list[Section]) -> list[Section]:
    """Turns remarks in parentheses into noise, if nothing in the file suggests a list of steps."""
    text = source.text
    may_end_in_plan = not any(part.kind in _FRAMED for part in parts)
    for index, part in enumerate(parts):
        if part.kind == "cost":
            return parts
        if part.kind != "step":
            continue
        around = parts[max(0, index - 1) : index + 2]
        if (
            _MARKED_STEP.match(text, part.start)
            or "\n" in text[part.start : part.end]
            or (may_end_in_plan and part is parts[-1])
            or any(p.kind == "noise" and is_broken_step(text[p.start : p.end]) for p in around)
        ):
            return parts
    return [part._replace(kind="noise") if part.kind == "step" else part for part in parts]


def _step_plans(
    source: Source, parts: list[Section], index: int, search: Search, has_frames: bool
) -> list[Found]:
    """The plans of a run of steps, which must not be a piece of something longer."""
    part = parts[index]
    plans = read_steps(source, part)
    before, after = parts[max(0, index - 1) : index], parts[index + 1 : index + 2]
    for neighbour in (*before, *after):
        if neighbour.kind == "noise":
            check_neighbour(source, part, plans[0 if neighbour in before else -1], neighbour)
    if after and after[0].kind == "cost":
        _check_cost(source, after[0], plans[-1])
        return plans
    if all(map(search.has_shown, plans)):
        return []
    if has_frames:
        raise source.error("this step stands outside any plan: the output is damaged", part.line)
    for position in range(index + 1, len(parts)):
        if parts[position].kind in _EDGES:
            break
        if parts[position].kind in ("step", "cost"):
            cause = "damaged line in a plan: this is not a step, yet the plan goes on below"
            raise source.error(cause, after[0].line)
    if after and after[0].kind == "noise":
        plans[-1] = with_ending_noted(source, plans[-1], after[0])
    return plans


def _check_cost(source: Source, cost: Section, plan: Found) -> None:
    unit = _UNIT_COST.search(source.text, cost.start, cost.end)
    if unit and int(unit[1]) != len(plan.actions):
        cause = (
            f"the plan has {len(plan.actions)} steps, but its unit cost is {unit[1]}: it is "
            f"damaged; if it was edited on purpose, remove this line"
        )
        raise source.error(cause, cost.line)


def _check_frames(source: Source, parts: list[Section]) -> None:
    """What opens around a plan must close, and what closes must have opened."""
    open_list: Section | None = None
    for part in parts:
        if part.kind == "orphan":
            raise source.error("this belongs to a plan that lacks its opening '==>'", part.line)
        if open_list:
            if part.kind not in ("jshop2", "bracket"):
                raise _unclosed(source, open_list)
            open_list = None if part.kind == "bracket" else open_list
        elif part.kind == "jshop2":
            prefix = _PLAN_COST.split(source.text[part.start : part.start + 220])[0].rstrip()
            open_list = part if prefix == "," or prefix.endswith("[") else None
    if open_list:
        raise _unclosed(source, open_list)


def _check_ending(source: Source, parts: list[Section]) -> None:
    """The file must not stop between the announcement of a plan and the plan."""
    spoken = [part for part in parts if part.kind != "noise"]
    if not spoken:
        return
    last = source.text[parts[-1].start : parts[-1].end].lower()
    if spoken[-1].kind == "jshop2" and "plan cost:".startswith(last[:10]) and "\n" not in last:
        raise source.error("the output is cut off in this line", parts[-1].line)
    if spoken[-1].kind in ("heading", "defining") and spoken[-1] is not parts[0]:
        raise source.error("the output is cut off: no plan follows this line", spoken[-1].line)


def _unclosed(source: Source, opening: Section) -> PlanspanError:
    cause = "the list of plans that opens here is cut off or damaged: it lacks its closing ']'"
    return source.error(cause, opening.line)


def _joined(searches: list[Search]) -> list[Search]:
    """Drops idle searches. SHOP3's stack search prints its plans before its totals."""
    kept: list[Search] = []
    for search in searches:
        early = kept[-1] if kept and kept[-1].announced is None else None
        if early and search.announced == len(early.plans):
            if not search.plans:
                early.announced = search.announced
                continue
            if all(map(search.has_shown, early.plans)):
                kept.pop()
        if search.plans or search.announced is not None:
            kept.append(search)
    return kept


def _check_count(source: Source, search: Search) -> None:
    printed = len(search.plans)
    if search.announced is not None and printed < search.announced:
        hint = "" if printed else ", or was asked for statistics only"
        raise source.error(
            f"the planner reports {search.announced} plan(s) here, but {printed} follow: the "
            f"output is cut off or damaged{hint}",
            search.line,
        )
