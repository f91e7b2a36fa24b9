"""Certain bounds on the probability that a plan meets its deadline.

The names in `__all__` are the public interface. Every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING

from planspan.core.bands import Interval
from planspan.core.errors import InvalidPlanError, LimitError, NoPlanError, PlanspanError
from planspan.core.laws.distributions import (
    exponential,
    fixed,
    given,
    lognormal,
    normal,
    pert,
    pmf,
    same_as,
    samples,
    triangular,
    uniform,
)
from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.core.structures.graphs import graph
from planspan.core.structures.tasks import parallel, sequence, task

if TYPE_CHECKING:
    from planspan.engine.paper.single_duration import Trimmed, optimal_trim, trim
    from planspan.improving.improvement import Improvement, improve
    from planspan.loading import load
    from planspan.scoring.criticality.explanation import Explanation, Influence, explain
    from planspan.scoring.evaluation import evaluate
    from planspan.scoring.monitoring.monitor import Monitor, Update
    from planspan.scoring.ranking.contest import Ranked, rank
    from planspan.scoring.resources.consumption import consumption
    from planspan.validating import Validation, validate

# Imported on first use, so that a command pays only for what it needs.
_LAZY = {
    "engine.paper.single_duration": ("Trimmed", "optimal_trim", "trim"),
    "improving.improvement": ("Improvement", "improve"),
    "loading": ("load",),
    "scoring.resources.consumption": ("consumption",),
    "scoring.evaluation": ("evaluate",),
    "scoring.criticality.explanation": ("Explanation", "Influence", "explain"),
    "scoring.monitoring.monitor": ("Monitor", "Update"),
    "scoring.ranking.contest": ("Ranked", "rank"),
    "validating": ("Validation", "validate"),
}

__all__ = [
    "Explanation",
    "Improvement",
    "Influence",
    "Interval",
    "InvalidPlanError",
    "LimitError",
    "Monitor",
    "NoPlanError",
    "Plan",
    "PlanspanError",
    "Ranked",
    "Result",
    "Trimmed",
    "Update",
    "Validation",
    "consumption",
    "evaluate",
    "explain",
    "exponential",
    "fixed",
    "given",
    "graph",
    "improve",
    "load",
    "lognormal",
    "normal",
    "optimal_trim",
    "parallel",
    "pert",
    "pmf",
    "rank",
    "same_as",
    "samples",
    "sequence",
    "task",
    "triangular",
    "trim",
    "uniform",
    "validate",
]


def _result_html(result: Result) -> str:
    from planspan.report.html.notebook import result_html

    return result_html(result)


if not TYPE_CHECKING:  # so that type checkers still flag a misspelled name
    # Notebooks look for this method. It is attached here because `core` may not import `report`.
    Result._repr_html_ = _result_html

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
