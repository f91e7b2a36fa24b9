"""The options that several commands share. Their defaults are those of `load` and `evaluate`."""

import math
from typing import Annotated, Literal

from typer import Argument, BadParameter, Option

from planspan.core.errors import PlanspanError
from planspan.core.limits import MIN_EPSILON

_Numbers = list[float] | float | None


class Spread(tuple[float, float]):
    """`LOW:HIGH` as a pair. Typer would read a plain tuple from two words."""


def _each(given: _Numbers) -> list[float]:
    return given if isinstance(given, list) else [] if given is None else [given]


def checked_deadlines(given: _Numbers) -> _Numbers:
    for value in _each(given):
        if not 0 <= value < math.inf:
            raise BadParameter(f"must be a finite number, 0 or more, not {value:g}")
    return given


def _checked_threshold(value: float | None) -> float | None:
    if value is not None and not 0 <= value <= 1:
        raise BadParameter(f"must be a probability from 0 to 1, such as 0.95, not {value:g}")
    return value


def checked_levels(given: _Numbers) -> _Numbers:
    for value in _each(given):
        if not 0 < value <= 1:
            raise BadParameter(f"must be above 0 and at most 1, such as 0.95, not {value:g}")
    return given


def _checked_speedup(value: float) -> float:
    if not 0 < value <= 1:
        raise BadParameter(f"must be above 0 and at most 1, such as 0.25 for 25%, not {value:g}")
    return value


def _parsed_spread(text: str) -> Spread:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise BadParameter(f"must be two factors, such as 0.9:1.3, not {text!r}") from None
    if not 0 <= low <= high < math.inf:
        raise BadParameter(f"needs finite factors with 0 <= LOW <= HIGH, not {text}")
    return Spread((low, high))


def _checked_epsilon(value: float) -> float:
    if not MIN_EPSILON <= value < 1:
        raise BadParameter(f"must be at least {MIN_EPSILON:g} and below 1, not {value:g}")
    return value


def _checked_confidence(value: float) -> float:
    if not 0 < value < 1:
        raise BadParameter(f"must be between 0 and 1, such as 0.99, not {value:g}")
    return value


def checked_positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise BadParameter(f"must be a finite number above 0, not {value:g}")
    return value


def check_standard_input(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise PlanspanError("only one file can come from standard input (-)")


PlanArgument = Annotated[
    str, Argument(metavar="PLAN", help="Planner output or a task file; - for standard input.")
]
ModelOption = Annotated[
    str,
    Option(
        "--model",
        metavar="FILE_OR_NAME",
        help="The duration model: a TOML file or a built-in name.",
    ),
]
ProblemOption = Annotated[
    str | None,
    Option(
        "--problem",
        metavar="FILE_OR_DIR",
        help="The problem, for its distances and tasks; or where to find each plan's by name.",
    ),
]
SpreadOption = Annotated[
    Spread | None,
    Option(
        "--spread",
        metavar="LOW:HIGH",
        parser=_parsed_spread,
        help="Let each printed duration vary between these factors, such as 0.9:1.3.",
    ),
]
DomainOption = Annotated[
    str | None,
    Option(
        "--domain",
        metavar="FILE",
        help="The domain. With a problem, the plan is checked against it.",
    ),
]
ProblemNameOption = Annotated[
    str | None,
    Option("--problem-name", metavar="NAME", help="Which problem, when the file holds several."),
]
OrderOption = Annotated[
    str | None,
    Option(
        "--order",
        metavar="RULES",
        help="What an action waits for: resources, hierarchy, causal, printed, sequential, or "
        "several joined by commas.",
    ),
]
DeadlineOption = Annotated[
    float,
    Option(
        "--deadline",
        metavar="T",
        callback=checked_deadlines,
        help="The deadline, in the plan's time unit.",
    ),
]
DeadlinesOption = Annotated[
    list[float] | None,
    Option(
        "--deadline",
        metavar="T",
        callback=checked_deadlines,
        help="A deadline, in the plan's time unit. May be repeated.",
    ),
]
QuantilesOption = Annotated[
    list[float] | None,
    Option(
        "--quantile",
        metavar="Q",
        callback=checked_levels,
        help="Add the time that is met with this probability, such as 0.8. May be repeated.",
    ),
]
ThresholdOption = Annotated[
    float | None,
    Option(
        "--threshold",
        metavar="P",
        callback=_checked_threshold,
        help="The probability required. Exit with 1 unless it is certainly met.",
    ),
]
EpsilonOption = Annotated[
    float,
    Option(
        "--epsilon",
        metavar="E",
        callback=_checked_epsilon,
        help="How far a bound may lie from the true probability.",
    ),
]
MethodOption = Annotated[
    Literal["auto", "trim", "tight", "exact", "sample"],
    Option(
        "--method",
        metavar="METHOD",
        help="auto, trim, tight or exact for certain bounds; sample for an estimate.",
    ),
]
FocusOption = Annotated[
    bool,
    Option("--focus", help="Ask for epsilon at the deadlines alone."),
]
BudgetOption = Annotated[
    float,
    Option(
        "--budget",
        metavar="FACTOR",
        callback=checked_positive,
        help="Multiply the work that may be spent on reaching epsilon.",
    ),
]
SeedOption = Annotated[
    int,
    Option("--seed", metavar="N", min=0, help="The seed of sampled figures."),
]
RunsOption = Annotated[
    int | None,
    Option(
        "--runs",
        metavar="N",
        min=1,
        help="The runs behind sampled figures, in place of as many as epsilon needs.",
    ),
]
ConfidenceOption = Annotated[
    float,
    Option(
        "--confidence",
        metavar="P",
        callback=_checked_confidence,
        help="The confidence of sampled figures.",
    ),
]
TimeUnitOption = Annotated[
    Literal["s", "min", "h", "d"] | None,
    Option(
        "--time-unit",
        metavar="UNIT",
        help="Convert all times to s, min, h or d. Deadlines are then in that unit.",
    ),
]
ExplainOption = Annotated[
    bool, Option("--explain", help="Add which actions and vehicles decide (sampled).")
]
SpeedupOption = Annotated[
    float,
    Option(
        "--speedup",
        metavar="SHARE",
        callback=_checked_speedup,
        help="The share of its time that an explanation takes off each action or vehicle.",
    ),
]
JsonOption = Annotated[bool, Option("--json", help="Print JSON, and nothing else.")]
PlotOption = Annotated[
    str | None,
    Option("--plot", metavar="FILE", help="Draw the bounds to a PNG, SVG or PDF file."),
]
ReportOption = Annotated[
    str | None,
    Option(
        "--report",
        metavar="FILE.html",
        help="Write a self-contained page that explains the result.",
    ),
]
