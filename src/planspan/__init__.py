"""Certain bounds on the probability that a plan meets its deadline.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from planspan.core.bands import Interval
from planspan.core.distributions import (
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
from planspan.core.errors import InvalidPlanError, LimitError, NoPlanError, PlanspanError
from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.core.tasks import graph, parallel, sequence, task
from planspan.scoring.evaluation import evaluate

__all__ = [
    "Interval",
    "InvalidPlanError",
    "LimitError",
    "NoPlanError",
    "Plan",
    "PlanspanError",
    "Result",
    "evaluate",
    "exponential",
    "fixed",
    "given",
    "graph",
    "lognormal",
    "normal",
    "parallel",
    "pert",
    "pmf",
    "same_as",
    "samples",
    "sequence",
    "task",
    "triangular",
    "uniform",
]
