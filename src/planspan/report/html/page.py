"""`--report`: one page that needs no network, no script and no other file."""

import os
from collections.abc import Sequence
from importlib import resources
from xml.etree.ElementTree import Element

from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.report.charts.markup import element, to_html
from planspan.report.export.atomic_files import write_atomically
from planspan.report.html.comparison_sections import comparison_sections
from planspan.report.html.plan_sections import band_section, detail_sections, verdict_section
from planspan.report.terminal.printing import counted
from planspan.report.text.labels import plan_names

# Each plan shown in detail is sampled and drawn, which takes time and space.
_MOST_DETAILED = 8


def save_report(
    path: str | os.PathLike[str],
    entries: Sequence[tuple[Plan, Result]],
    deadlines: Sequence[float],
    threshold: float | None = None,
    *,
    ranked: bool = True,
) -> None:
    """Write the page for one plan or several. Several are best first, unless not `ranked`."""
    write_atomically(path, report_html(entries, deadlines, threshold, ranked=ranked).encode())


def report_html(
    entries: Sequence[tuple[Plan, Result]],
    deadlines: Sequence[float],
    threshold: float | None = None,
    *,
    ranked: bool = True,
) -> str:
    names = plan_names([plan for plan, _ in entries])
    if len(entries) == 1:
        plan, result = entries[0]
        sections = [
            verdict_section(result, deadlines, threshold),
            band_section(result, deadlines, threshold),
            *detail_sections(plan, result, deadlines),
        ]
        return _page(names[0], sections)
    sections = comparison_sections(entries, names, deadlines, threshold, ranked)
    sections.append(_each_plan(entries, names, deadlines))
    return _page(counted(len(entries), "plan"), sections)


def _each_plan(
    entries: Sequence[tuple[Plan, Result]], names: Sequence[str], deadlines: Sequence[float]
) -> Element:
    section = element("section", element("h2", "Each plan"), id="plans")
    for place, (plan, result) in enumerate(entries[:_MOST_DETAILED]):
        details = detail_sections(plan, result, deadlines, heading="h3")
        summary = element("summary", f"{place + 1}. {names[place]}")
        opened = None if place else ""
        section.append(element("details", summary, *details, class_="plan", open=opened))
    if len(entries) > _MOST_DETAILED:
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
