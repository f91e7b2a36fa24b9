"""How to load and evaluate plans, as values that every plan of a run shares."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from planspan.core.laws.duration_model import Model
from planspan.core.plans import Plan
from planspan.core.results import Method, Result
from planspan.ordering.rules import parse_order
from planspan.pipeline import Rejected, load_each
from planspan.reading.models.model_files import read_model
from planspan.reading.text import Source, read_source
from planspan.scoring.evaluation import evaluate
from planspan.scoring.inputs.pairing import UNPAIRED, Paired
from planspan.scoring.inputs.units import in_unit


@dataclass(frozen=True, slots=True)
class Inputs:
    """The arguments of `load` but the plan, with their files read."""

    model: Model
    problem: Source | None = None
    domain: Source | None = None
    order: str | None = None
    problem_name: str | None = None
    time_unit: str | None = None

    def load(self, plan: Source, paired: Paired = UNPAIRED) -> list[Plan | Rejected]:
        """The plans of a file, with its own problem if it was paired with one."""
        problem = paired.problem or self.problem
        loaded = load_each(plan, self.model, problem, self.domain, self.order, self.problem_name)
        return [
            in_unit(replace(each, warnings=(*paired.warnings, *each.warnings)), self.time_unit)
            if isinstance(each, Plan)
            else each
            for each in loaded
        ]


def read_inputs(
    model: str,
    problem: str | None,
    domain: str | None,
    order: str | None,
    problem_name: str | None,
    spread: tuple[float, float] | None = None,
    time_unit: str | None = None,
) -> Inputs:
    """Raises `PlanspanError` for a fault that every plan of the run would meet."""
    if order is not None:
        parse_order(order)
    inputs = Inputs(
        read_model(model, spread),
        None if problem is None else read_source(problem),
        None if domain is None else _domain_text(domain),
        order,
        problem_name,
        time_unit,
    )
    if inputs.problem or inputs.domain:
        from planspan.reading.domains import locating

        # Among several domains or problems, each plan will choose its own.
        if inputs.domain and len(locating.domain_names(inputs.domain)) <= 1:
            locating.read_domain(inputs.domain)
        if inputs.problem and (problem_name or len(locating.problem_names(inputs.problem)) == 1):
            locating.read_problem(inputs.problem, problem_name)
    return inputs


def _domain_text(path: str) -> Source:
    """With the files that it includes, so that a worker opens none and a fingerprint covers all."""
    from planspan.reading.domains.includes import with_includes

    return with_includes(read_source(path))


@dataclass(frozen=True, slots=True)
class Accuracy:
    """The arguments of `evaluate` that say how well to answer, as opposed to what."""

    epsilon: float = 1e-3
    method: Method = "auto"
    focus: bool = False
    budget: float = 1.0
    seed: int = 0
    runs: int | None = None
    confidence: float = 0.99

    def evaluate(
        self, plan: Plan, deadlines: Sequence[float] = (), threshold: float | None = None
    ) -> Result:
        return evaluate(plan, deadlines=deadlines, threshold=threshold, **asdict(self))
