"""What `planspan show` prints for one plan."""

from collections.abc import Iterator

from rich.console import Console
from rich.text import Text

from planspan.core.plans import Plan, activities_of
from planspan.report.terminal.printing import counted, plain
from planspan.report.terminal.status_line import working
from planspan.report.terminal.timelines import chart_lines, step_lines
from planspan.report.terminal.tree_view import tree_lines
from planspan.report.text.labels import misses_tree, spread_text
from planspan.report.text.tree_rows import NO_TREE, has_tree, outline
from planspan.scoring.criticality.steps import sampled_schedule, steps_of

_WIDEST = 120


def print_overview(console: Console, plan: Plan, tree: bool, timelines: bool) -> None:
    """Print the tree, the timelines or both. With neither asked for, the plan decides."""
    if not (tree or timelines):
        tree = has_tree(plan) or not activities_of(plan).actions
        timelines = not tree
    with working(f"laying out {plan.source}"):
        lines = list(_lines(plan, tree, timelines, console))
    for line in lines:
        if console.is_terminal:
            console.print(line, soft_wrap=True)
        else:
            print(line.plain, file=console.file)  # many times faster, and a pipe gets no style


def _lines(plan: Plan, tree: bool, timelines: bool, console: Console) -> Iterator[Text]:
    title = f"{plain(plan.source)}, plan {plan.index}"
    yield Text.assemble((title, "bold"), f": {counted(plan.timed_actions, 'timed action')}")
    ascii_only = not console.encoding.startswith("utf")
    order = f"order {', '.join(plan.order)}" if plan.order else "the order of the file"
    if tree:
        yield from tree_lines(outline(plan), ascii_only)
        if misses_tree(plan):
            yield Text(f"Steps wait for each other by {order}. {NO_TREE}", "dim")
    if timelines and plan.timed_actions:
        schedule = sampled_schedule(steps_of(plan))
        unit = f" in {plan.time_unit}" if plan.time_unit else ""
        yield Text()
        yield Text(
            f"Sampled from {schedule.runs:,} runs with {order}. Times{unit}: median (5% to 95%)."
        )
        yield Text(f"Makespan {spread_text(schedule.makespan)}")
        yield Text()
        yield from chart_lines(schedule, min(console.width, _WIDEST), ascii_only)
        yield from step_lines(schedule)
