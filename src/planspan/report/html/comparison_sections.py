"""The sections of the page that set several plans side by side."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from planspan.core.bands import Interval
from planspan.core.results import Result
from planspan.report.charts.figures import COLOURS, GREY, band_figure, colour_of
from planspan.report.charts.markup import Content, element, table
from planspan.report.html.pieces import band_pictures, captioned, sampled_tag, swatch
from planspan.report.html.verdict_sections import named
from planspan.report.text.rounding import number_text, time_ends
from planspan.scoring.ranking.leaders import NEGLIGIBLE, Stretch, stretches


def comparison_sections(
    results: Sequence[Result],
    names: Sequence[str],
    deadlines: Sequence[float],
    threshold: float | None,
) -> list[Element]:
    """The bands together, and the deadlines at which the best plan changes."""
    figure = band_figure(results, deadlines)
    found = stretches([result.cdf for result in results], *figure.window)
    legend = list(zip(names, COLOURS, strict=False))
    if len(names) > len(legend):
        legend.append(("others", GREY))
    picture = captioned(band_pictures(figure, threshold, names, found), figure.caption, legend)
    band = element("section", element("h2", "When each plan finishes"), picture, id="band")
    return [band, _changes(found, results, names)]


def _changes(found: Sequence[Stretch], results: Sequence[Result], names: Sequence[str]) -> Element:
    certain = all(result.guaranteed for result in results)
    leaders = [stretch.leader for stretch in found if stretch.leader is not None]
    if not leaders:
        summary = "Over no range of deadlines is one plan shown to beat all the others."
    elif len(set(leaders)) == 1:
        summary = f"In each range where one plan is shown to be best, it is {names[leaders[0]]}."
    else:
        summary = "The best plan depends on the deadline."
    rows = [[_span(stretch, results[0]), _outcome(stretch, results, names)] for stretch in found]
    note = (
        "A plan is named best only where its lower bound is above the upper bound of every other "
        "plan. The ranges span the picture, are rounded inward, and exclude their upper end."
    )
    tag = None if certain else sampled_tag()
    return element(
        "section",
        element("h2", "Where the best plan changes ", tag),
        element("p", summary),
        table(["deadlines", "best plan" if certain else "best plan, as sampled"], rows),
        element("p", note, class_="note"),
        id="changes",
    )


def _span(stretch: Stretch, result: Result) -> str:
    """The stretch rounded inward, since what is said of it must hold for all that is printed."""
    stop, start = time_ends(Interval(stretch.stop, stretch.start), result.epsilon)
    if float(start) >= float(stop):
        start, stop = number_text(stretch.start), number_text(stretch.stop)
    return f"{start} to {stop} {result.time_unit or ''}".strip()


def _outcome(stretch: Stretch, results: Sequence[Result], names: Sequence[str]) -> Content:
    if stretch.leader is not None:
        return element("b", swatch(colour_of(stretch.leader)), names[stretch.leader])
    if stretch.tied_at == 0:
        words = f"undecided: no plan scores above {NEGLIGIBLE}"
    elif stretch.tied_at == 1:
        words = f"undecided: the best score is at least {1 - NEGLIGIBLE}"
    elif len(stretch.contenders) == len(names):
        words = "undecided among all the plans"
    else:
        words = f"undecided among {named(stretch.contenders, names)}"
    return element("span", words, class_="note")
