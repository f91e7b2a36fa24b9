"""Lilotane's log around a plan in the IPC-2020 layout. Each line starts with the time."""

from planspan.reading.plans.blocks import Chatter, Failure, Heading, Quantity, Start
from planspan.reading.plans.syntax.line_rules import Dialect, claim, mark

_CLOCK = r"\d+\.\d{3} "
_END = rf"{_CLOCK}end of solution plan\. \(counted length of (\d{{1,9}})\)"

DIALECT = Dialect(
    ("l i l o t a n e", "found a solution at layer", "unsolvable at layer"),
    (
        mark(r"l i l o t a n e.*", Start),
        mark(rf"{_CLOCK}found a solution at layer.*", Heading),
        claim(_END, Quantity.GROSS_LENGTH, "length", True),
        mark(rf"{_CLOCK}no success.*", Failure),
        mark(rf"{_CLOCK}.*", Chatter),
    ),
)
