"""The makings of a dialect: rules that turn the text at the start of a line into blocks."""

import functools
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from planspan.core.errors import PlanspanError
from planspan.reading.plans.blocks import Block, Claim, Quantity
from planspan.reading.text import Source

NUMBER = r"-?\d{1,30}(?:\.\d{0,30})?(?:e[-+]?\d{1,3})?"

# The blocks that a rule made, and where they end in the text.
Taken: TypeAlias = tuple[Sequence[Block], int]
# Returns `None` to leave the text to later rules.
Read: TypeAlias = Callable[["Opening"], Taken | None]
Rule: TypeAlias = tuple[str, Read]


class Dialect(NamedTuple):
    """The `rules` apply in a file that holds one of the `signs`, which are in lower case."""

    signs: tuple[str, ...]
    rules: tuple[Rule, ...]


class Span(NamedTuple):
    """`source.text[start:end]`, which begins on `line`."""

    source: Source
    start: int
    end: int
    line: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]


class Opening(NamedTuple):
    """The place where a rule's pattern matched."""

    source: Source
    match: re.Match[str]
    line: int
    rules: Sequence[tuple[re.Pattern[str], Read]]

    @property
    def text(self) -> str:
        return self.source.text

    def line_at(self, offset: int) -> int:
        return self.line + self.text.count("\n", self.match.start(), offset)

    def span(self, start: int, end: int) -> Span:
        return Span(self.source, start, end, self.line_at(start))

    def ahead(self, pattern: str, offset: int) -> re.Match[str] | None:
        return compiled(pattern).match(self.text, offset)

    def has_rule_for(self, offset: int) -> bool:
        return any(pattern.match(self.text, offset) for pattern, _ in self.rules)

    def error(self, cause: str) -> PlanspanError:
        return self.source.error_at(cause, self.match.start())

    def closing(self, pattern: str, reopening: str, description: str) -> re.Match[str]:
        """The line that ends the plan that opens here. It must come before the next opening."""
        found = compiled(f"({pattern})|{reopening}").search(self.text, self.match.end())
        if not found or found[1] is None:
            raise self.error(f"the plan that starts here is cut off: it lacks {description}")
        return found


@functools.cache
def compiled(pattern: str) -> re.Pattern[str]:
    """A dialect's pattern. Case is ignored, and a space stands for any run of blanks."""
    return re.compile(pattern.replace(" ", r"(?:[ \t]++)"), re.IGNORECASE | re.MULTILINE)


def mark(pattern: str, block: Callable[[int], Block]) -> Rule:
    """A rule for text that always says the same. `block` is given the line number."""
    return pattern, lambda at: ([block(at.line)], at.match.end())


def claim(pattern: str, quantity: Quantity, name: str, is_trailing: bool = False) -> Rule:
    """A rule for a figure, which is the pattern's first group. Messages call it `name`."""

    def read(at: Opening) -> Taken:
        return [Claim(at.line, quantity, Decimal(at.match[1]), is_trailing, name)], at.match.end()

    return pattern, read
