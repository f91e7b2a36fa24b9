"""The files that `--plot` and `--report` ask for."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from planspan.cli.shared.explaining import Explainer
from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.report.export.atomic_files import check_writable, write_atomically
from planspan.report.terminal.status_line import working


@dataclass(frozen=True, slots=True)
class Pictures:
    plot: str | None
    report: str | None

    @property
    def wanted(self) -> bool:
        """A picture shows every time, so no evaluation may stop early when one is wanted."""
        return self.plot is not None or self.report is not None

    def check(self, *others: str | None) -> None:
        """Refuse, before any work is done, a picture that could not be drawn or saved.

        `others` are the command's other files, which a picture must not replace.
        """
        if self.plot is not None:
            from planspan.report.charts.plots import check_plot

            check_plot(self.plot)
        taken = {os.path.realpath(path) for path in others if path}
        for flag, path in ("--plot", self.plot), ("--report", self.report):
            if path is not None:
                check_writable(path, flag)
                if os.path.realpath(path) in taken:
                    raise PlanspanError(f"{flag} would replace a file that this command uses", path)
                taken.add(os.path.realpath(path))

    def save(
        self,
        entries: Sequence[tuple[Plan, Result]],
        deadlines: Sequence[float],
        threshold: float | None = None,
        *,
        ranked: bool,
        levels: Sequence[float] = (),
        explain: Explainer | None = None,
    ) -> None:
        if self.plot is not None:
            with working(f"drawing {self.plot}"):
                from planspan.report.charts.plots import save_plot

                save_plot(self.plot, entries, deadlines, levels)
        if self.report is not None:
            with working(f"writing {self.report}"):
                from planspan.report.html.page import report_html

                page = report_html(
                    entries, deadlines, threshold, ranked=ranked, levels=levels, explain=explain
                )
                write_atomically(self.report, page.encode())
