"""The errors planspan raises on purpose."""

import difflib
from collections.abc import Iterable

_EXCERPT_WIDTH = 100


class PlanspanError(Exception):
    """Bad input or usage. Says where (`source`, `line`, the `text` at fault) and the `cause`."""

    def __init__(
        self,
        cause: str,
        source: str | None = None,
        line: int | None = None,
        text: str | None = None,
        column: int | None = None,
    ) -> None:
        # All arguments go to the base class so that the error survives pickling by a worker.
        super().__init__(cause, source, line, text, column)
        self.cause = cause
        self.source = source
        self.line = line
        self.text = text
        self.column = column

    @property
    def summary(self) -> str:
        """The message on one line: `file:line: cause`."""
        place = ":".join(str(part) for part in (self.source, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause

    def __str__(self) -> str:
        if not self.text or not self.text.strip():
            return self.summary
        offset = (self.column or 1) - 1
        start = max(0, offset - _EXCERPT_WIDTH // 2) if len(self.text) > _EXCERPT_WIDTH else 0
        excerpt = self.text[start : start + _EXCERPT_WIDTH]
        printable = "".join(letter if letter.isprintable() else " " for letter in excerpt)
        caret = f"\n    {' ' * (offset - start)}^" if self.column else ""
        return f"{self.summary}\n    {printable}{caret}"


class NoPlanError(PlanspanError):
    """The planner reported that it found no plan."""


class NotAPlanError(PlanspanError):
    """The file holds something else, such as a domain, a problem or prose."""


class InvalidPlanError(PlanspanError):
    """The plan does not solve its problem."""


class LimitError(PlanspanError):
    """The input is past one of the documented limits."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause naming the likely intended name, or nothing when none is close."""
    close = difflib.get_close_matches(name, sorted(known), n=1)
    return f"; did you mean '{close[0]}'?" if close else ""
