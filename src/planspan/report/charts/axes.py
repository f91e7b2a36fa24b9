"""The time axis that the SVG charts share."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from planspan.report.charts.figures import DEADLINE_COLOUR, Marker
from planspan.report.charts.markup import Content, element
from planspan.report.thinning import Window

WIDTH = 960


class TimeAxis(NamedTuple):
    """A window laid out from `left` to `right`, over a plot from `top` to `bottom`."""

    window: Window
    left: float
    right: float
    top: float
    bottom: float

    def x(self, time: float) -> float:
        return self.left + self.window.share(time) * (self.right - self.left)

    def grid(self, title: str) -> Element:
        parts = [text(title, (self.left + self.right) / 2, self.bottom + 40, "middle")]
        for time in ticks(self.window):
            parts.append(rule(self.x(time), self.top, self.x(time), self.bottom))
            parts.append(text(f"{time:.12g}", self.x(time), self.bottom + 18, "middle"))
        return element("g", *parts)

    def deadlines(self, markers: Iterable[Marker]) -> Element:
        group = element("g", class_="deadlines", color=DEADLINE_COLOUR, font_weight=600)
        for marker in markers:
            x = self.x(marker.time)
            if self.window.shows(marker.time):
                style = {"stroke_width": "1.5", "stroke_dasharray": "5 3"}
                group.append(rule(x, self.top - 6, x, self.bottom, opacity=1, **style))
            group.append(text(marker.label, x, self.top - 11, marker.anchor))
        return group


def ticks(window: Window) -> list[float]:
    """Round times in the window.

    >>> ticks(Window(93, 412))
    [100.0, 150.0, 200.0, 250.0, 300.0, 350.0, 400.0]
    """
    rough = window.length / 10
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    first, last = math.ceil(window.start / step), math.floor(window.stop / step)
    return [count * step for count in range(first, last + 1)]


def chart(name: str, description: str, height: float, parts: Sequence[Content]) -> Element:
    """An SVG picture that needs no style sheet, and takes the text colour of its page."""
    return element(
        "svg",
        *parts,
        class_=name,
        viewBox=f"0 0 {WIDTH} {height:g}",
        width="100%",
        role="img",
        aria_label=description,
        font_family="system-ui, sans-serif",
        font_size=13,
    )


def text(words: str, x: float, y: float, anchor: str = "start", **style: str | float) -> Element:
    return element("text", words, x=x, y=y, text_anchor=anchor, fill="currentColor", **style)


def text_width(words: str) -> float:
    """A generous guess at the room that `text` needs: the reader's font is not known."""
    return sum(
        13.5 if c in "MWmw@%" or not c.isascii() else 10 if c.isupper() else 8 for c in words
    )


def rule(
    x1: float, y1: float, x2: float, y2: float, opacity: float = 0.12, **style: str | float
) -> Element:
    ends = {"x1": x1, "y1": y1, "x2": x2, "y2": y2}
    return element("line", stroke="currentColor", opacity=opacity, **ends, **style)


def box(
    x: float, y: float, width: float, height: float, hint: str, **style: str | float
) -> Element:
    """A rectangle that shows `hint` under the pointer."""
    return element("rect", element("title", hint), x=x, y=y, width=width, height=height, **style)
