"""`improve`: reads the inputs, runs the search, and lets the certain bounds judge its finalists."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import checked_number, checked_time
from planspan.core.laws.duration_model import SECONDS
from planspan.core.plans import Plan
from planspan.core.results import Method, Result
from planspan.core.structures.tasks import task
from planspan.durations.facts import distance_facts
from planspan.durations.timer import ActionTimer
from planspan.improving.changes import changes
from planspan.improving.flat.rearranging import search_rearrangements
from planspan.improving.flat.snap_actions import with_event_operators
from planspan.improving.grounding.queries import Prover
from planspan.improving.htn.planner import search_decompositions
from planspan.improving.judging import Judge, Judged
from planspan.improving.search.clocks import Clocks
from planspan.improving.search.draws import Draws
from planspan.improving.search.effort import Effort
from planspan.improving.search.objective import Objective, Score
from planspan.improving.search.rounds import Rounds
from planspan.improving.starting import Start, start_from
from planspan.pipeline import DEFAULT_MODEL
from planspan.reading.domains.definitions import place_of
from planspan.reading.text import Source, read_source
from planspan.scoring.evaluation import as_plan
from planspan.scoring.inputs.arguments import Accuracy, Inputs, read_inputs

DEFAULT_LEVEL = 0.95


@dataclass(frozen=True, slots=True, eq=False)
class Improvement:
    """What `improve` found.

    Attributes:
        given: The plan that the search started from, or `None` if it planned from nothing.
        before: The bounds of that plan.
        best: The best plan found. It is the given plan if nothing better was found.
        after: The bounds of the best plan.
        improved: Whether the certain bounds separate the two, at the deadline or the quantile.
        changes: A few lines on how the two differ. Empty if `best` is the given plan.
        warnings: What the search had to leave out.
        interrupted: Whether Ctrl-C ended the search.
        text: The best plan as a file that `load` and `validate` read.
    """

    given: Plan | None
    before: Result | None
    best: Plan
    after: Result
    improved: bool
    changes: tuple[str, ...]
    warnings: tuple[str, ...]
    interrupted: bool
    text: str = field(repr=False)


def improve(
    path: str | os.PathLike[str] | None = None,
    *,
    domain: str | os.PathLike[str],
    problem: str | os.PathLike[str],
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    order: str | None = None,
    problem_name: str | None = None,
    spread: tuple[float, float] | None = None,
    deadline: float | None = None,
    quantile: float = DEFAULT_LEVEL,
    epsilon: float = 1e-3,
    method: Method = "auto",
    budget: float = 1.0,
    seed: int = 0,
) -> Improvement:
    """Looks for a valid plan with a higher probability at `deadline`, or else a lower `quantile`.

    The plan in `path` is the one to beat; without it, an HTN problem is planned from nothing.
    `budget` multiplies the work of the search, and the same `seed` gives the same plan. The other
    arguments are those of `load` and `evaluate`. Ctrl-C ends the search with its best plan so far.

    Raises `InvalidPlanError` for a plan that does not solve its problem, `NoPlanError` for a
    problem that has none, `LimitError` if the budget ends before any is found, and
    `PlanspanError` for other bad input.
    """
    if not 0 <= checked_number(quantile, "the quantile") <= 1:
        raise PlanspanError(f"the quantile must be between 0 and 1, not {quantile:g}")
    if deadline is not None:
        deadline = checked_time(deadline, "the deadline")
    files = os.fspath(model), os.fspath(problem), os.fspath(domain)
    return improve_source(
        None if path is None else read_source(path),
        read_inputs(*files, order, problem_name, spread),
        Objective(deadline, quantile),
        Accuracy(epsilon, method, budget=budget, seed=seed),
    )


def improve_source(
    text: Source | None,
    inputs: Inputs,
    objective: Objective,
    accuracy: Accuracy,
    name: str = "best",
    deadlines: Sequence[float] = (),
    on_best: Callable[[Score], None] = lambda _: None,
    on_judging: Callable[[Plan], None] = lambda _: None,
) -> Improvement:
    """`improve` for inputs that have been read. The best plan is to be a file of this `name`.

    `on_best` is given the sampled score of each new best plan, and `on_judging` each plan whose
    evaluation begins.
    """
    accuracy.evaluate(as_plan(task(0), None), deadlines)  # refuses bad settings before any work
    start = start_from(text, inputs, objective)
    assert inputs.problem is not None
    timer = ActionTimer(inputs.model, distance_facts(inputs.model, start.problem, inputs.problem))
    rules = ["causal" if rule == "printed" else rule for rule in start.rules]
    unit = inputs.model.time_unit
    draws = Draws(timer, accuracy.seed, SECONDS[unit] / SECONDS[inputs.time_unit or unit])
    clocks, effort = Clocks(rules, draws), Effort()
    prover = Prover(with_event_operators(start.domain, start.problem), start.problem, effort)
    rounds = Rounds(clocks, objective, effort, accuracy.budget, accuracy.seed, on_best)
    # A small budget asks for a short search, and not for wide bounds.
    accuracy = replace(accuracy, budget=max(accuracy.budget, 1))

    def evaluated(plan: Plan) -> Result:
        on_judging(plan)
        return accuracy.evaluate(plan, deadlines)

    judge = Judge(start, inputs, objective, name, evaluated)
    warnings = list(start.warnings)
    try:
        judge.given()
        warnings += () if judge.is_interrupted else _searched(start, prover, rounds)
        given, best = judge.verdict(rounds.finalists)
    except KeyboardInterrupt:
        if not (start.plan or rounds.finalists):
            raise
        judge.is_interrupted = True
        given, best = judge.verdict(rounds.finalists)
    warnings += [*_left_out(prover, draws), *judge.warnings]
    return _improvement(given, best, objective, draws, warnings, judge.is_interrupted)


def _searched(start: Start, prover: Prover, rounds: Rounds) -> Iterator[str]:
    """Runs the search that suits the problem, and says if it could not."""
    if start.problem.tasks is not None:
        search_decompositions(prover, start.draft, rounds)
    elif start.draft:
        search_rearrangements(prover, start.draft.actions, rounds)
    if start.draft and start.draft.actions and not rounds.finalists:
        yield "the search could not take the given plan apart, and found no other to start from"


def _left_out(prover: Prover, draws: Draws) -> Iterator[str]:
    if doubt := prover.doubt:
        place = place_of(doubt.line, prover.domain)
        yield f"the search left out the plans that depend on {place}, where {doubt.cause}"
    for error in draws.refusals.values():
        yield f"the search left out the actions that cannot be timed: {error.cause}"


def _improvement(
    given: Judged | None,
    best: Judged,
    objective: Objective,
    draws: Draws,
    warnings: list[str],
    interrupted: bool,
) -> Improvement:
    is_new = given is not None and best.result is not given.result
    return Improvement(
        given=given.plan if given else None,
        before=given.result if given else None,
        best=best.plan,
        after=best.result,
        improved=given is not None and objective.is_proved_better(best.result, given.result),
        changes=tuple(changes(given.plan, best.plan, draws)) if given and is_new else (),
        warnings=tuple(warnings),
        interrupted=interrupted,
        text=best.text,
    )
