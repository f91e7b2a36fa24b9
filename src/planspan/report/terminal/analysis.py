"""What `analyze` prints for a person."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from planspan.core.bands import Interval
from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.report.terminal.printing import counted
from planspan.report.terminal.tables import (
    Cell,
    print_line,
    print_table,
    print_warning,
    sampled_text,
)
from planspan.report.text.rounding import number_text, probability_ends, probability_text
from planspan.report.text.summaries import as_shown, key_figures

_QUANTITIES = {None: "makespan", "memory": "peak memory", "cost": "cost"}
_VERDICTS = {
    "meets": ("meets {}", "green"),
    "misses": ("misses {}", "red"),
    "undecided": ("undecided against {}", "yellow"),
}


def print_analysis(
    console: Console,
    plan: Plan,
    result: Result,
    deadlines: Sequence[float],
    threshold: float | None = None,
    resource: str | None = None,
    plans_in_file: int = 1,
    levels: Sequence[float] = (),
) -> None:
    """One plan's figures. With a `resource`, the `deadlines` are limits on its use.

    Where the bounds stayed wide, the estimate comes first.
    """
    result = as_shown(result)
    which = f", plan {plan.index} of {plans_in_file}" if plans_in_file > 1 else ""
    print_line(console, plan.source + which, "bold")
    facts = [counted(plan.timed_actions, "timed action")]
    facts += [f"order: {', '.join(plan.order)}"] if plan.order else []
    if result.estimate is None:
        facts += ["certain bounds" if result.guaranteed else sampled_text(result)]
    print_line(console, "; ".join(facts))
    console.print()
    quantity = _QUANTITIES[resource]
    if result.estimate is not None:
        print_line(console, f"Estimate, {sampled_text(result.estimate)}:", "bold")
        print_table(console, _rows(result.estimate, deadlines, None, quantity, levels))
        console.print()
        print_line(console, "Certain bounds:", "bold")
    print_table(console, _rows(result, deadlines, threshold, quantity, levels))
    warnings = [*result.warnings, *_doubts(result, deadlines, threshold)]
    if warnings:
        console.print()
    for warning in warnings:
        print_warning(console, warning)


def cdf_lines(result: Result) -> Iterator[str]:
    """The band as tab-separated steps, leaving out those too small to show in the rounded ends."""
    yield "time\tlower\tupper"
    band, last = result.cdf, None
    for time, lower, upper in zip(band.time, band.lower, band.upper, strict=True):
        ends = probability_ends(Interval(lower, upper), result.epsilon)
        if ends != last:
            yield "\t".join((number_text(time), *ends))
        last = ends


def _rows(
    result: Result,
    deadlines: Sequence[float],
    threshold: float | None,
    quantity: str,
    levels: Sequence[float],
) -> Iterator[Sequence[Cell]]:
    for deadline in deadlines:
        row: list[Cell] = [
            f"P({quantity} <= {number_text(deadline, result.time_unit)})",
            Text(probability_text(result.probability(deadline), result.epsilon, threshold), "bold"),
        ]
        if threshold is not None:
            wording, colour = _VERDICTS[result.verdict(deadline, threshold)]
            row.append(Text(wording.format(number_text(threshold)), f"bold {colour}"))
        yield row
    yield from key_figures(result, levels)


def _doubts(result: Result, deadlines: Sequence[float], threshold: float | None) -> Iterator[str]:
    """Why a verdict is undecided, unless the result's own warnings say so."""
    if threshold is None or all(result.verdict(t, threshold) != "undecided" for t in deadlines):
        return
    if not result.guaranteed:
        yield "sampling never makes a verdict certain; use --method auto"
    elif result.converged:
        yield "the threshold lies inside the interval; a smaller --epsilon with --focus may decide"
