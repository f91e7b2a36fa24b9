"""The warnings of a monitor: what was unexpected, and what was made of it."""

from collections.abc import Sequence

from planspan.core.structures.tasks import StepNodes, TaskGraph, step_nodes
from planspan.scoring.monitoring.matching import Names
from planspan.scoring.monitoring.posterior import Finding
from planspan.scoring.monitoring.stages import Stage, is_later

_AGAINST_THE_ORDER = (
    "against the plan's order; the reported times are used, and later actions wait for both"
)
# A time within this share of a law's longest is spoken of as that.
_NEAR_THE_END = 1e-6


def impossible_time(finding: Finding, names: Names) -> str:
    how = {"short": "less than", "long": "more than", "between": "none of the separate values"}
    return (
        f"{names.label(finding.task)} took {finding.took:.10g}, "
        f"{how[finding.fit.surprise or 'between']} the model allows ({_range(finding)}); "
        "the reported time is used"
    )


def overrun(finding: Finding, names: Names, mean: float | None) -> str:
    how = f"longer than the model allows ({_range(finding)})"
    if finding.took < finding.law.high * (1 - _NEAR_THE_END):
        how = "further into its tail than its distribution can be computed"
    treatment = (
        "until it finishes, the upper bound takes it to finish now and the lower bound never; "
        "--overrun MEAN says how much longer it may take"
        if mean is None
        else f"the time that it still needs is taken to be exponential, with mean {mean:.10g}"
    )
    return f"{names.label(finding.task)} has run for {finding.took:.10g}, {how}; {treatment}"


def idle(graph: TaskGraph, stages: Sequence[Stage], now: float, names: Names) -> str | None:
    """A warning if some step could have started before `now`, but has not."""
    for step in step_nodes(graph):
        ready, start, finish, _ = stages[step.task]
        if ready is not None and start is None and finish is None and is_later(now, ready):
            return (
                f"{names.label(step.task)} could have started at {ready:.10g}; until its start is "
                "reported an action is taken to start now (if starts are not reported, "
                "use --implied-starts)"
            )
    return None


def early_start(
    step: StepNodes, graph: TaskGraph, stages: Sequence[Stage], names: Names
) -> str | None:
    """A warning if this step began before it was free to."""
    _, start, finish, _ = stages[step.task]
    began = finish if start is None else start
    awaited = _awaited(graph.predecessors[step.start], began, graph, stages, names)
    return awaited and f"{names.label(step.task)} began before {awaited}, {_AGAINST_THE_ORDER}"


def early_finish(
    step: StepNodes, graph: TaskGraph, stages: Sequence[Stage], names: Names
) -> str | None:
    """A warning if this step finished though its finish had to wait."""
    if step.finish == step.task:
        return None
    gates = [node for node in graph.predecessors[step.finish] if node != step.task]
    awaited = _awaited(gates, stages[step.task].finish, graph, stages, names)
    return awaited and f"{names.label(step.task)} finished before {awaited}, {_AGAINST_THE_ORDER}"


def _awaited(
    nodes: Sequence[int],
    time: float | None,
    graph: TaskGraph,
    stages: Sequence[Stage],
    names: Names,
) -> str | None:
    """In words, the earliest thing among `nodes` and before them that was not over at `time`."""
    if time is None:
        return None
    path = []
    while late := [i for i in nodes if (end := stages[i].cleared) is None or is_later(end, time)]:
        path.append(late[0])
        nodes = graph.predecessors[late[0]]
    if not path:
        return None
    steps, node = {node: step for step in step_nodes(graph) for node in step}, path[-1]
    if step := steps.get(node):
        verb = "started" if node == step.start != step.task else "finished"
        return f"{names.label(step.task)} had {verb}"
    end = stages[node].finish
    if not nodes:
        return f"the release time {end:.10g}"
    return f"the lag from {names.label(steps[nodes[0]].task)} had run out, at {end:.10g}"


def _range(finding: Finding) -> str:
    low, high = finding.law.low, finding.law.high
    return f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}"
