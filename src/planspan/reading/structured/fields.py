"""A value in a JSON or TOML file that knows where it stands, so that errors can say so."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.laws.distributions import checked_number, checked_time
from planspan.core.limits import MAX_POINTS, MAX_TIME
from planspan.reading.text import Source

_T = TypeVar("_T")
_SHOWN_KEYS = 6

Key: TypeAlias = str | int


@dataclass(frozen=True, slots=True, eq=False)
class Document:
    """A file, and how to find in its text the offset of the value at a path of keys."""

    source: Source
    locate: Callable[[str, Sequence[Key]], int]


class RepeatedKey(dict[str, Any]):
    """A table in which `key` was written twice."""

    key: str


@dataclass(slots=True, eq=False, repr=False)
class Field:
    """`value`, found under `key` in `parent`."""

    value: Any
    document: Document
    parent: "Field | None" = None
    key: Key = ""

    def error(self, cause: str, kind: type[PlanspanError] = PlanspanError) -> PlanspanError:
        path, field = [], self
        while field.parent:
            path.append(field.key)
            field = field.parent
        path.reverse()
        shown = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in path[-_SHOWN_KEYS:])
        place = ("..." if len(path) > _SHOWN_KEYS else "") + shown.removeprefix(".")
        source = self.document.source
        offset = self.document.locate(source.text, path)
        return source.error_at(f"{place}: {cause}" if place else cause, offset, kind)

    def expected(self, what: str) -> PlanspanError:
        kinds = {dict: "a table of keys", RepeatedKey: "a table of keys", type(None): "null"}
        if isinstance(self.value, list):
            return self.error(f"expected {what}, not a list of {len(self.value)}")
        found = kinds.get(type(self.value)) or f"{self.value!r:.60}"
        return self.error(f"expected {what}, not {found}")

    def build(self, function: Callable[..., _T], *arguments: object) -> _T:
        """The function's result. An error that it raises is placed here."""
        try:
            return function(*arguments)
        except PlanspanError as error:
            raise self.error(error.cause, type(error)) from None

    def child(self, key: Key) -> "Field":
        return Field(self.value[key], self.document, self, key)

    def entries(self, spelling: Callable[[str], str] = str) -> dict[str, "Field"]:
        """The table's values, by the `spelling` of their keys."""
        if not isinstance(self.value, dict):
            raise self.expected("a table of keys")
        if isinstance(self.value, RepeatedKey):
            raise self.child(self.value.key).error("this key is given twice")
        entries: dict[str, Field] = {}
        for key, value in self.value.items():
            field = Field(value, self.document, self, key)
            if (first := entries.setdefault(spelling(key), field)) is not field:
                raise field.error(f"this key is given twice, also as '{first.key}'")
        return entries

    def table(self, known: Collection[str]) -> dict[str, "Field"]:
        """The table's values by lower-case key. Any key that is not `known` is an error."""
        entries = self.entries(str.lower)
        for key, field in entries.items():
            if key not in known:
                hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
                raise field.error(f"unknown key '{field.key}'{hint}")
        return entries

    def items(self, what: str, *lengths: int) -> list["Field"]:
        """The list's values. `what` describes the list in errors."""
        if not isinstance(self.value, list) or (lengths and len(self.value) not in lengths):
            raise self.expected(what)
        if len(self.value) > MAX_POINTS:
            cause = f"the list has {len(self.value):,} items; the limit is {MAX_POINTS:,}"
            raise self.error(cause, LimitError)
        return [Field(value, self.document, self, key) for key, value in enumerate(self.value)]

    def text(self, what: str = "a name in quotes") -> str:
        if not isinstance(self.value, str):
            raise self.expected(what)
        return self.value

    def number(self, what: str) -> float:
        return self.build(checked_number, self._numeric(), what)

    def amount(self, what: str) -> float:
        """A number that is not negative."""
        if type(self.value) in (int, float) and 0 <= self.value <= MAX_TIME:
            return float(self.value) + 0.0  # the usual case, many times faster than the check
        return self.build(checked_time, self._numeric(), what)

    def _numeric(self) -> object:
        if type(self.value) not in (int, float):
            raise self.expected("a number")
        return self.value
