"""The figures of one result in words, for the page and for notebooks."""

from planspan.core.results import Result
from planspan.report.text.rounding import number_text, percent_text, time_text, width_text


def quantile_text(result: Result, level: float) -> str:
    return time_text(result.quantile(level), result.time_unit, result.epsilon)


def key_figures(result: Result) -> list[tuple[str, str]]:
    """Labels and values, rounded outward."""
    return [
        ("P50", quantile_text(result, 0.5)),
        ("P95", quantile_text(result, 0.95)),
        ("mean", time_text(result.mean, result.time_unit, result.epsilon)),
    ]


def accuracy_text(result: Result) -> str:
    width = f"width {width_text(result.width)}"
    if result.confidence is not None:
        return f"sampled, not certain: {width} at {percent_text(result.confidence)} confidence"
    asked = f"epsilon {number_text(result.epsilon)}"
    if result.focus:
        asked += " at the deadlines alone"
    return f"certain bounds, {width}; {asked} {'' if result.converged else 'not '}reached"
