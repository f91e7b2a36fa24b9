"""Longest paths in sampled runs. Arrays have a row per task and a column per run."""

from collections import defaultdict

import numpy as np

from planspan.core.bands import TIME_TOLERANCE, Floats
from planspan.core.structures.tasks import TaskGraph


class LongestPaths:
    """Passes over one graph, each about as costly as computing its finish times."""

    def __init__(self, graph: TaskGraph) -> None:
        count = len(graph.tasks)
        self._predecessors = [list(before) for before in graph.predecessors]
        self._successors: list[list[int]] = [[] for _ in range(count)]
        for later, before in enumerate(graph.predecessors):
            for earlier in before:
                self._successors[earlier].append(later)
        self._sinks = [index for index, after in enumerate(self._successors) if not after]
        # Position -1 stands for the start of the plan, and `count` for its end.
        edges = [(e, i) for i, before in enumerate(graph.predecessors) for e in before or (-1,)]
        self._jumps: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for earlier, later in [*edges, *((sink, count) for sink in self._sinks)]:
            if skipped := later - earlier - 1:
                self._jumps[skipped.bit_length() - 1].append((earlier, later))

    def tails(self, durations: Floats) -> Floats:
        """The longest path that begins with each task."""
        tail = durations.copy()
        for row, after in zip(tail[::-1], reversed(self._successors), strict=True):
            if after:
                row += tail[after[0]] if len(after) == 1 else tail[after].max(axis=0)
        return tail

    def shares(self, finish: Floats) -> Floats:
        """Each task's share of the longest path: 1 or 0, or less than 1 where paths tie.

        One unit flows back from the end, and divides evenly among the tasks that finish last.
        """
        share = np.zeros_like(finish)

        def divide(flow: Floats | float, among: list[int]) -> None:
            if len(among) == 1:
                share[among[0]] += flow
            elif among:
                times = finish[among]
                last = times >= times.max(axis=0) * (1 - TIME_TOLERANCE)
                share[among] += last * (flow / last.sum(axis=0))

        divide(1.0, self._sinks)
        for flow, before in zip(share[::-1], reversed(self._predecessors), strict=True):
            if flow.any():
                divide(flow, before)
        return share

    def avoiding(self, finish: Floats, tail: Floats) -> Floats:
        """The longest path from start to end that avoids each task, or 0 when none does.

        Tasks are in topological order, so such a path has an edge that jumps over the task. The
        edge raises all the rows it skips, as two blocks of `2**level` rows; each block is then
        halved, level by level, down to single rows.
        """
        longest = np.zeros_like(finish)
        for level in range(max(self._jumps, default=-1), -1, -1):
            block = 1 << level
            for earlier, later in self._jumps.get(level, ()):
                head = finish[earlier] if earlier >= 0 else 0.0
                length = head + (tail[later] if later < len(tail) else 0.0)
                for row in {earlier + 1, later - block}:
                    np.maximum(longest[row], length, out=longest[row])
            if half := block // 2:
                longest[half:] = np.maximum(longest[half:], longest[:-half])
        return longest
