"""An explanation as JSON, and as sentences and tables for the terminal and the page."""

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from planspan.report.text.labels import rough_time, share_text
from planspan.report.text.rounding import number_text, percent_text, width_text
from planspan.scoring.criticality.explanation import Explanation, Influence, most_helpful

if TYPE_CHECKING:
    from rich.console import Console

_MOST_ROWS = 8
_MOST_HELPFUL = 3


class Listing(NamedTuple):
    """A table, and a note on the rows it leaves out."""

    head: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    note: str


def explanation_json(explanation: Explanation) -> dict[str, Any]:
    def entry(influence: Influence | None) -> dict[str, Any] | None:
        return dataclasses.asdict(influence) if influence else None

    return {
        "guaranteed": explanation.guaranteed,
        "confidence": explanation.confidence,
        "margin": explanation.margin,
        "runs": explanation.runs,
        "deadline": explanation.deadline,
        "probability": explanation.probability,
        "speedup": explanation.speedup,
        "best_action": entry(explanation.best_action),
        "best_vehicle": entry(explanation.best_vehicle),
        "actions": [entry(action) for action in explanation.actions],
        "vehicles": [entry(vehicle) for vehicle in explanation.vehicles],
    }


def print_explanation(console: "Console", explanation: Explanation) -> None:
    from planspan.report.terminal.tables import print_line, print_table

    print_line(console, f"What decides the makespan (sampled, {explanation.runs:,} runs)", "bold")
    for sentence in advice(explanation):
        print_line(console, sentence)
    for head, rows, note in listings(explanation):
        console.print()
        print_table(console, rows, head)
        if note:
            print_line(console, f"  {note}", "dim")
    if explanation.actions:
        console.print()
        print_line(console, key(explanation), "dim")


def advice(explanation: Explanation) -> list[str]:
    """What to speed up, in a sentence for the vehicle and one for the action."""
    sentences = []
    for kind, best in ("vehicle", explanation.best_vehicle), ("action", explanation.best_action):
        if best is None:
            continue
        effects = [f"saves about {_time(best.saving, explanation.time_unit)} on average"]
        if best.gain and (before := explanation.probability) is not None:
            digits = _decimals(best.gain)
            rise = f"from {before:.{digits}f} to {before + best.gain:.{digits}f}"
            effects.insert(0, f"raises the sampled probability {rise}")
        sentences.append(
            f"Best {kind} to speed up: {_name(best)}. Taking {percent_text(explanation.speedup)} "
            f"off its time {' and '.join(effects)}."
        )
    if not sentences:
        return ["Speeding up any one action or vehicle alone shortened no sampled run."]
    influences = (*explanation.vehicles, *explanation.actions)
    if explanation.deadline is not None and not any(one.gain for one in influences):
        deadline = number_text(explanation.deadline, explanation.time_unit)
        sentences.append(f"No single speed-up changed whether a sampled run met {deadline}.")
    return sentences


def listings(explanation: Explanation) -> list[Listing]:
    """The vehicles and the actions most often critical, with those that help most."""
    groups = ("vehicle", explanation.vehicles), ("action", explanation.actions)
    return [
        _listing(kind, group, explanation) for kind, group in groups if group and group[0].critical
    ]


def key(explanation: Explanation) -> str:
    """What the columns mean."""
    gain, speedup = "", percent_text(explanation.speedup)
    if explanation.deadline is not None:
        deadline = number_text(explanation.deadline, explanation.time_unit)
        gain = f"Gain: what {speedup} off its time adds to the probability of meeting {deadline}. "
    return (
        "Critical: the share of runs in which it is on a longest path. On path: its mean time "
        f"there. {gain}Saves: what {speedup} off its time takes off the mean makespan. "
        f"A share or probability is within {width_text(explanation.margin)} of the truth "
        f"at {percent_text(explanation.confidence)} confidence."
    )


def _listing(kind: str, influences: Sequence[Influence], explanation: Explanation) -> Listing:
    chosen = {*influences[:_MOST_ROWS], *most_helpful(influences)[:_MOST_HELPFUL]}
    shown = [one for one in influences if one in chosen and one.critical]
    unit, has_gain = explanation.time_unit, explanation.deadline is not None
    rows = tuple(
        (
            _name(one),
            share_text(one.critical),
            _time(one.critical_time, unit),
            *[_gain(one.gain)] * has_gain,
            _time(one.saving, unit),
        )
        for one in shown
    )
    never = sum(not one.critical for one in influences)
    others = len(influences) - len(shown) - never
    notes = [f"{others:,} more with some critical runs"] * bool(others)
    notes += [f"{never:,} critical in no run"] * bool(never)
    head = (kind, "critical", "on path", *["gain"] * has_gain, "saves")
    return Listing(head, rows, f"Not listed: {', '.join(notes)}." if notes else "")


def _name(influence: Influence) -> str:
    is_numbered = influence.step is None or influence.name == f"task {influence.step}"
    return influence.name if is_numbered else f"{influence.name} at step {influence.step}"


def _decimals(gain: float) -> int:
    """Enough to show that the gain is not 0."""
    return max(3, -math.floor(math.log10(gain)))


def _gain(gain: float | None) -> str:
    if gain is None:
        return "not tried"
    return f"+{gain:.{_decimals(gain)}f}" if gain else "0"


def _time(time: float | None, unit: str | None) -> str:
    return "not tried" if time is None else f"{rough_time(time)} {unit or ''}".strip()
