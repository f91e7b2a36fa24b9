"""Bands as inline SVG, for the page and for notebooks."""

import itertools
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from planspan.core.bands import Band
from planspan.report.charts.axes import DESK, Frame, TimeAxis, box, chart, rule, text, text_width
from planspan.report.charts.figures import DEADLINE_COLOUR, GREY, BandFigure, colour_of
from planspan.report.charts.markup import element
from planspan.report.text.rounding import number_text
from planspan.report.thinning import outline_of
from planspan.scoring.ranking.leaders import Stretch

_LEFT, _RIGHT_MARGIN, _TOP = 60, 14, 30
_STRIP_HEIGHT = 22


def band_chart(
    figure: BandFigure,
    names: Sequence[str] = (),
    threshold: float | None = None,
    stretches: Sequence[Stretch] = (),
    height: float = 320,
    frame: Frame = DESK,
) -> Element:
    """The bands with their deadlines, and beneath them the best plan in each stretch."""
    axis = TimeAxis(figure.window, _LEFT, frame.width - _RIGHT_MARGIN, _TOP, _TOP + height)
    parts = [axis.grid(figure.time_title), _probability_grid(axis)]
    if threshold is not None:
        y = _y(axis, threshold)
        parts.append(rule(_LEFT, y, axis.right, y, opacity=0.7, stroke_dasharray="2 3"))
        label = f"required {number_text(threshold)}"
        parts.append(text(label, _LEFT + 6, y + (15 if threshold > 0.5 else -6)))
    for place, curve in reversed(list(enumerate(figure.curves))):  # the best ends up on top
        name = names[place] if names else "bounds"
        parts.append(_region(axis, curve.band, curve.colour, name, "band"))
        if curve.estimate:
            parts.append(_region(axis, curve.estimate, GREY, "sampled estimate", "estimate"))
    parts.append(axis.deadlines(figure.markers(axis.letter)))
    if len(figure.curves) == 1:
        parts += _crossings(axis, figure)
    bottom = axis.bottom + 50
    if stretches:
        parts.append(_strip(axis, stretches, names, bottom + 2))
        bottom += _STRIP_HEIGHT + 6
    return chart(frame, "bands", "Probability of finishing by each time", bottom, parts)


def _y(axis: TimeAxis, probability: float) -> float:
    return axis.bottom - probability * (axis.bottom - axis.top)


def _probability_grid(axis: TimeAxis) -> Element:
    middle = (axis.top + axis.bottom) / 2
    title = text("probability of being done", 0, 0, "middle")
    title.set("transform", f"translate(13 {middle:g}) rotate(-90)")
    group = element("g", title)
    for level in (0, 0.25, 0.5, 0.75, 1):
        y = _y(axis, level)
        group.extend([rule(_LEFT, y, axis.right, y), text(f"{level:g}", _LEFT - 8, y + 4, "end")])
    return group


def _region(axis: TimeAxis, band: Band, colour: str, name: str, kind: str) -> Element:
    """The outline's stroke is far wider than the rounding of its corners, so nothing is lost."""
    times, levels = outline_of(band, axis.window.stop)
    corners = [
        (f"{axis.x(time):.2f}", f"{_y(axis, level):.2f}")
        for time, level in zip(times.tolist(), levels.tolist(), strict=True)
    ]
    moves = [f"M{corners[0][0]} {corners[0][1]}"]
    for (old_x, old_y), (x, y) in itertools.pairwise(corners):
        moves += [f"H{x}"] * (x != old_x) + [f"V{y}"] * (y != old_y)
    return element(
        "path",
        element("title", name),
        class_=kind,
        d="".join(moves) + "Z",
        fill=colour,
        fill_opacity=0.3,
        stroke=colour,
        stroke_width=1.8,
        stroke_linejoin="round",
    )


def _crossings(axis: TimeAxis, figure: BandFigure) -> list[Element]:
    """A thick mark where each deadline crosses the band."""
    style = {"color": DEADLINE_COLOUR, "stroke_linecap": "round"}
    marks = []
    for deadline in sorted(set(figure.deadlines)):
        if axis.window.shows(deadline):
            x = axis.x(deadline)
            lower, upper = (_y(axis, end) for end in figure.curves[0].band.at(deadline))
            marks.append(rule(x, lower, x, upper, opacity=1, stroke_width=8, **style))
    return marks


def _strip(
    axis: TimeAxis, stretches: Sequence[Stretch], names: Sequence[str], top: float
) -> Element:
    baseline = top + _STRIP_HEIGHT / 2 + 4
    group = element("g", text("best", _LEFT - 8, baseline, "end"), class_="leaders")
    for stretch in stretches:
        left, right = axis.x(stretch.start), axis.x(stretch.stop)
        if stretch.leader is None:
            name, colour, opacity = "undecided", GREY, 0.18
        else:
            name, colour, opacity = names[stretch.leader], colour_of(stretch.leader), 0.55
        width = max(right - left - 1, 1)
        group.append(box(left, top, width, _STRIP_HEIGHT, name, fill=colour, opacity=opacity))
        if width > text_width(name):
            group.append(text(name, (left + right) / 2, baseline, "middle"))
    return group
