"""Evaluations that show their width so far, and keep the bounds reached when Ctrl-C ends them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from typer import Exit

from planspan.cli.statuses import Status
from planspan.core.plans import Plan
from planspan.core.progress import watching
from planspan.report.terminal.printing import counted, print_notice
from planspan.report.terminal.status_line import working
from planspan.report.text.rounding import width_text


@contextmanager
def bounding() -> Iterator[Callable[[Plan], None]]:
    """Gives the function that names the plan whose evaluation begins.

    Ctrl-C within an evaluation raises `Interrupted`, which holds its result so far.
    """
    activity = "evaluating"

    def announce(plan: Plan) -> None:
        nonlocal activity
        activity = f"evaluating {plan.source}" + (f" #{plan.index}" if plan.index > 1 else "")
        say(activity)

    def show(width: float) -> None:
        say(f"{activity}: width {width_text(width)} so far")

    with working(activity) as say, watching(show):
        yield announce


def interruption(plans_left: int) -> Exit:
    """Say what Ctrl-C cut short, after the bounds reached have been printed."""
    rest = f"; {counted(plans_left, 'more plan')} had no bounds yet" if plans_left else ""
    print_notice(f"these are the bounds reached so far, and they hold{rest}", "interrupted")
    return Exit(Status.INTERRUPTED)
