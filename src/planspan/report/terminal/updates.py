"""A monitor's updates, as a line for a person and as JSON."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from planspan.core.bands import Interval
from planspan.report.terminal.printing import plain
from planspan.report.text.rounding import level_name, number_text, percent_text, probability_text
from planspan.report.text.summaries import quantile_text
from planspan.scoring.records import with_usual_levels

if TYPE_CHECKING:
    from planspan.scoring.monitoring.monitor import Update


def update_text(
    update: "Update", deadline: float, threshold: float, levels: Sequence[float] = ()
) -> str:
    result = update.result
    probability = probability_text(update.probability, result.epsilon, threshold)
    verdict = {
        "meets": "meets",
        "undecided": "may or may not meet",
        "misses": "ALERT: certainly below",
    }[update.verdict]
    # A clock time in minutes has no end of digits.
    time = number_text(float(f"{update.time:.10g}"), result.time_unit)
    parts = [
        f"at {time}, {update.event}: P(done by {number_text(deadline)}) = {probability}",
        f"{verdict} {number_text(threshold)}",
    ]
    if estimate := _estimate(update, deadline):
        sampled = probability_text(estimate[0], result.epsilon)
        parts.append(f"estimate {sampled} (sampled, {percent_text(estimate[1])} confidence)")
    parts += [f"{level_name(level)} {quantile_text(result, level)}" for level in levels]
    return plain("; ".join([*parts, *["the plan is done"] * update.done]))


def update_json(
    update: "Update",
    line: int | None,
    deadline: float,
    threshold: float,
    levels: Sequence[float] = (),
) -> dict[str, object]:
    """`line` is that of the observation, or `None` for the update that comes before any."""
    record: dict[str, object] = {
        "schema": 1,
        "line": line,
        "time": update.time,
        "time_unit": update.result.time_unit,
        "event": update.event,
        "deadline": deadline,
        "threshold": threshold,
        "lower": update.probability.lower,
        "upper": update.probability.upper,
        "verdict": update.verdict,
        "alert": update.alert,
        "done": update.done,
        "quantiles": [
            {"level": level, "lower": lower, "upper": upper if upper < math.inf else None}
            for level in with_usual_levels(levels)
            for lower, upper in [update.result.quantile(level)]
        ],
        "scenarios": update.scenarios,
        "warnings": update.warnings,
    }
    if estimate := _estimate(update, deadline):
        record["estimate"] = {
            **estimate[0]._asdict(),
            "guaranteed": False,
            "confidence": estimate[1],
        }
    return record


def _estimate(update: "Update", deadline: float) -> tuple[Interval, float] | None:
    """The sampled probability with its confidence, where it says more than the certain one."""
    estimate, (lower, upper) = update.result.estimate, update.probability
    if estimate is None or estimate.confidence is None or upper - lower <= estimate.width:
        return None
    return estimate.probability(deadline), estimate.confidence
