"""`--report`: one page that needs no network, no script and no other file."""

from collections.abc import Callable, Sequence
from importlib import resources
from xml.etree.ElementTree import Element

from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.report.charts.markup import element, to_html
from planspan.report.html.comparison_sections import comparison_sections
from planspan.report.html.plan_sections import band_section, detail_sections
from planspan.report.html.verdict_sections import best_section, verdict_section
from planspan.report.terminal.printing import counted
from planspan.report.text.labels import plan_names
from planspan.report.text.summaries import as_shown
from planspan.scoring.criticality import explanation
from planspan.scoring.ranking.candidates import Goal

# Each plan shown in detail is sampled and drawn, which takes time and space.
_MOST_DETAILED = 8


def report_html(
    entries: Sequence[tuple[Plan, Result]],
    deadlines: Sequence[float],
    threshold: float | None = None,
    *,
    ranked: bool = True,
    levels: Sequence[float] = (),
    explain: Callable[[Plan], explanation.Explanation] | None = None,
) -> str:
    """The page for one plan or several. Several are best first, unless not `ranked`.

    By default each plan is explained at the first deadline, with the usual speed-up and runs.
    """

    def details(plan: Plan, result: Result, heading: str) -> list[Element]:
        why = explain(plan) if explain else explanation.explain(plan, *deadlines[:1])
        return detail_sections(plan, result, why, deadlines, heading)

    entries = [(plan, as_shown(result)) for plan, result in entries]
    names, goal = plan_names([plan for plan, _ in entries]), Goal(tuple(deadlines), tuple(levels))
    if len(entries) == 1:
        plan, result = entries[0]
        sections = [
            verdict_section(result, goal, threshold),
            band_section(result, deadlines, threshold),
            *details(plan, result, "h2"),
        ]
        return _page(names[0], sections)
    results = [result for _, result in entries]
    sections = [
        best_section(results, names, goal, threshold, ranked),
        *comparison_sections(results, names, deadlines, threshold),
        _each_plan([details(*entry, "h3") for entry in entries[:_MOST_DETAILED]], names),
    ]
    return _page(counted(len(entries), "plan"), sections)


def _each_plan(detailed: Sequence[Sequence[Element]], names: Sequence[str]) -> Element:
    section = element("section", element("h2", "Each plan"), id="plans")
    for place, details in enumerate(detailed):
        summary = element("summary", f"{place + 1}. {names[place]}")
        opened = None if place else ""
        section.append(element("details", summary, *details, class_="plan", open=opened))
    if len(names) > len(detailed):
        note = f"Only the first {_MOST_DETAILED} are shown in detail. Analyze another on its own."
        section.append(element("p", note, class_="note"))
    return section


def _page(title: str, sections: Sequence[Element]) -> str:
    style = Element("style")
    style.text = resources.files(__package__).joinpath("page.css").read_text("utf-8")
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", http_equiv="Content-Security-Policy", content=policy),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("title", f"{title} · planspan"),
        style,
    )
    body = element("body", element("main", element("h1", title), *sections))
    return f"<!doctype html>\n{to_html(element('html', head, body, lang='en'))}\n"
