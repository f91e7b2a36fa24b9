"""The `causal` rule: an action waits for the earlier ones that it conflicts with on a fact."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from planspan.core.limits import MAX_EDGES
from planspan.core.printed import Edge
from planspan.core.terms import Term
from planspan.ordering.rules import too_many_edges
from planspan.planning.execution.footprints import Footprint
from planspan.planning.logic.patterns import Index, is_ground, overlap
from planspan.reading.domains.definitions import Fact

_EXCLUSIVE = "exclusive"


@dataclass(slots=True)
class _Users:
    """The latest actions to use a fact, all in one way, and those that they wait for."""

    way: str = _EXCLUSIVE
    latest: list[int] = field(default_factory=list)
    earlier: list[int] = field(default_factory=list)


def causal_edges(steps: Sequence[Footprint]) -> Iterator[Edge]:
    """Edges that keep, in any order that respects them, what each action sees and does.

    Two uses of a fact conflict unless both only read it, only add it, only delete it or only
    increase it. To protect a fact, or to release it, is to read it, and a release also waits
    for the protection that it ends.

    >>> here = ("at", "truck", "depot")
    >>> arrive, load = Footprint(added=(here,)), Footprint(read=(here,))
    >>> list(causal_edges([arrive, load, load, Footprint(deleted=(here,))]))
    [(0, 1), (0, 2), (1, 3), (2, 3)]
    """
    uses = [list(_uses(step)) for step in steps]
    touched = _touched(uses)
    users: dict[Fact, _Users] = {}
    protectors: dict[Term, deque[int]] = {}
    for position, step in enumerate(steps):
        ways: dict[Fact, str] = {}
        for way, pattern in uses[position]:
            for fact in touched.get(pattern, ()):
                ways[fact] = way if ways.get(fact, way) == way else _EXCLUSIVE
        for fact, way in ways.items():
            known = users.setdefault(fact, _Users())
            if way != known.way or way == _EXCLUSIVE:
                known.way, known.latest, known.earlier = way, [], known.latest
            known.latest.append(position)
            yield from ((earlier, position) for earlier in known.earlier)
        for fact in step.released:
            if protectors.get(fact):
                yield protectors[fact].popleft(), position
        for fact in step.protected:
            protectors.setdefault(fact, deque()).append(position)


def _uses(step: Footprint) -> Iterator[tuple[str, Fact]]:
    yield from (("read", fact) for fact in step.read)
    for fact in (*step.protected, *step.released):
        match fact:
            case ("not", tuple(denied)) if denied:
                yield "read", denied
            case _:
                yield "read", fact
    yield from (("add", fact) for fact in step.added)
    yield from (("delete", fact) for fact in step.deleted)
    yield from (("increase", fact) for fact in step.increased)
    yield from ((_EXCLUSIVE, fact) for fact in step.assigned)


def _touched(uses: list[list[tuple[str, Fact]]]) -> dict[Fact, list[Fact]]:
    """For each pattern, the facts that it covers. A pattern that is written counts as a fact."""
    written = dict.fromkeys(fact for step in uses for way, fact in step if way != "read")
    changing = {fact[0] for fact in written}
    patterns = dict.fromkeys(fact for step in uses for _, fact in step if fact[0] in changing)
    ground = Index[Fact]()
    vague: dict[Term, list[Fact]] = {}
    for fact in patterns:
        if is_ground(fact):
            ground.add(fact, fact)
        elif fact in written:
            vague.setdefault(fact[0], []).append(fact)
    touched = {}
    for pattern in patterns:
        near = (
            [pattern] if is_ground(pattern) else ground.bucket(pattern) + vague.get(pattern[0], [])
        )
        touched[pattern] = [fact for fact in near if overlap(pattern, fact)]
    if sum(len(touched.get(fact, ())) for step in uses for _, fact in step) > 5 * MAX_EDGES:
        raise too_many_edges()
    return touched
