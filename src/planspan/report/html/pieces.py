"""The pieces that the sections of the page are made of."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from planspan.report.charts.axes import DESK, PHONE
from planspan.report.charts.band_chart import band_chart
from planspan.report.charts.figures import BandFigure
from planspan.report.charts.markup import Content, element, table
from planspan.scoring.ranking.leaders import Stretch

_BAND_HEIGHTS = {DESK: 320, PHONE: 220}


def card(question: str, answer: str, remarks: Sequence[Content], verdict: str = "") -> Element:
    parts = (element("span", question), element("b", answer), *remarks)
    return element("div", *parts, class_=f"card {verdict}".strip())


def remark(text: str, is_verdict: bool = False) -> Element:
    """A line under a card's answer. A verdict takes the card's colour."""
    return element("p", text, class_="verdict" if is_verdict else None)


def warning_lines(warnings: Iterable[str]) -> list[Element]:
    return [element("p", element("b", "Warning: "), text, class_="warning") for text in warnings]


def swatch(colour: str) -> Element:
    return element("i", class_="swatch", style=f"background:{colour}")


def sampled_tag() -> Element:
    return element("span", "sampled", class_="tag")


def figures_table(head: Sequence[str], rows: Iterable[Sequence[Content]]) -> Element:
    """A table in a frame of its own, the one thing on the page that may scroll sideways."""
    return element("div", table(head, rows, "numbers"), class_="frame", tabindex="0")


def band_pictures(
    figure: BandFigure,
    threshold: float | None,
    names: Sequence[str] = (),
    stretches: Sequence[Stretch] = (),
) -> list[Element]:
    return [
        band_chart(figure, names, threshold, stretches, height, frame)
        for frame, height in _BAND_HEIGHTS.items()
    ]


def captioned(
    pictures: Sequence[Element], caption: str, legend: Iterable[tuple[str, str]] = ()
) -> Element:
    """A picture at each width, the names of its colours, and a caption."""
    keys = [element("span", swatch(colour), name) for name, colour in legend]
    return element(
        "figure",
        *pictures,
        element("div", *keys, class_="legend") if keys else None,
        element("figcaption", caption),
    )
