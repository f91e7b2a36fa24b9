"""What `rank` prints for a person."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from planspan.report.terminal.printing import counted
from planspan.report.terminal.tables import (
    Cell,
    print_line,
    print_table,
    print_warning,
    sampled_text,
)
from planspan.report.text.labels import plan_names
from planspan.report.text.rounding import number_text, probability_text, time_text
from planspan.scoring.ranking.contest import Ranked

# The screen widths that a table needs, with the median and without it.
_ROOMY = 80
_NARROW = 64


def print_standings(
    console: Console, ranking: Sequence[Ranked], deadline: float, epsilon: float
) -> None:
    """The plans best first, then the ties among them and their warnings."""
    plans = [entry.plan for entry in ranking]
    print_line(console, f"{counted(len(plans), 'plan')}, best first", "bold")
    orders = list(dict.fromkeys(", ".join(plan.order) for plan in plans if plan.order))
    first = ranking[0].result
    facts = [f"order: {orders[0]}"] if len(orders) == 1 else []
    facts += ["certain bounds" if first.guaranteed else sampled_text(first)]
    print_line(console, "; ".join(facts))
    console.print()

    unit = next((plan.time_unit for plan in plans if plan.time_unit), None)
    columns: dict[str, Sequence[Cell]] = {
        "Rank": [str(entry.rank) for entry in ranking],
        "Plan": plan_names(plans),
        f"P(makespan <= {number_text(deadline, unit)})": [
            Text(probability_text(entry.result.probability(deadline), epsilon), "bold")
            for entry in ranking
        ],
    }
    for percent in (50, 95) if console.width >= _ROOMY else (95,):
        columns[f"P{percent} ({unit})" if unit else f"P{percent}"] = [
            time_text(entry.result.quantile(percent / 100), None, epsilon) for entry in ranking
        ]
    if len(orders) > 1:
        columns["Order"] = [", ".join(plan.order) for plan in plans]
    titles, rows = list(columns), zip(*columns.values(), strict=True)
    if console.width >= _NARROW:
        print_table(console, rows, titles)
    else:
        for place, name, *figures in rows:
            print_line(console, f"{place}. {name}", "bold")
            print_table(console, zip(titles[2:], figures, strict=True))

    notes, warnings = [*_ties(ranking), *_estimates(ranking, deadline)], list(_warnings(ranking))
    if notes or warnings:
        console.print()
    for note in notes:
        print_line(console, note)
    for warning in warnings:
        print_warning(console, warning)


def _ties(ranking: Sequence[Ranked]) -> Iterator[str]:
    for run in _unseparated_runs(ranking):
        everyone = len(run) == len(ranking)
        who = f"All {len(run)} plans" if everyone and len(run) > 2 else _ranks(run).capitalize()
        score = run[0].tied_at
        if score is not None and all(entry.tied_at == score for entry in run):
            yield (
                f"{who} score {score} and cannot be told apart at this deadline, "
                "so they are ordered by P95."
            )
        elif not run[0].result.guaranteed:
            yield "Sampled plans cannot be told apart with certainty; this order is an estimate."
        elif len(run) == 2:
            yield f"{who} cannot be told apart: their intervals overlap."
        else:
            yield f"{who} cannot be told apart from their neighbours: their intervals overlap."


def _unseparated_runs(ranking: Sequence[Ranked]) -> Iterator[Sequence[Ranked]]:
    """Stretches of two or more plans, each not certainly better than the next."""
    cuts = [0, *(entry.rank for entry in ranking if entry.separated), len(ranking)]
    return (ranking[start:end] for start, end in itertools.pairwise(cuts) if end - start > 1)


def _estimates(ranking: Sequence[Ranked], deadline: float) -> Iterator[str]:
    for entry in ranking:
        if (estimate := entry.result.estimate) is not None:
            figure = probability_text(estimate.probability(deadline), estimate.epsilon)
            yield f"Estimate for rank {entry.rank}, {sampled_text(estimate)}: {figure}"


def _warnings(ranking: Sequence[Ranked]) -> Iterator[str]:
    """Each warning once, with the plans it is about unless that is all of them."""
    concerned = defaultdict(list)
    for entry in ranking:
        for warning in dict.fromkeys(entry.result.warnings):
            concerned[warning].append(entry)
    for warning, entries in concerned.items():
        yield warning if len(entries) == len(ranking) else f"{_ranks(entries)}: {warning}"


def _ranks(entries: Sequence[Ranked]) -> str:
    *others, last = (str(entry.rank) for entry in entries)
    if len(others) > 1 and entries[-1].rank - entries[0].rank == len(others):
        return f"ranks {others[0]} to {last}"
    return f"ranks {', '.join(others)} and {last}" if others else f"rank {last}"
