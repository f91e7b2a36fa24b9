"""What `rank` prints for a person."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

from planspan.core.results import Result
from planspan.report.terminal.printing import counted
from planspan.report.terminal.tables import (
    Cell,
    print_line,
    print_table,
    print_warning,
    sampled_text,
)
from planspan.report.text.labels import plan_names
from planspan.report.text.rounding import level_name, number_text, probability_text, time_text
from planspan.report.text.summaries import as_shown, pooled_warnings, shown_levels
from planspan.report.text.words import listed
from planspan.scoring.ranking.candidates import QUANTILE, Goal
from planspan.scoring.ranking.contest import Ranked

# The screen widths that a table needs, with the median and without it.
_ROOMY = 80
_NARROW = 64
# The least that the rank and the name take.
_NAME_ROOM = 20


class _Line(NamedTuple):
    rank: str
    name: str
    order: str
    result: Result


def print_standings(
    console: Console, ranking: Sequence[Ranked], goal: Goal, epsilon: float
) -> None:
    """The plans best first, then the ties among them and their warnings."""
    ranking = [replace(entry, result=as_shown(entry.result)) for entry in ranking]
    results = [entry.result for entry in ranking]
    unit = next((result.time_unit for result in results if result.time_unit), None)
    title = f"{counted(len(ranking), 'plan')}, best first{_criterion(goal, unit)}"
    print_line(console, title, "bold")
    orders = list(dict.fromkeys(", ".join(each.plan.order) for each in ranking if each.plan.order))
    estimate = next((result.estimate for result in results if result.estimate), None)
    facts = [f"order: {orders[0]}"] if len(orders) == 1 else []
    if estimate:
        facts.append(f"each estimate is {sampled_text(estimate)}")
    else:
        facts.append("certain bounds" if results[0].guaranteed else sampled_text(results[0]))
    print_line(console, "; ".join(facts))
    console.print()

    levels = shown_levels(goal.levels)
    if console.width < _ROOMY or estimate:
        levels = [level for level in levels if level in (goal.level, *goal.levels)]
    lines = list(_lines(ranking))
    columns: dict[str, Sequence[Cell]] = {
        "Rank": [line.rank for line in lines],
        "Plan": [line.name for line in lines],
    }
    if estimate:
        columns["Basis"] = ["certain" if line.result.guaranteed else "estimate" for line in lines]
    columns |= _figures([line.result for line in lines], goal, levels, unit, epsilon)
    if len(orders) > 1:
        columns["Order"] = [line.order for line in lines]
    _print_columns(console, columns)

    notes = list(_ties(ranking, goal))
    warnings = pooled_warnings(results, lambda places: _ranks([ranking[i] for i in places]))
    if notes or warnings:
        console.print()
    for note in notes:
        print_line(console, note)
    for warning in warnings:
        print_warning(console, warning)


def _criterion(goal: Goal, unit: str | None) -> str:
    """What orders the plans, where the table leaves a doubt."""
    if not goal.deadlines:
        return f" by {level_name(goal.level)}"
    is_plain = len(goal.deadlines) == 1 and not goal.levels
    return "" if is_plain else f" at the deadline {number_text(goal.deadlines[0], unit)}"


def _lines(ranking: Sequence[Ranked]) -> Iterator[_Line]:
    """A plan with an estimate takes two lines, the second for its certain bounds."""
    for entry, name in zip(ranking, plan_names([each.plan for each in ranking]), strict=True):
        estimate, order = entry.result.estimate, ", ".join(entry.plan.order)
        yield _Line(str(entry.rank), name, order, estimate or entry.result)
        if estimate:
            yield _Line("", "", "", entry.result)


def _figures(
    results: Sequence[Result], goal: Goal, levels: Sequence[float], unit: str | None, epsilon: float
) -> dict[str, Sequence[Cell]]:
    """A column for each deadline and level. The one that orders the plans is bold."""
    columns: dict[str, Sequence[Cell]] = {}
    for deadline in goal.deadlines:
        style = "bold" if deadline == goal.deadlines[0] else ""
        columns[f"P(makespan <= {number_text(deadline, unit)})"] = [
            Text(probability_text(each.probability(deadline), epsilon), style) for each in results
        ]
    for level in levels:
        style = "bold" if level == goal.level and not goal.deadlines else ""
        columns[level_name(level) + (f" ({unit})" if unit else "")] = [
            Text(time_text(each.quantile(level), None, epsilon), style) for each in results
        ]
    return columns


def _print_columns(console: Console, columns: Mapping[str, Sequence[Cell]]) -> None:
    """A table or, where its figures would be folded, a paragraph for each plan."""
    titles, rows = list(columns), zip(*columns.values(), strict=True)
    widths = (2 + max(len(title), *map(len, columns[title])) for title in titles[2:])
    if console.width >= max(_NAME_ROOM + sum(widths), _NARROW):
        print_table(console, rows, titles)
        return
    for place, name, *figures in rows:
        if place:
            print_line(console, f"{place}. {name}", "bold")
        print_table(console, zip(titles[2:], figures, strict=True))


def _ties(ranking: Sequence[Ranked], goal: Goal) -> Iterator[str]:
    quantile = level_name(goal.level)
    for run in _unseparated_runs(ranking):
        everyone = len(run) == len(ranking)
        who = f"All {len(run)} plans" if everyone and len(run) > 2 else _ranks(run).capitalize()
        score = run[0].tied_at
        if score is not None and all(entry.tied_at == score for entry in run):
            ends = {end for entry in run for end in entry.result.probability(goal.deadlines[0])}
            yield (
                f"{who} score {'' if ends == {score} else 'about '}{score} and cannot be told "
                f"apart at this deadline, so they are ordered by {quantile}."
            )
        elif not run[0].result.guaranteed:
            yield "Sampled plans cannot be told apart with certainty; this order is an estimate."
        elif not goal.deadlines and _have_one_quantile(run, goal.level):
            yield f"{who} have the same {quantile}, so they are ordered by the mean."
        else:
            whom = "" if len(run) == 2 else " from their neighbours"
            what = "" if goal.deadlines else f"{quantile} "
            bounds = f"their certain {what}intervals overlap, so estimates order them"
            why = (
                bounds if any(e.result.estimate for e in run) else f"their {what}intervals overlap"
            )
            yield f"{who} cannot be told apart{whom}: {why}."


def _have_one_quantile(run: Sequence[Ranked], level: float) -> bool:
    ends = [end for entry in run for end in entry.result.quantile(level)]
    return max(ends) < math.inf and not QUANTILE.exceeds(max(ends), min(ends))


def _unseparated_runs(ranking: Sequence[Ranked]) -> Iterator[Sequence[Ranked]]:
    """Stretches of two or more plans, each not certainly better than the next."""
    cuts = [0, *(entry.rank for entry in ranking if entry.separated), len(ranking)]
    return (ranking[start:end] for start, end in itertools.pairwise(cuts) if end - start > 1)


def _ranks(entries: Sequence[Ranked]) -> str:
    first, last = entries[0].rank, entries[-1].rank
    if len(entries) > 2 and last - first == len(entries) - 1:
        return f"ranks {first} to {last}"
    return f"rank{'s' * (len(entries) > 1)} {listed([str(entry.rank) for entry in entries])}"
