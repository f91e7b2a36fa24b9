"""The sampled explanation that `--explain` prints and `--report` shows."""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from planspan.core.plans import Plan
from planspan.report.terminal.status_line import working
from planspan.scoring.inputs.arguments import Accuracy

if TYPE_CHECKING:
    from planspan.scoring.criticality.explanation import Explanation

Explainer: TypeAlias = Callable[[Plan], "Explanation"]


def explainer(deadlines: Sequence[float], accuracy: Accuracy, speedup: float) -> Explainer:
    """Explains a plan at the first deadline, and samples each plan only once."""

    @functools.cache
    def explained(plan: Plan) -> "Explanation":
        from planspan.scoring.criticality.explanation import explain

        with working(f"sampling what decides the makespan of {plan.source}"):
            return explain(
                plan,
                deadlines[0] if deadlines else None,
                speedup=speedup,
                runs=accuracy.runs,
                seed=accuracy.seed,
                confidence=accuracy.confidence,
            )

    return explained
