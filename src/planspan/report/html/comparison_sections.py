"""The sections of the page that set several plans side by side."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from planspan.core.bands import LEAD, Interval
from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.report.charts.band_chart import band_chart
from planspan.report.charts.figures import COLOURS, GREY, band_figure, colour_of
from planspan.report.charts.markup import Content, element, table
from planspan.report.html.plan_sections import captioned, card, swatch, warning_lines
from planspan.report.text.labels import chance_text
from planspan.report.text.rounding import number_text, time_ends
from planspan.report.text.summaries import quantile_text
from planspan.scoring.ranking.leaders import NEGLIGIBLE, Stretch, stretches

_MOST_NAMED = 4


def comparison_sections(
    entries: Sequence[tuple[Plan, Result]],
    names: Sequence[str],
    deadlines: Sequence[float],
    threshold: float | None,
    ranked: bool,
) -> list[Element]:
    """The verdict, the bands together, and the deadlines at which the best plan changes."""
    results = [result for _, result in entries]
    cards = [_best_card(results, names, deadline, threshold, ranked) for deadline in deadlines]
    verdict = element(
        "section",
        element("div", *cards, class_="cards") if cards else None,
        element("div", _standings(results, names, deadlines, threshold, ranked), class_="wide"),
        *warning_lines(_warnings(results, names)),
        id="verdict",
    )
    figure = band_figure(results, deadlines)
    found = stretches([result.cdf for result in results], *figure.window)
    legend = list(zip(names, COLOURS, strict=False))
    if len(names) > len(legend):
        legend.append(("others", GREY))
    picture = captioned(band_chart(figure, names, threshold, found), figure.caption, legend)
    band = element("section", element("h2", "When each plan finishes"), picture, id="band")
    return [verdict, band, _changes(found, results, names)]


def _best_card(
    results: Sequence[Result],
    names: Sequence[str],
    deadline: float,
    threshold: float | None,
    ranked: bool,
) -> Element:
    chances = [result.probability(deadline) for result in results]
    highest = max(chance.lower for chance in chances)
    contenders = [place for place, chance in enumerate(chances) if chance.upper >= highest - LEAD]
    best = 0 if ranked else max(contenders, key=lambda place: chances[place])
    rivals = [place for place in contenders if place != best]
    remarks = [f"Probability {chance_text(results[best], deadline, threshold)}."]
    if not all(result.guaranteed for result in results):
        remarks.append("Sampled, not certain.")
    elif not rivals:
        remarks.append("Certainly higher than that of every other plan.")
    if set(chances) in ({(0, 0)}, {(1, 1)}):
        remarks.append(f"Every plan scores {highest:g}{', so they are ordered by P95' * ranked}.")
    elif rivals:
        remarks.append(f"It cannot be told apart from {_listed(rivals, names)}.")
    verdict = ""
    if threshold is not None:
        verdict = results[best].verdict(deadline, threshold)
        remarks.append(f"Required {number_text(threshold)}: {verdict}.")
    time = number_text(deadline, results[0].time_unit)
    question = f"{'Among the best' if rivals else 'Best'} for a deadline of {time}"
    return card(question, names[best], " ".join(remarks), verdict)


def _standings(
    results: Sequence[Result],
    names: Sequence[str],
    deadlines: Sequence[float],
    threshold: float | None,
    ranked: bool,
) -> Element:
    def chance(result: Result, deadline: float) -> str:
        verdict = "" if threshold is None else f" ({result.verdict(deadline, threshold)})"
        sampled = "" if result.guaranteed else " (sampled)"
        return chance_text(result, deadline, threshold) + sampled + verdict

    unit = results[0].time_unit
    head = [f"probability by {number_text(deadline, unit)}" for deadline in deadlines]
    rows: list[list[Content]] = [
        [
            element("span", swatch(colour_of(place)), f"{place + 1}. {name}"),
            *(chance(result, deadline) for deadline in deadlines),
            *(quantile_text(result, level) for level in (0.5, 0.95)),
        ]
        for place, (name, result) in enumerate(zip(names, results, strict=True))
    ]
    return table(["plan, best first" if ranked else "plan", *head, "P50", "P95"], rows, "numbers")


def _warnings(results: Sequence[Result], names: Sequence[str]) -> list[str]:
    """Each warning once, naming its plans unless it is about all."""
    places: dict[str, list[int]] = {}
    for place, result in enumerate(results):
        for warning in result.warnings:
            places.setdefault(warning, []).append(place)
    return [
        warning if len(about) == len(results) else f"{_listed(about, names)}: {warning}"
        for warning, about in places.items()
    ]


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
    tag = None if certain else element("span", "sampled", class_="tag")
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
        words = f"undecided among {_listed(stretch.contenders, names)}"
    return element("span", words, class_="note")


def _listed(places: Sequence[int], names: Sequence[str]) -> str:
    words = [names[place] for place in places[:_MOST_NAMED]]
    if len(places) > len(words):
        words.append(f"{len(places) - len(words):,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
