"""The files that `--plot` and `--report` ask for."""

from collections.abc import Sequence
from dataclasses import dataclass

from planspan.core.plans import Plan
from planspan.core.results import Result


@dataclass(frozen=True, slots=True)
class Pictures:
    plot: str | None
    report: str | None

    @property
    def wanted(self) -> bool:
        """A picture shows every time, so no evaluation may stop early when one is wanted."""
        return self.plot is not None or self.report is not None

    def check(self) -> None:
        """Refuse, before any work is done, a plot that could not be drawn."""
        if self.plot is not None:
            from planspan.report.charts.plots import check_plot

            check_plot(self.plot)

    def save(
        self,
        entries: Sequence[tuple[Plan, Result]],
        deadlines: Sequence[float],
        threshold: float | None = None,
        *,
        ranked: bool,
    ) -> None:
        if self.plot is not None:
            from planspan.report.charts.plots import save_plot

            save_plot(self.plot, entries, deadlines)
        if self.report is not None:
            from planspan.report.html.page import save_report

            save_report(self.report, entries, deadlines, threshold, ranked=ranked)
