"""What `rank` prints for a person."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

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


def print_standings(
    console: Console, ranking: Sequence[Ranked], goal: Goal, epsilon: float
) -> None:
    """The plans best first, then the ties among them and their warnings."""
    ranking = [replace(entry, result=as_shown(entry.result)) for entry in ranking]
    plans, results = [entry.plan for entry in ranking], [entry.result for entry in ranking]
    unit = next((plan.time_unit for plan in plans if plan.time_unit), None)
    print_line(
        console, f"{counted(len(plans), 'plan')}, best first{_criterion(goal, unit)}", "bold"
    )
    orders = list(dict.fromkeys(", ".join(plan.order) for plan in plans if plan.order))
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
    titles = [f"P(makespan <= {number_text(deadline, unit)})" for deadline in goal.deadlines]
    titles += [level_name(level) + (f" ({unit})" if unit else "") for level in levels]
    decisive = 0 if goal.deadlines else levels.index(goal.level)

    def figures(result: Result) -> list[Cell]:
        texts = [probability_text(result.probability(time), epsilon) for time in goal.deadlines]
        texts += [time_text(result.quantile(level), None, epsilon) for level in levels]
        return [Text(text, "bold") if i == decisive else text for i, text in enumerate(texts)]

    rows: list[list[Cell]] = []
    for entry, name in zip(ranking, plan_names(plans), strict=True):
        lead: list[Cell] = [str(entry.rank), name]
        order = [", ".join(entry.plan.order)] * (len(orders) > 1)
        for basis, result in ("estimate", entry.result.estimate), ("certain", entry.result):
            if result is not None:
                rows.append([*lead, *[basis] * bool(estimate), *figures(result), *order])
                lead = ["", ""]
    _print_rows(
        console, rows, [*["Basis"] * bool(estimate), *titles, *["Order"] * (len(orders) > 1)]
    )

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


def _print_rows(console: Console, rows: Sequence[Sequence[Cell]], titles: Sequence[str]) -> None:
    """A table or, where its figures would be folded, a paragraph for each plan."""
    columns = list(zip(["Rank", "Plan", *titles], *rows, strict=True))
    needed = sum(2 + max(map(len, column)) for column in columns[2:]) + _NAME_ROOM
    if console.width >= max(needed, _NARROW):
        print_table(console, rows, ["Rank", "Plan", *titles])
        return
    for place, name, *figures in rows:
        if place:
            print_line(console, f"{place}. {name}", "bold")
        print_table(console, zip(titles, figures, strict=True))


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
