"""`--plot`: bands as a PNG, SVG or PDF file, drawn by Matplotlib."""

import importlib.util
import io
import os
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planspan.core.bands import Band
from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.report.charts.figures import COLOURS, DEADLINE_COLOUR, GREY, BandFigure, band_figure
from planspan.report.export.atomic_files import write_atomically
from planspan.report.terminal.printing import counted, plain
from planspan.report.text.labels import chance_text, plan_names, shortened
from planspan.report.text.rounding import level_name, number_text
from planspan.report.text.summaries import as_shown, quantile_text
from planspan.report.thinning import outline_of
from planspan.scoring.ranking.candidates import Goal
from planspan.scoring.records import LEVELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# For each format, the metadata that would make two runs differ.
_FORMATS: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# The share of the axis that one letter of a label takes, generously.
_LETTER = 0.009
_STYLE = {
    "text.parse_math": False,
    "svg.hashsalt": "planspan",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "figure.constrained_layout.w_pad": 0.12,
    "figure.constrained_layout.h_pad": 0.08,
    "path.simplify": False,  # it could move a side of a band inward
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8eaed",
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}


def check_plot(path: str | os.PathLike[str]) -> str:
    """The format that the name asks for. Raises `PlanspanError` if it cannot be drawn."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise PlanspanError("the name of a plot must end in .png, .svg or .pdf", os.fspath(path))
    if importlib.util.find_spec("matplotlib") is None:
        raise PlanspanError(
            "--plot needs Matplotlib: run `pip install matplotlib`, or install planspan with its "
            "extra `plot`. --report draws the same band without it"
        )
    return suffix


def save_plot(
    path: str | os.PathLike[str],
    entries: Sequence[tuple[Plan, Result]],
    deadlines: Sequence[float],
    levels: Sequence[float] = (),
) -> None:
    """Draw the plans' bands, thinned outward, with the deadlines marked."""
    suffix = check_plot(path)
    from matplotlib import style

    picture = io.BytesIO()
    # The user's own settings are set aside, so that the same input gives the same bytes.
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = plot_figure(entries, deadlines, levels)
        figure.savefig(picture, format=suffix, dpi=150, metadata=_FORMATS[suffix])
    write_atomically(path, picture.getvalue())


def plot_figure(
    entries: Sequence[tuple[Plan, Result]], deadlines: Sequence[float], levels: Sequence[float] = ()
) -> "Figure":
    from matplotlib.figure import Figure

    plans, results = [plan for plan, _ in entries], [as_shown(result) for _, result in entries]
    names = [shortened(plain(name), 40) for name in plan_names(plans)]
    bands = band_figure(results, deadlines)
    figure = Figure(figsize=(9 if len(plans) == 1 else 11, 4.8), layout="constrained")
    axes = figure.add_subplot(xlim=bands.window, ylim=(-0.02, 1.02), yticks=[0, 0.25, 0.5, 0.75, 1])
    axes.set_yticklabels(["0", "0.25", "0.5", "0.75", "1"])
    axes.set(xlabel=bands.time_title, ylabel="probability of being done")
    for curve in reversed(bands.curves):  # the best ends up on top
        _draw_band(axes, curve.band, bands.window.stop, curve.colour)
        if curve.estimate:
            _draw_band(axes, curve.estimate, bands.window.stop, GREY)
    _mark_deadlines(axes, bands)
    if len(plans) == 1:
        axes.set_title(names[0], loc="left", pad=24, weight="bold")
        likely = results[0].estimate or results[0]
        shown = levels[:2] or LEVELS
        times = [f"{level_name(level)} {quantile_text(likely, level)}" for level in shown]
        basis = "" if likely.guaranteed else "sampled: "
        axes.set_title(basis + "    ".join(times), loc="right", pad=24, size=10)
    else:
        axes.set_title(counted(len(plans), "plan"), loc="left", pad=24, weight="bold")
        _add_legend(axes, names, results, Goal(tuple(deadlines), tuple(levels)))
    caption = textwrap.fill(bands.caption, 130)
    figure.supxlabel(caption, x=0.01, ha="left", size=8.5, color="#5f6368")
    return figure


def _draw_band(axes: "Axes", band: Band, stop: float, colour: str) -> None:
    times, levels = outline_of(band, stop)
    axes.fill(times, levels, facecolor=(colour, 0.3), edgecolor=colour, lw=1.4, joinstyle="round")


def _mark_deadlines(axes: "Axes", bands: BandFigure) -> None:
    window = bands.window
    for time, label, anchor in bands.markers(_LETTER):
        if window.shows(time):
            axes.axvline(time, color=DEADLINE_COLOUR, linewidth=1.2, dashes=(4, 2.5))
            if len(bands.curves) == 1:
                ends = bands.curves[0].band.at(time)
                axes.plot([time] * 2, ends, "o-", color=DEADLINE_COLOUR, lw=2.5, ms=5)
        axes.text(
            window.nearest(time),
            1.035,
            label,
            color=DEADLINE_COLOUR,
            weight="bold",
            size=9.5,
            ha={"start": "left", "middle": "center", "end": "right"}[anchor],
        )


def _add_legend(axes: "Axes", names: Sequence[str], results: Sequence[Result], goal: Goal) -> None:
    from matplotlib.patches import Patch

    def figure(result: Result) -> str:
        if goal.deadlines:
            return chance_text(result, goal.deadlines[0])
        return quantile_text(result, goal.level)

    title = level_name(goal.level)
    if goal.deadlines:
        title = f"probability by {number_text(goal.deadlines[0], results[0].time_unit)}"
    shown = zip(names[: len(COLOURS)], results, strict=False)
    labels = [f"{name}\n{figure(result)}" for name, result in shown]
    if len(names) > len(labels):
        labels.append(f"{len(names) - len(labels):,} more")
    legend = axes.legend(
        [Patch(color=colour) for colour in (*COLOURS, GREY)[: len(labels)]],
        ["label"] * len(labels),  # Matplotlib would drop a name that starts with an underscore
        title=title,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=9,
        handlelength=1,
        alignment="left",
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
