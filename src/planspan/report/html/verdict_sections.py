"""The answer at the top of the page: one plan's figures, or the best of several."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from planspan.core.bands import Interval
from planspan.core.results import Result
from planspan.report.charts.figures import colour_of
from planspan.report.charts.markup import Content, element
from planspan.report.html.pieces import card, figures_table, remark, swatch, warning_lines
from planspan.report.text.labels import chance_text
from planspan.report.text.rounding import level_name, number_text, percent_text
from planspan.report.text.summaries import (
    accuracy_text,
    key_figures,
    pooled_warnings,
    quantile_text,
    shown_levels,
)
from planspan.report.text.words import listed
from planspan.scoring.ranking.candidates import PROBABILITY, QUANTILE, Goal

_MOST_NAMED = 4
_VERDICTS = {
    "meets": "Certainly meets the required {}.",
    "misses": "Certainly misses the required {}.",
    "undecided": "Undecided: the required {} lies within the bounds.",
}


def verdict_section(result: Result, goal: Goal, threshold: float | None) -> Element:
    """Where the bounds stayed wide, each estimate stands above its certain bounds."""
    cards = [_verdict_card(result, deadline, threshold) for deadline in goal.deadlines]
    likely = result.estimate or result
    figures = [
        element(
            "div",
            element("span", label + ("" if likely.guaranteed else ", sampled")),
            element("b", value),
            element("span", f"certain: {certain}") if result.estimate else None,
        )
        for (label, value), (_, certain) in zip(
            key_figures(likely, goal.levels), key_figures(result, goal.levels), strict=True
        )
    ]
    notes = [f"Estimate {accuracy_text(likely)}."] if result.estimate else []
    notes.append(f"{accuracy_text(result).capitalize()}.")
    return element(
        "section",
        element("div", *cards, class_="cards") if cards else None,
        element("div", *figures, class_="figures"),
        element("p", " ".join(notes), class_="note"),
        *warning_lines(result.warnings),
        id="verdict",
    )


def _verdict_card(result: Result, deadline: float, threshold: float | None) -> Element:
    question = f"Probability of finishing by {number_text(deadline, result.time_unit)}"
    likely, remarks = result.estimate or result, []
    if likely.confidence is not None:
        question += ", as sampled"
        remarks.append(
            remark(f"An estimate at {percent_text(likely.confidence)} confidence, not a bound.")
        )
    if result.estimate:
        remarks.append(remark(f"Certain bounds: {chance_text(result, deadline, threshold)}."))
    verdict = ""
    if threshold is not None:
        verdict = result.verdict(deadline, threshold)
        wording = (
            _VERDICTS[verdict] if result.guaranteed else "Undecided: a sample cannot certify {}."
        )
        remarks.append(remark(wording.format(number_text(threshold)), is_verdict=True))
    return card(question, chance_text(likely, deadline, threshold), remarks, verdict)


def best_section(
    results: Sequence[Result],
    names: Sequence[str],
    goal: Goal,
    threshold: float | None,
    ranked: bool,
) -> Element:
    """The best plan at each deadline or, without one, in the quantile; then all in a table."""
    cards = [
        _best_at(
            deadline, results, names, goal, threshold, ranked and deadline == goal.deadlines[0]
        )
        for deadline in goal.deadlines
    ] or [_quickest(results, names, goal.level, ranked)]
    warnings = pooled_warnings(results, lambda places: named(places, names))
    return element(
        "section",
        element("div", *cards, class_="cards"),
        _standings(results, names, goal, threshold, ranked),
        *warning_lines(warnings),
        id="verdict",
    )


def named(places: Sequence[int], names: Sequence[str]) -> str:
    return listed([names[place] for place in places], _MOST_NAMED)


def _best_at(
    deadline: float,
    results: Sequence[Result],
    names: Sequence[str],
    goal: Goal,
    threshold: float | None,
    ranked: bool,
) -> Element:
    chances = [result.probability(deadline) for result in results]
    highest = max(chance.lower for chance in chances)
    contenders = [
        i for i, chance in enumerate(chances) if not PROBABILITY.exceeds(highest, chance.upper)
    ]
    likeliest = max(
        contenders, key=lambda i: sum((results[i].estimate or results[i]).probability(deadline))
    )
    best = 0 if ranked else likeliest
    result, rivals = results[best], [place for place in contenders if place != best]
    estimate = chance_text(result.estimate, deadline) if result.estimate else None
    sentences = [_figure("Probability", chance_text(result, deadline, threshold), estimate)]
    if set(chances) in ({Interval(0, 0)}, {Interval(1, 1)}):
        ordered = f", so they are ordered by {level_name(goal.level)}" * ranked
        sentences.append(f"Every plan scores {highest:g}{ordered}.")
    else:
        sentences.append(_standing(result, rivals, names, "higher"))
    remarks, verdict = [remark(" ".join(sentences))], ""
    if threshold is not None:
        verdict = result.verdict(deadline, threshold)
        remarks.append(remark(f"Required {number_text(threshold)}: {verdict}.", is_verdict=True))
    time = number_text(deadline, result.time_unit)
    question = f"{'Among the best' if rivals else 'Best'} for a deadline of {time}"
    return card(question, names[best], remarks, verdict)


def _quickest(
    results: Sequence[Result], names: Sequence[str], level: float, ranked: bool
) -> Element:
    times = [result.quantile(level) for result in results]
    lowest = min(time.upper for time in times)
    contenders = [i for i, time in enumerate(times) if not QUANTILE.exceeds(time.lower, lowest)]
    likeliest = min(
        contenders, key=lambda i: sum((results[i].estimate or results[i]).quantile(level))
    )
    best = 0 if ranked else likeliest
    result, rivals = results[best], [place for place in contenders if place != best]
    estimate = quantile_text(result.estimate, level) if result.estimate else None
    figure = _figure(level_name(level), quantile_text(result, level), estimate)
    question = f"{'Among the best' if rivals else 'Best'} by {level_name(level)}"
    return card(
        question, names[best], [remark(f"{figure} {_standing(result, rivals, names, 'lower')}")]
    )


def _figure(name: str, value: str, estimate: str | None) -> str:
    if estimate is None:
        return f"{name} {value}."
    return f"{name} {estimate}, as sampled; certain bounds {value}."


def _standing(result: Result, rivals: Sequence[int], names: Sequence[str], better: str) -> str:
    if rivals:
        basis = "" if result.guaranteed else "Sampled, not certain. "
        return f"{basis}It cannot be told apart from {named(rivals, names)}."
    if result.guaranteed:
        return f"Certainly {better} than that of every other plan."
    return "Sampled, not certain."


def _standings(
    results: Sequence[Result],
    names: Sequence[str],
    goal: Goal,
    threshold: float | None,
    ranked: bool,
) -> Element:
    # The figure that orders the plans stands first, where a phone shows it without scrolling.
    levels = shown_levels(goal.levels)
    if not goal.deadlines:
        levels.sort(key=lambda level: level != goal.level)

    def figures(result: Result) -> list[str]:
        chances = [chance_text(result, deadline, threshold) for deadline in goal.deadlines]
        return [*chances, *(quantile_text(result, level) for level in levels)]

    def cells(result: Result) -> list[Content]:
        likely = result.estimate or result
        notes = [[] if likely.guaranteed else ["sampled"] for _ in figures(result)]
        for note, certain in zip(notes, figures(result), strict=True) if result.estimate else ():
            note.append(f"certain: {certain}")
        for note, deadline in zip(notes, goal.deadlines, strict=False):
            note += [] if threshold is None else [result.verdict(deadline, threshold)]
        return [
            element("span", figure, *(element("small", line) for line in note))
            for figure, note in zip(figures(likely), notes, strict=True)
        ]

    unit = results[0].time_unit
    head = [f"probability by {number_text(deadline, unit)}" for deadline in goal.deadlines]
    rows = [
        [element("span", swatch(colour_of(place)), f"{place + 1}. {name}"), *cells(result)]
        for place, (name, result) in enumerate(zip(names, results, strict=True))
    ]
    return figures_table(
        ["plan, best first" if ranked else "plan", *head, *map(level_name, levels)], rows
    )
