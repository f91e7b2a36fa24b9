"""What `improve` prints for a person."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.improving.improvement import Improvement
from planspan.improving.search.objective import Objective, Score
from planspan.report.terminal.tables import print_line, print_table, print_warning, sampled_text
from planspan.report.text.labels import chance_text, rough_time
from planspan.report.text.rounding import level_name, number_text
from planspan.report.text.summaries import key_figures, pooled_warnings


def progress_text(score: Score, objective: Objective, unit: str) -> str:
    """The best plan so far, by its sampled figures."""
    figures = [f"{level_name(objective.level)} about {rough_time(score.quantile)} {unit}"]
    if objective.deadline is not None:
        figures.insert(0, f"on time in about {1 - score.lateness:.0%} of runs")
    return f"searching; best so far: {', '.join(figures)}"


def print_improvement(
    console: Console,
    found: Improvement,
    objective: Objective,
    deadlines: Sequence[float],
    levels: Sequence[float],
    threshold: float | None,
) -> None:
    """The given plan and the best side by side, the verdict, and what changed."""
    sides = [("best", found.best, found.after)]
    if found.given and found.before:
        sides.insert(0, ("given", found.given, found.before))
    names, plans, results = zip(*sides, strict=True)
    print_line(console, " -> ".join(plan.source for plan in plans), "bold")
    certainty = "certain bounds" if found.after.guaranteed else sampled_text(found.after)
    print_line(console, f"order: {', '.join(found.best.order)}; {certainty}")
    console.print()
    columns = [dict(_figures(*side[1:], deadlines, levels, threshold)) for side in sides]
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    print_table(console, rows, ["", *names])
    console.print()
    console.print(_verdict(found, objective))
    for line in found.changes:
        print_line(console, f"  {line}")
    warnings = pooled_warnings(results, lambda places: ", ".join(names[at] for at in places))
    if warnings or found.warnings:
        console.print()
    for warning in (*warnings, *found.warnings):
        print_warning(console, warning)


def _figures(
    plan: Plan,
    result: Result,
    deadlines: Sequence[float],
    levels: Sequence[float],
    threshold: float | None,
) -> Iterator[tuple[str, str]]:
    for deadline in deadlines:
        verdict = "" if threshold is None else f" ({result.verdict(deadline, threshold)})"
        label = f"P(makespan <= {number_text(deadline, result.time_unit)})"
        yield label, chance_text(result, deadline, threshold) + verdict
    yield from key_figures(result, levels)
    yield "Timed actions", f"{plan.timed_actions:,}"


def _verdict(found: Improvement, objective: Objective) -> Text:
    quantile = level_name(objective.level)
    if found.before is None:
        return Text("Planned from nothing: this is the best plan found.")
    if not found.changes:
        return Text("No better plan was found, so the given plan was written.", "yellow")
    if found.improved:
        gain = f"{quantile} is" if objective.deadline is None else "the probability is"
        side = "lower" if objective.deadline is None else "higher"
        return Text(f"The gain is proved: {gain} certainly {side}.", "bold green")
    if not found.after.guaranteed:
        return Text("The gain is not proved: sampling never makes it certain.", "yellow")
    if Objective(None, objective.level).is_proved_better(found.after, found.before):
        lower = f"{quantile} is certainly lower"
        return Text(f"No gain is proved at the deadline, but {lower}.", "yellow")
    return Text("The gain is not proved: the bounds of the two plans overlap.", "yellow")
