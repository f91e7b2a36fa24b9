"""Says in a few lines how one plan differs from another."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from planspan.core.plans import Plan, activities_of
from planspan.core.printed import Action
from planspan.improving.search.draws import Draws

_MOST_OBJECTS = 6
_MOST_KINDS = 4


def changes(given: Plan, best: Plan, draws: Draws) -> Iterator[str]:
    """The actions that came and went, and the objects whose work changed most."""
    old, new = (_timed_actions(plan) for plan in (given, best))
    if Counter(old) == Counter(new):
        yield "the same actions, in another order"
        return
    before, after = (Counter(action.name for action in each) for each in (old, new))
    kinds = sorted(before | after, key=lambda name: -abs(before[name] - after[name]))
    counts = [
        f"{name} {before[name]} -> {after[name]}" for name in kinds if before[name] != after[name]
    ]
    details = ", ".join(counts[:_MOST_KINDS] + ["..."] * (len(counts) > _MOST_KINDS))
    replaced = (Counter(new) - Counter(old)).total()
    yield f"timed actions: {len(old)} -> {len(new)} ({details or f'{replaced} replaced'})"
    vehicles = {*activities_of(given).vehicles, *activities_of(best).vehicles}
    was, now = _work(old, draws), _work(new, draws)
    names = [name for name in {**was, **now} if not vehicles or name in vehicles]
    names = [name for name in names if sorted(was[name]) != sorted(now[name])]
    names.sort(key=lambda name: -abs(sum(was[name]) - sum(now[name])))
    for name in sorted(names[:_MOST_OBJECTS]):
        yield (
            f"{name}: {len(was[name])} -> {len(now[name])} actions, busy for about "
            f"{_rough(sum(was[name]))} -> {_rough(sum(now[name]))} {best.time_unit}"
        )
    if len(names) > _MOST_OBJECTS:
        yield f"and the work of {len(names) - _MOST_OBJECTS} more"


def _timed_actions(plan: Plan) -> list[Action]:
    return [action for action in activities_of(plan).actions if not action.is_bookkeeping]


def _work(actions: list[Action], draws: Draws) -> dict[str, list[float]]:
    """For each held object, the mean durations of the actions that hold it."""
    work = defaultdict(list)
    for timed in filter(None, map(draws.timed, actions)):
        for name in timed.holds:
            work[name].append(timed.mean)
    return work


def _rough(time: float) -> str:
    return f"{time:.0f}" if time >= 100 else f"{time:.3g}"
