"""The figures and warnings of results in words."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from planspan.core.results import Result
from planspan.report.text.rounding import (
    level_name,
    number_text,
    percent_text,
    time_text,
    width_text,
)
from planspan.report.text.words import listed
from planspan.scoring.records import with_usual_levels

# Warnings that differ only in their file names and figures are of one kind.
_PARTICULAR = re.compile(r"\S*(?:\d|[./\\]\S)\S*")
_MOST_OF_A_KIND = 4
# An estimate that is no narrower than this share of the certain band tells a reader nothing more.
_TELLING = 0.9


def as_shown(result: Result) -> Result:
    """The result, less an estimate that is not worth showing. One that is kept leads the output."""
    estimate = result.estimate
    if estimate is None or estimate.converged or estimate.width < _TELLING * result.width:
        return result
    return replace(result, estimate=None)


def shown_levels(levels: Sequence[float]) -> list[float]:
    return sorted(with_usual_levels(levels))


def quantile_text(result: Result, level: float) -> str:
    return time_text(result.quantile(level), result.time_unit, result.epsilon)


def key_figures(result: Result, levels: Sequence[float] = ()) -> list[tuple[str, str]]:
    """Labels and values, rounded outward."""
    return [
        *((level_name(level), quantile_text(result, level)) for level in shown_levels(levels)),
        ("Mean", time_text(result.mean, result.time_unit, result.epsilon)),
    ]


def accuracy_text(result: Result) -> str:
    """How wide the result is. Where a width above epsilon counts as reached, it says why."""
    width = f"width {width_text(result.width, result.epsilon)}"
    if result.confidence is not None:
        return f"sampled, not certain: {width} at {percent_text(result.confidence)} confidence"
    asked = f"epsilon {number_text(result.epsilon)} {'' if result.converged else 'not '}reached"
    if result.focus:
        return f"certain bounds, {width} over all times; {asked} at the deadlines"
    if result.converged and result.width > result.epsilon:
        return f"certain bounds, {width}; {asked} by each bound on its own side"
    return f"certain bounds, {width}; {asked}"


def pooled_warnings(results: Sequence[Result], name: Callable[[Sequence[int]], str]) -> list[str]:
    """Each warning once, after the `name` of its results' places unless it is about them all."""
    kinds: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, result in enumerate(results):
        for warning in dict.fromkeys(result.warnings):
            kinds[_PARTICULAR.sub("", warning)][warning].append(place)
    lines = []
    for kind in kinds.values():
        alike = list(kind.items())
        shown = alike if len(alike) <= _MOST_OF_A_KIND else alike[:1]
        for warning, places in shown:
            lines.append(warning if len(places) == len(results) else f"{name(places)}: {warning}")
        if rest := alike[len(shown) :]:
            places = sorted({place for _, places in rest for place in places})
            # What all of them say was shown with the first.
            words = [_particulars(warning) for warning, _ in alike]
            common = set(words[0]).intersection(*words)
            own = dict.fromkeys(word for each in words[1:] for word in each if word not in common)
            particulars = f", with {listed(list(own), _MOST_OF_A_KIND)}" if own else ""
            lines.append(f"{name(places)}: likewise{particulars}")
    return lines


def _particulars(warning: str) -> list[str]:
    return [word.strip("(),;:") for word in _PARTICULAR.findall(warning)]
