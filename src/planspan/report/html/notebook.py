"""A result as a notebook shows it: plain HTML and SVG, with no script or style sheet."""

from planspan.core.results import Result
from planspan.report.charts.band_chart import band_chart
from planspan.report.charts.figures import band_figure
from planspan.report.charts.markup import element, table, to_html
from planspan.report.text.summaries import accuracy_text, as_shown, key_figures


def result_html(result: Result) -> str:
    """The band above its figures. Where the bounds stayed wide, the estimate's come first."""
    result = as_shown(result)
    figure = band_figure([result], result.focus)
    picture = [band_chart(figure, height=240), element("p", element("small", figure.caption))]
    labels = [label for label, _ in key_figures(result)]
    rows = [
        [*(value for _, value in key_figures(each)), accuracy_text(each)]
        for each in (result.estimate, result)
        if each is not None
    ]
    head = [*labels, "Accuracy"]
    if result.estimate is None:
        parts = [*picture, table(head, rows)]
    else:
        named = [[name, *row] for name, row in zip(("Estimate", "Bounds"), rows, strict=True)]
        parts = [table(["", *head], named), *picture]
    warnings = (element("p", element("b", "Warning: "), warning) for warning in result.warnings)
    return to_html(element("div", *parts, *warnings, style="max-width: 56em"))
