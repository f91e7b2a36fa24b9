"""The `printed` rule: an action waits for every action that had ended when it started."""

import heapq
from collections.abc import Iterator, Sequence
from decimal import Decimal

from planspan.core.printed import Action, Edge
from planspan.planning.temporal.precision import ZERO, printed_ends


def printed_edges(actions: Sequence[Action]) -> Iterator[Edge]:
    """The interval order of a plan sorted by start time, without the edges that others imply.

    Times are compared to the digits printed, and an end goes before a start at the same time.
    Actions with one start time and no printed duration are simultaneous.

    >>> times = [("0", "4"), ("0", "9"), ("4", "1"), ("9", "2")]
    >>> plan = [Action("a", start=Decimal(s), duration=Decimal(d)) for s, d in times]
    >>> list(printed_edges(plan))
    [(0, 2), (2, 3), (1, 3)]
    """
    ends = printed_ends(actions)
    running: list[tuple[Decimal, bool, int]] = []
    ended: list[int] = []
    ended_at_start: list[int] = []
    implied = 0
    for later, action in enumerate(actions):
        while running and running[0][:2] <= (action.start or ZERO, False):
            earlier = heapq.heappop(running)[2]
            ended.append(earlier)
            implied = max(implied, ended_at_start[earlier])
        yield from ((earlier, later) for earlier in ended[implied:])
        ended_at_start.append(len(ended))
        heapq.heappush(running, (ends[later], action.duration is None, later))
