"""HTML and SVG as element trees, so that every piece of text is escaped when it is written."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias
from xml.etree.ElementTree import Element, tostring

from planspan.report.terminal.printing import plain

Content: TypeAlias = Element | str | None


def element(tag: str, /, *children: Content, **attributes: str | float | None) -> Element:
    """An element. `stroke_width` names the attribute `stroke-width`, and `class_` `class`."""
    node = Element(tag)
    for name, value in attributes.items():
        if value is not None:
            text = plain(value) if isinstance(value, str) else f"{round(value, 2):g}"
            node.set(name.rstrip("_").replace("_", "-"), text)
    for child in children:
        if isinstance(child, Element):
            node.append(child)
        elif child and len(node):
            node[-1].tail = (node[-1].tail or "") + plain(child)
        elif child:
            node.text = (node.text or "") + plain(child)
    return node


def table(
    head: Sequence[str], rows: Iterable[Sequence[Content]], class_: str | None = None
) -> Element:
    return element(
        "table",
        element("thead", element("tr", *(element("th", cell) for cell in head))) if head else None,
        element("tbody", *(element("tr", *(element("td", cell) for cell in row)) for row in rows)),
        class_=class_,
    )


def to_html(node: Element) -> str:
    return tostring(node, encoding="unicode", method="html")
