"""A monitor's updates, as a line for a person and as JSON."""

from typing import TYPE_CHECKING

from planspan.report.terminal.printing import plain
from planspan.report.text.rounding import number_text, probability_text

if TYPE_CHECKING:
    from planspan.scoring.monitoring.monitor import Update


def update_text(update: "Update", deadline: float, threshold: float) -> str:
    result = update.result
    probability = probability_text(update.probability, result.epsilon, threshold)
    verdict = {
        "meets": "meets",
        "undecided": "may or may not meet",
        "misses": "ALERT: certainly below",
    }[update.verdict]
    return plain(
        f"at {number_text(update.time, result.time_unit)}, {update.event}: "
        f"P(done by {number_text(deadline)}) = {probability}; {verdict} {number_text(threshold)}"
        + ("; the plan is done" if update.done else "")
    )


def update_json(
    update: "Update", line: int | None, deadline: float, threshold: float
) -> dict[str, object]:
    """`line` is that of the observation, or `None` for the update that comes before any."""
    return {
        "schema": 1,
        "line": line,
        "time": update.time,
        "event": update.event,
        "deadline": deadline,
        "threshold": threshold,
        "lower": update.probability.lower,
        "upper": update.probability.upper,
        "verdict": update.verdict,
        "alert": update.alert,
        "done": update.done,
        "scenarios": update.scenarios,
        "warnings": update.warnings,
    }
