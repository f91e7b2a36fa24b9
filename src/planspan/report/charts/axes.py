"""The time axis that the SVG charts share."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from planspan.report.charts.figures import DEADLINE_COLOUR, Marker
from planspan.report.charts.markup import Content, element
from planspan.report.thinning import Window


class Frame(NamedTuple):
    """The width at which a picture is drawn, and the class by which a page shows the one that fits.

    Text keeps its size only if a picture is shown at about the width it was drawn for.
    """

    width: int
    name: str


DESK, PHONE = Frame(960, "desk"), Frame(350, "phone")
# The room that a letter of a label takes on average, and the least between two ticks.
_LETTER = 7.8
_TICK_GAP = 56
# How far the label of a tick may reach past the end of the axis.
_MARGIN = 10


class TimeAxis(NamedTuple):
    """A window laid out from `left` to `right`, over a plot from `top` to `bottom`."""

    window: Window
    left: float
    right: float
    top: float
    bottom: float

    def x(self, time: float) -> float:
        return self.left + self.window.share(time) * (self.right - self.left)

    @property
    def letter(self) -> float:
        """The share of the axis that one letter of a label takes."""
        return _LETTER / (self.right - self.left)

    def grid(self, title: str) -> Element:
        parts = [text(title, (self.left + self.right) / 2, self.bottom + 40, "middle")]
        longest = max(text_width(f"{time:.12g}") for time in ticks(self.window, 10))
        count = (self.right - self.left) / max(_TICK_GAP, longest + 2 * _LETTER)
        for time in ticks(self.window, min(count, 10)):
            parts.append(rule(self.x(time), self.top, self.x(time), self.bottom))
            label = f"{time:.12g}"
            reach = max(text_width(label) / 2 - _MARGIN, 0)
            x = min(max(self.x(time), self.left + reach), self.right - reach)
            parts.append(text(label, x, self.bottom + 18, "middle"))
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


def ticks(window: Window, most: float) -> list[float]:
    """Round times in the window.

    >>> ticks(Window(93, 412), 10)
    [100.0, 150.0, 200.0, 250.0, 300.0, 350.0, 400.0]
    """
    rough = window.length / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    first, last = math.ceil(window.start / step), math.floor(window.stop / step)
    return [count * step for count in range(first, last + 1)]


def chart(
    frame: Frame, name: str, description: str, height: float, parts: Sequence[Content]
) -> Element:
    """An SVG picture that needs no style sheet, and takes the text colour of its page."""
    return element(
        "svg",
        *parts,
        class_=f"{name} {frame.name}",
        viewBox=f"0 0 {frame.width} {height:g}",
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
    x: float, y: float, width: float, height: float, hint: str | None, **style: str | float
) -> Element:
    """A rectangle that shows `hint` under the pointer."""
    title = None if hint is None else element("title", hint)
    return element("rect", title, x=x, y=y, width=width, height=height, **style)
