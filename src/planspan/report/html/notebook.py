"""A result as a notebook shows it: plain HTML and SVG, with no script or style sheet."""

from planspan.core.results import Result
from planspan.report.charts.band_chart import band_chart
from planspan.report.charts.figures import band_figure
from planspan.report.charts.markup import element, table, to_html
from planspan.report.text.summaries import accuracy_text, key_figures


def result_html(result: Result) -> str:
    figure = band_figure([result], result.focus)
    labels, values = zip(*key_figures(result), ("accuracy", accuracy_text(result)), strict=True)
    return to_html(
        element(
            "div",
            band_chart(figure, height=240),
            element("p", element("small", figure.caption)),
            table(labels, [values]),
            *(element("p", element("b", "Warning: "), warning) for warning in result.warnings),
            style="max-width: 56em",
        )
    )
