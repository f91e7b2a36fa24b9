"""The `planspan` command: its subcommands, and how each kind of failure ends it."""

import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from planspan.cli.analyze import analyze
from planspan.cli.batch import batch
from planspan.cli.monitor import monitor
from planspan.cli.rank import rank
from planspan.cli.show import show
from planspan.cli.statuses import Status
from planspan.cli.validate import validate
from planspan.core.errors import PlanspanError
from planspan.report.terminal import plain, print_notice


class _Commands(TyperGroup):
    """Ends failures with one message. Typer's own status, 1, would read as a missed threshold."""

    def invoke(self, ctx: Any) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except BrokenPipeError:
            _discard_output()
            raise typer.Exit(Status.BROKEN_PIPE) from None
        except PlanspanError as error:
            excerpt = str(error).removeprefix(error.summary)
            print_notice(plain(error.summary) + excerpt, "error")
        except MemoryError:
            print_notice("out of memory; a larger --epsilon needs less", "error")
        except OSError as error:
            _discard_output()
            place = f"{error.filename}: " if error.filename else ""
            print_notice(plain(f"{place}{error.strerror or error}"), "error")
        raise typer.Exit(Status.BAD_INPUT)


def _discard_output() -> None:
    """Keep Python from failing once more when it flushes standard output on its way out."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"planspan {version('planspan')}")
        raise typer.Exit


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


@app.callback()
def planspan(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Certain bounds on the probability that a plan meets its deadline."""


for command in (analyze, rank, batch, monitor, validate, show):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    try:
        app(prog_name="planspan")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        print_notice(
            f"a fault in planspan itself: {plain(repr(error))}\n"
            "Run again with PYTHONDEVMODE=1 to see where, and please report it.",
            "error",
        )
        sys.exit(Status.INTERNAL_ERROR)
