"""Whether the figures of several plans may be set side by side: one time unit, one order rule."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from planspan.core.errors import PlanspanError

_Key = TypeVar("_Key")


class _Census(Generic[_Key]):
    """How many plans have each value, and the first that has it."""

    def __init__(self) -> None:
        self.counts: Counter[_Key] = Counter()
        self.first: dict[_Key, str] = {}

    def add(self, key: _Key, source: str) -> None:
        self.counts[key] += 1
        self.first.setdefault(key, source)

    def examples(self, key: _Key) -> str:
        others = self.counts[key] - 1
        return self.first[key] + (f" and {others:,} more" if others else "")

    def text(self, keys: Iterable[_Key], name: Callable[[_Key], str] = str) -> str:
        return "; ".join(f"{self.examples(key)}: {name(key)}" for key in keys)


class Comparability:
    """The time units and order rules of the plans of a ranking or batch."""

    def __init__(self) -> None:
        self._units: _Census[str | None] = _Census()
        self._orders: _Census[tuple[str, ...]] = _Census()

    def add(self, source: str, unit: str | None, order: Iterable[str] = ()) -> None:
        self._units.add(unit, source)
        if rules := tuple(sorted(order)):  # a task file states its own order, by no rule
            self._orders.add(rules, source)

    def check_units(self) -> None:
        """Raises `PlanspanError`, naming a file of each unit, if there are several."""
        if len(self._stated_units()) > 1:
            raise PlanspanError(self._mixed_units())

    def warnings(self) -> tuple[str, ...]:
        units, found = self._stated_units(), []
        if len(units) > 1:
            found.append(self._mixed_units())
        elif units and None in self._units.counts:
            found.append(
                f"no time unit is stated by {self._units.examples(None)}; "
                f"{units[0]} is assumed, as in {self._units.first[units[0]]}"
            )
        if len(orders := sorted(self._orders.counts)) > 1:
            found.append(
                "the plans are scored under different order rules, which alone can change their "
                f"times severalfold ({self._orders.text(orders, ','.join)}); "
                f"--order {_common_order(orders)} scores all alike"
            )
        return tuple(found)

    def _stated_units(self) -> list[str]:
        return sorted(filter(None, self._units.counts))

    def _mixed_units(self) -> str:
        units = self._stated_units()
        return (
            f"the plans are timed in {' and '.join(units)} ({self._units.text(units)}); "
            f"name one unit for all times and deadlines, such as --time-unit {units[-1]}"
        )


def _common_order(orders: list[tuple[str, ...]]) -> str:
    """Rules that every plan can be scored by.

    >>> _common_order([("hierarchy", "resources"), ("resources",)])
    'resources'
    >>> _common_order([("hierarchy",), ("sequential",)])
    'sequential'
    """
    shared = (rule for rule in orders[0] if all(rule in other for other in orders))
    return ",".join(shared) or "sequential"
