"""Results as plain values: what `--json` prints and what a batch stores.

Later releases may add keys. Removing a key or changing its meaning takes a new `SCHEMA`.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

from planspan.core.bands import Band, Interval
from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan
from planspan.core.results import Result

Record: TypeAlias = dict[str, Any]

SCHEMA = 1
LEVELS = (0.5, 0.95)


def with_usual_levels(levels: Sequence[float]) -> list[float]:
    return list(dict.fromkeys((*LEVELS, *levels)))


def plan_record(
    plan: Plan,
    result: Result,
    deadlines: Sequence[float],
    threshold: float | None = None,
    resource: str | None = None,
    levels: Sequence[float] = (),
) -> Record:
    """One entry of `plans`. With a `resource`, the `deadlines` are limits on its use.

    Further quantile `levels` follow the usual ones, which so keep their places in the list.
    """
    levels = with_usual_levels(levels)
    record: Record = {
        "source": plan.source,
        "index": plan.index,
        "timed_actions": plan.timed_actions,
        "time_unit": None if resource else plan.time_unit,
        "order": list(plan.order),
        **_figures(result, deadlines, threshold, resource, levels),
        "warnings": list(result.warnings),
    }
    if result.estimate is not None:
        record["estimate"] = _figures(result.estimate, deadlines, None, resource, levels)
    return record


def cdf_record(band: Band) -> Record:
    return {"time": band.time.tolist(), "lower": band.lower.tolist(), "upper": band.upper.tolist()}


def error_record(source: str, index: int | None, error: PlanspanError) -> Record:
    """One entry of `errors`. `index` is `None` when the whole file failed."""
    return {"source": source, "index": index, "error": error.summary}


def _figures(
    result: Result,
    deadlines: Sequence[float],
    threshold: float | None,
    resource: str | None,
    levels: Sequence[float],
) -> Record:
    def answer(deadline: float) -> Record:
        verdict = {} if threshold is None else {"verdict": result.verdict(deadline, threshold)}
        asked = {"limit" if resource else "deadline": deadline}
        return asked | _ends(result.probability(deadline)) | verdict

    answers = [answer(deadline) for deadline in deadlines]
    return {
        "method": result.method,
        "guaranteed": result.guaranteed,
        **({} if result.guaranteed else {"confidence": result.confidence}),
        "epsilon": result.epsilon,
        "width": result.width,
        "converged": result.converged,
        **({"focus": list(result.focus)} if result.focus else {}),
        "deadlines": [] if resource else answers,
        **({"resource": resource, "limits": answers} if resource else {}),
        "quantiles": [{"level": level, **_ends(result.quantile(level))} for level in levels],
        "mean": _ends(result.mean),
    }


def _ends(interval: Interval) -> Record:
    return {
        end: float(value) if math.isfinite(value) else None
        for end, value in interval._asdict().items()
    }
