"""Warnings about options that were given and have no effect.

They are no errors, so that one set of options can serve a script's every call.
"""

from collections.abc import Collection, Iterable

from typer import Context

from planspan.core.results import Method, Result
from planspan.report.terminal.printing import print_notice
from planspan.report.text.words import listed

_SAMPLING_OPTIONS = ("--seed", "--runs", "--confidence")
_IDLE_UNDER: dict[Method, tuple[str, ...]] = {
    "auto": (),
    "trim": ("--focus", "--budget"),
    "tight": ("--focus", "--budget"),
    "exact": ("--focus", "--budget"),
    "sample": ("--focus",),
}


def given(ctx: Context, *flags: str) -> list[str]:
    """Those of the flags that stand on the command line."""
    sources = {
        flag: ctx.get_parameter_source(str(option.name))
        for option in ctx.command.params
        for flag in option.opts
    }
    return [
        flag for flag in flags if (source := sources.get(flag)) and source.name == "COMMANDLINE"
    ]


def warn_unused(ctx: Context, *flags: str, because: str) -> None:
    """Name those of the flags that were given. The command need not have them all."""
    if idle := given(ctx, *flags):
        print_notice(f"{listed(idle)} {'has' if len(idle) == 1 else 'have'} no effect {because}")


def warn_unused_by_method(ctx: Context, method: Method) -> None:
    warn_unused(ctx, *_IDLE_UNDER[method], because=f"with --method {method}")
    if method == "exact":
        warn_unused(ctx, "--epsilon", because="with --method exact, but on the digits printed")
    if method == "sample" and given(ctx, "--runs"):
        warn_unused(ctx, "--budget", because="with --runs, which sets the work of sampling")


def warn_unless_sampled(ctx: Context, results: Iterable[Result]) -> None:
    if all(result.guaranteed and result.estimate is None for result in results):
        warn_nothing_sampled(ctx)


def warn_nothing_sampled(ctx: Context) -> None:
    warn_unused(
        ctx, *_SAMPLING_OPTIONS, because="here: every figure is certain, and none is sampled"
    )


def warn_unused_by_plans(ctx: Context, rules: Collection[str], has_problem: bool) -> None:
    """`rules` are the order rules of all plans; `has_problem` says whether any had a problem.

    A task file's own warnings name a model, spread, order, domain or problem that it was given.
    """
    if not rules:
        flags = ("--problem-name",) if has_problem else ("--problem-name", "--problem")
        warn_unused(ctx, *flags, because="on a task file, which has its own structure")
    elif not has_problem and not {"causal", "hierarchy"}.intersection(rules):
        why = f"on the order ({', '.join(sorted(rules))}), and without a problem no plan is checked"
        warn_unused(ctx, "--domain", because=why)
