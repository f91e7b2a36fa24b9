"""The `planspan` command: its subcommands, and how each kind of failure ends it."""

import gc
import importlib
import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from planspan.cli.shared.parsing import Command, expanded
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.report.terminal.printing import plain, print_notice
from planspan.report.terminal.status_line import working

# Each is a module of this package with a function of the same name, or one for each subcommand.
_COMMANDS = ("analyze", "improve", "rank", "batch", "monitor", "validate", "show", "model")
_GROUPS = {"model": ("Write a starter duration model, or fit one to a log.", ("init", "fit"))}
# Start-up makes many objects and little garbage, so collecting often only delays the answer.
_OBJECTS_PER_COLLECTION = 200_000


class _Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        """Builds only the command that runs, to start sooner; or all, to suggest the likely one."""
        for name in [cmd_name] if cmd_name in _COMMANDS else _COMMANDS:
            if name not in self.commands:
                with working("starting"):  # the imports are slow from a cold disk
                    self.add_command(_command(name), name)
        return self.commands.get(cmd_name)

    def invoke(self, ctx: Any) -> Any:
        """Ends a failure with one message. Typer's status, 1, would read as a missed threshold."""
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


def _command(name: str) -> Any:
    module = importlib.import_module(f"planspan.cli.{name}")
    holder = typer.Typer(name=name, add_completion=False, rich_markup_mode=None)
    summary, functions = _GROUPS.get(name, (None, (name,)))
    if summary:
        holder.callback(help=summary)(lambda: None)
    for function in functions:
        holder.command(cls=Command)(getattr(module, function))
    return typer.main.get_command(holder)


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


def _prepare_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # closed by the caller
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), "r+"))
        elif isinstance(stream, io.TextIOWrapper) and stream.writable():
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters


def main() -> None:
    _prepare_streams()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        # Typer expands no arguments that it is handed.
        words = sys.argv[1:]
        app(list(expanded(words)) if os.name == "nt" else words, prog_name="planspan")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        print_notice(
            f"a fault in planspan itself: {plain(repr(error))}\n"
            "Run again with PYTHONDEVMODE=1 to see where, and please report it.",
            "error",
        )
        sys.exit(Status.INTERNAL_ERROR)
    finally:
        gc.freeze()  # spares the collections that Python makes on its way out
