"""The warnings of a monitor: what was unexpected, and what was made of it."""

from collections.abc import Sequence

from planspan.core.tasks import JUNCTION, TaskGraph
from planspan.scoring.monitoring.matching import Names
from planspan.scoring.monitoring.posterior import Finding
from planspan.scoring.monitoring.progress import Stage, is_later


def impossible_time(finding: Finding, names: Names) -> str:
    how = {"short": "less than", "long": "more than", "between": "none of the separate values"}
    return (
        f"{names.label(finding.task)} took {finding.took:.10g}, "
        f"{how[finding.fit.surprise or 'between']} the model allows ({_range(finding)}); "
        "the reported time is used"
    )


def overrun(finding: Finding, names: Names) -> str:
    return (
        f"{names.label(finding.task)} has run for {finding.took:.10g}, longer than the model "
        f"allows ({_range(finding)}); until it finishes, the upper bound takes it to finish now "
        "and the lower bound is 0"
    )


def idle(stages: Sequence[Stage], now: float, names: Names) -> str | None:
    """A warning if some task could have started before `now`, but has not."""
    for index, (ready, start, finish) in enumerate(stages):
        if ready is not None and start is None and finish is None and is_later(now, ready):
            return (
                f"{names.label(index)} could have started at {ready:.10g}; until its start is "
                "reported an action is taken to start now (if starts are not reported, "
                "use --implied-starts)"
            )
    return None


def out_of_order(index: int, graph: TaskGraph, stages: Sequence[Stage], names: Names) -> str | None:
    """A warning if this task began before something that it waits for had finished."""
    ready, start, finish = stages[index]
    began = finish if start is None else start
    if began is None or (ready is not None and not is_later(ready, began)):
        return None
    # Walk back to the earliest task that was not over by then.
    culprit = earlier = index
    while late := [i for i in graph.predecessors[earlier] if not _cleared(stages[i], began)]:
        earlier = late[0]
        culprit = culprit if graph.tasks[earlier] is JUNCTION else earlier
    return (
        f"{names.label(index)} began before {names.label(culprit)} had finished, against the "
        "plan's order; the reported times are used, and later actions wait for both"
    )


def _cleared(stage: Stage, time: float) -> bool:
    ends = (stage.ready, stage.finish)
    return all(end is not None and not is_later(end, time) for end in ends)


def _range(finding: Finding) -> str:
    low, high = finding.law.low, finding.law.high
    return f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}"
