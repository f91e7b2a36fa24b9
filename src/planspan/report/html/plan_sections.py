"""The sections of the page that are about one plan."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element

from planspan.core.plans import Plan, activities_of
from planspan.core.results import Result
from planspan.report.charts.figures import band_figure
from planspan.report.charts.markup import Content, element, table
from planspan.report.charts.timeline_chart import timeline_chart
from planspan.report.html.pieces import band_pictures, captioned, figures_table, sampled_tag
from planspan.report.terminal.criticality import advice, key, listings
from planspan.report.terminal.printing import counted
from planspan.report.text.labels import misses_tree, share_text
from planspan.report.text.summaries import accuracy_text
from planspan.report.text.tree_rows import MAX_INDENT, NO_TREE, Row, has_tree, outline
from planspan.scoring.criticality.explanation import Explanation
from planspan.scoring.criticality.steps import sampled_schedule, steps_of

_MOST_ROWS = 5000
# A longer tree starts folded below its top-level tasks.
_UNFOLDED_ROWS = 60
_RULES = {
    "resources": "an action waits for the previous one that holds an object it holds",
    "hierarchy": "an action waits for what the task tree orders before it",
    "causal": "an action, or its start or end, waits for earlier ones that conflict on a fact",
    "printed": "an action waits for every action that had ended when it started, as printed",
    "sequential": "an action waits for the previous one",
}


def band_section(result: Result, deadlines: Sequence[float], threshold: float | None) -> Element:
    figure = band_figure([result], deadlines)
    picture = captioned(band_pictures(figure, threshold), figure.caption)
    return element("section", element("h2", "When it finishes"), picture, id="band")


def detail_sections(
    plan: Plan,
    result: Result,
    explanation: Explanation,
    deadlines: Sequence[float],
    heading: str = "h2",
) -> list[Element]:
    """The timelines, what decides the makespan, the tree and the assumptions."""

    def section(name: str, title: str, parts: Iterable[Content], sampled: bool = False) -> Element:
        tag = sampled_tag() if sampled else None
        return element("section", element(heading, f"{title} ", tag), *parts, class_=name)

    assumptions = section("assumptions", "Assumptions", [table((), _assumptions(plan, result))])
    if not explanation.actions:
        empty = element("p", "The plan has no action that takes time, so its makespan is 0.")
        return [section("tree", "Plan", [empty]), assumptions]
    critical = {action.step: action.critical for action in explanation.actions}
    return [
        section("timelines", "Timelines", [_timelines(plan, critical, deadlines)], sampled=True),
        section("explanation", "What decides the makespan", _reasons(explanation), sampled=True),
        section("tree", "Plan tree" if has_tree(plan) else "Steps", _tree(plan, critical)),
        assumptions,
    ]


def _timelines(
    plan: Plan, critical: Mapping[int | None, float], deadlines: Sequence[float]
) -> Element:
    schedule = sampled_schedule(steps_of(plan))
    pictures, colours, left_out = timeline_chart(plan, schedule, critical, deadlines)
    caption = (
        f"From {schedule.runs:,} sampled runs. A bar runs from a step's median start to its median "
        "end, and is the more solid the more often the step is on a longest path. The shadow "
        "beneath spans the 5th to the 95th percentile of its end; the whisker does so for the end "
        "of the whole lane. With a mouse, point at a bar for its figures."
    )
    if left_out:
        caption += f" Not drawn, for lack of room: {counted(left_out, 'step')}."
    return captioned(pictures, caption, colours.items() if activities_of(plan).actions else ())


def _reasons(explanation: Explanation) -> list[Element]:
    parts = [element("p", sentence) for sentence in advice(explanation)]
    for head, rows, note in listings(explanation):
        parts.append(figures_table(head, rows))
        if note:
            parts.append(element("p", note, class_="note"))
    note = f"From {explanation.runs:,} sampled runs. {key(explanation)}"
    return [*parts, element("p", note, class_="note")]


def _tree(plan: Plan, critical: Mapping[int | None, float]) -> list[Element]:
    remaining = outline(plan)
    rows = list(itertools.islice(remaining, _MOST_ROWS))
    trail = [element("div", class_="outline")]
    for row in rows:
        # Browsers cap the nesting of elements, so rows below `MAX_INDENT` stand side by side.
        del trail[min(row.depth, MAX_INDENT) + 1 :]
        words = _row_words(row, critical.get(row.step, 0.0))
        if row.step is None and row.depth < MAX_INDENT:
            opened = "" if len(rows) <= _UNFOLDED_ROWS or row.depth != 1 else None
            trail.append(element("details", element("summary", *words), open=opened))
            trail[-2].append(trail[-1])
        else:
            trail[-1].append(element("div", *words))
    notes = [NO_TREE] if misses_tree(plan) else []
    if left_out := sum(1 for _ in remaining):
        notes.append(f"Not shown: {counted(left_out, 'more row')}. `planspan show` prints all.")
    return [trail[0], *(element("p", note, class_="note") for note in notes)]


def _row_words(row: Row, critical: float) -> list[Content]:
    depth = f"[depth {row.depth}] " if row.depth > MAX_INDENT else ""
    lead = depth + (f"{row.step}. " if row.step else "")
    share = f"critical in {share_text(critical)} of sampled runs"
    return [
        element("span", lead) if lead else None,
        f"{row.label} ",
        element("span", f"{row.note} ") if row.note else None,
        element("em", share) if critical else None,
    ]


def _assumptions(plan: Plan, result: Result) -> list[tuple[str, str]]:
    rules = [f"{rule}: {_RULES[rule]}" if rule in _RULES else rule for rule in plan.order]
    return [
        (
            "plan",
            f"{plan.source}, plan {plan.index}, {counted(plan.timed_actions, 'timed action')}",
        ),
        *(("order", rule) for rule in rules),
        *activities_of(plan).assumptions,
        ("durations", "independent, unless tied by a scenario or by same_as"),
        ("start times", "each action starts as soon as what it waits for allows"),
        ("deadline", "finishing exactly at the deadline meets it"),
        ("method", f"{result.method}; {accuracy_text(result)}"),
    ]
