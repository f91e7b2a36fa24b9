"""What a picture of bands shows, whether Matplotlib or our own SVG draws it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from planspan.core.bands import Band
from planspan.core.results import Result
from planspan.report.text.labels import chance_text
from planspan.report.text.rounding import number_text, percent_text
from planspan.report.thinning import Window, thinned, window_of

# Told apart with the common kinds of colour blindness, on white and on black. Red is for deadlines.
COLOURS = ("#2f7ed8", "#e69f00", "#009e73", "#cc79a7", "#7b5cd6", "#56c4e9", "#a5673f", "#9aa832")
GREY = "#9aa0a6"
DEADLINE_COLOUR = "#d1342f"
MOST_CURVES = 40
_CELLS = 1000
# Deadlines are labelled with their probabilities while that takes less than this of the axis.
_LABELS_SHARE = 0.9


class Curve(NamedTuple):
    """A thinned band, and the thinned band of its sampled estimate if it has one."""

    colour: str
    band: Band
    estimate: Band | None


class Marker(NamedTuple):
    """A deadline. One outside the window has its label at the nearer edge."""

    time: float
    label: str
    anchor: Literal["start", "middle", "end"]


class BandFigure(NamedTuple):
    window: Window
    curves: tuple[Curve, ...]
    deadlines: Sequence[float]
    alone: Result | None
    time_title: str
    caption: str

    def markers(self, letter: float) -> tuple[Marker, ...]:
        return markers(self.window, self.deadlines, letter, self.alone)


def colour_of(place: int) -> str:
    return COLOURS[place] if place < len(COLOURS) else GREY


def band_figure(results: Sequence[Result], deadlines: Sequence[float]) -> BandFigure:
    shown = results[:MOST_CURVES]
    window = window_of([result.cdf for result in shown], deadlines)
    alone = results[0] if len(results) == 1 else None
    estimate = thinned(alone.estimate.cdf, window, _CELLS) if alone and alone.estimate else None
    unit = results[0].time_unit
    return BandFigure(
        window,
        tuple(
            Curve(colour_of(place), thinned(result.cdf, window, _CELLS), estimate)
            for place, result in enumerate(shown)
        ),
        deadlines,
        alone,
        f"time ({unit})" if unit else "time",
        " ".join(_remarks(results, window)),
    )


def markers(
    window: Window, deadlines: Sequence[float], letter: float, result: Result | None = None
) -> tuple[Marker, ...]:
    """The deadlines in rising order. A label that would run into the one before is left out.

    `letter` is the share of the axis that one letter of a label takes.
    """
    found = []
    taken = -1.0
    for time in sorted(set(deadlines)):
        label = f"deadline {number_text(time)}" if len(deadlines) == 1 else number_text(time)
        if result is not None:
            chance = f"{label}: {chance_text(result, time)}"
            label = chance if len(deadlines) * letter * len(chance) < _LABELS_SHARE else label
        if not window.shows(time):
            label = f"← {label}" if time < window.start else f"{label} →"
        place = window.share(time)
        size = letter * len(label)
        anchor: Literal["start", "middle", "end"]
        if place < size / 2:
            anchor, left = "start", place
        elif place > 1 - size / 2:
            anchor, left = "end", place - size
        else:
            anchor, left = "middle", place - size / 2
        if left < taken:
            label = ""
        else:
            taken = left + size
        found.append(Marker(time, label, anchor))
    return tuple(found)


def _remarks(results: Sequence[Result], window: Window) -> list[str]:
    shown = results[:MOST_CURVES]
    subject = "The band" if len(results) == 1 else "Each band"
    levels = [result.confidence for result in shown if result.confidence is not None]
    if levels:
        remarks = [
            f"Sampled, not certain. {subject} holds at {percent_text(min(levels))} confidence."
        ]
    else:
        remarks = [f"{subject} contains the true probability with certainty."]
        if not all(result.converged for result in shown):
            remarks.append("The accuracy asked for was not reached.")
        elif any(result.focus for result in shown):
            remarks.append("It was narrowed at the deadlines alone.")
    if len(results) == 1 and results[0].estimate:
        remarks.append("The narrow grey band is a sampled estimate, which is not certain.")
    if max(result.cdf.at(window.start).lower for result in shown) > 0.005 and window.start > 0:
        remarks.append("Rare early finishes may lie beyond the left edge.")
    if any(r.cdf.at(window.stop).lower < r.cdf.lower[-1] - 0.005 for r in shown):
        remarks.append("Rare late finishes may lie beyond the right edge.")
    if len(results) > len(shown):
        remarks.append(f"Only the first {len(shown)} of {len(results):,} plans are drawn.")
    return remarks
