"""`evaluate`: a plan to its result."""

from collections.abc import Iterable, Mapping

from planspan.core.bands import Interval
from planspan.core.plans import Plan
from planspan.core.results import Method, Result
from planspan.core.scenarios import scenario_tables
from planspan.core.tasks import Structure, as_graph
from planspan.engine.sampling import dkw_band, sampled_makespans


def evaluate(
    plan: Plan | Structure,
    epsilon: float = 1e-3,
    method: Method = "auto",
    *,
    deadlines: Iterable[float] = (),
    threshold: float | None = None,
    focus: bool = False,
    budget: float = 1.0,
    scenarios: Mapping[str, Mapping[str, float]] | None = None,
    seed: int = 0,
    runs: int | None = None,
    confidence: float = 0.99,
) -> Result:
    """Sample the makespan of a plan."""
    if not isinstance(plan, Plan):
        plan = Plan("", 1, 0, None, (), (), plan, scenario_tables(scenarios or {}))
    times = sampled_makespans(as_graph(plan._structure), plan._scenarios, runs or 50_000, seed)
    mean = Interval(float(times.min()), float(times.max()))
    band = dkw_band(times, confidence)
    return Result(band, mean, "sample", epsilon, False, plan.warnings, confidence)
