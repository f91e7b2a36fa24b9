"""The sections of the page that are about one plan."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element

from planspan.core.plans import Plan, activities_of
from planspan.core.results import Result
from planspan.report.charts.band_chart import band_chart
from planspan.report.charts.figures import band_figure
from planspan.report.charts.markup import Content, element, table
from planspan.report.charts.timeline_chart import timeline_chart
from planspan.report.terminal.criticality import advice, key, listings
from planspan.report.terminal.printing import counted
from planspan.report.text.labels import chance_text, share_text
from planspan.report.text.rounding import number_text, percent_text
from planspan.report.text.summaries import accuracy_text, key_figures
from planspan.report.text.tree_rows import MAX_INDENT, NO_TREE, Row, has_tree, outline
from planspan.scoring.criticality.explanation import Explanation, explain
from planspan.scoring.criticality.steps import sampled_schedule, steps_of

_MOST_ROWS = 5000
# A longer tree starts folded below its top-level tasks.
_UNFOLDED_ROWS = 60
_VERDICTS = {
    "meets": "Certainly meets the required {}.",
    "misses": "Certainly misses the required {}.",
    "undecided": "Undecided: the required {} lies within the bounds.",
}
_RULES = {
    "resources": "an action waits for the previous one that holds an object it holds",
    "hierarchy": "an action waits for what the task tree orders before it",
    "causal": "an action waits for earlier ones that it conflicts with on a fact",
    "sequential": "an action waits for the previous one",
}


def verdict_section(result: Result, deadlines: Sequence[float], threshold: float | None) -> Element:
    cards = [_verdict_card(result, deadline, threshold) for deadline in deadlines]
    figures = [
        element("div", element("span", label), element("b", value))
        for label, value in key_figures(result)
    ]
    return element(
        "section",
        element("div", *cards, class_="cards") if cards else None,
        element("div", *figures, class_="figures"),
        element("p", f"{accuracy_text(result).capitalize()}.", class_="note"),
        *warning_lines(result.warnings),
        id="verdict",
    )


def _verdict_card(result: Result, deadline: float, threshold: float | None) -> Element:
    question = f"Probability of finishing by {number_text(deadline, result.time_unit)}"
    verdict = "" if threshold is None else result.verdict(deadline, threshold)
    remarks = []
    if result.confidence is not None:
        remarks.append(f"Sampled, at {percent_text(result.confidence)} confidence.")
        if threshold is not None:
            remarks.append(f"Undecided: a sample cannot certify {number_text(threshold)}.")
    elif threshold is not None:
        remarks.append(_VERDICTS[verdict].format(number_text(threshold)))
    if result.estimate:
        remarks.append(f"Sampled estimate, not a bound: {chance_text(result.estimate, deadline)}.")
    return card(question, chance_text(result, deadline, threshold), " ".join(remarks), verdict)


def card(question: str, answer: str, remark: str, verdict: str) -> Element:
    parts = (
        element("span", question),
        element("b", answer),
        element("p", remark) if remark else None,
    )
    return element("div", *parts, class_=f"card {verdict}".strip())


def warning_lines(warnings: Iterable[str]) -> list[Element]:
    return [element("p", element("b", "Warning: "), text, class_="warning") for text in warnings]


def swatch(colour: str) -> Element:
    return element("i", class_="swatch", style=f"background:{colour}")


def captioned(picture: Element, caption: str, legend: Iterable[tuple[str, str]] = ()) -> Element:
    """A picture, the names of its colours, and a caption."""
    keys = [element("span", swatch(colour), name) for name, colour in legend]
    return element(
        "figure",
        element("div", picture, class_="wide"),
        element("div", *keys, class_="legend") if keys else None,
        element("figcaption", caption),
    )


def band_section(result: Result, deadlines: Sequence[float], threshold: float | None) -> Element:
    figure = band_figure([result], deadlines)
    picture = captioned(band_chart(figure, threshold=threshold), figure.caption)
    return element("section", element("h2", "When it finishes"), picture, id="band")


def detail_sections(
    plan: Plan, result: Result, deadlines: Sequence[float], heading: str = "h2"
) -> list[Element]:
    """The timelines, what decides the makespan, the tree and the assumptions."""

    def section(name: str, title: str, parts: Iterable[Content], sampled: bool = False) -> Element:
        tag = element("span", "sampled", class_="tag") if sampled else None
        return element("section", element(heading, f"{title} ", tag), *parts, class_=name)

    assumptions = section("assumptions", "Assumptions", [table((), _assumptions(plan, result))])
    explanation = explain(plan, deadlines[0] if deadlines else None)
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
    picture, colours, left_out = timeline_chart(plan, schedule, critical, deadlines)
    caption = (
        f"From {schedule.runs:,} sampled runs. A bar runs from a step's median start to its median "
        "end, and is the more solid the more often the step is on a longest path. The shadow "
        "beneath spans the 5th to the 95th percentile of its end; the whisker does so for the end "
        "of the whole lane. Point at a bar for its figures."
    )
    if left_out:
        caption += f" Not drawn, for lack of room: {counted(left_out, 'step')}."
    return captioned(picture, caption, colours.items() if activities_of(plan).actions else ())


def _reasons(explanation: Explanation) -> list[Element]:
    parts = [element("p", sentence) for sentence in advice(explanation)]
    for head, rows, note in listings(explanation):
        parts.append(element("div", table(head, rows, "numbers"), class_="wide"))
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
    notes = [NO_TREE] if activities_of(plan).actions and not has_tree(plan) else []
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
        ("start times", "each action starts as soon as all that it waits for has finished"),
        ("deadline", "finishing exactly at the deadline meets it"),
        ("method", f"{result.method}; {accuracy_text(result)}"),
    ]
