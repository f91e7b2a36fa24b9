"""`planspan model init`: a starter model from a domain or a plan."""

import os
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.core.printed import Action

if TYPE_CHECKING:
    from planspan.reading.text import Source


def init(
    files: Annotated[
        list[str] | None,
        Argument(metavar="[DOMAIN_OR_PLAN]...", help="Domains or plans; - for standard input."),
    ] = None,
    domain: Annotated[
        str | None, Option("--domain", metavar="FILE", help="A domain, as in the other commands.")
    ] = None,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the output file if it exists.")] = False,
) -> None:
    """Write a commented starter model with an entry for each action of a domain or plan."""
    from planspan.durations.starter import starter_model
    from planspan.reading.text import read_source
    from planspan.report.export.atomic_files import write_atomically
    from planspan.report.terminal.printing import plain

    paths = [*([domain] if domain else []), *(files or [])]
    if not paths:
        raise PlanspanError("name a domain or a plan to start the model from")
    if output and not force and os.path.lexists(output):
        raise PlanspanError("the file exists; pass --force to replace it", output)
    actions = [action for path in paths for action in _actions(read_source(path))]
    if all(action.is_bookkeeping for action in actions):
        raise PlanspanError("there are no actions to write a model for", paths[0])
    text = starter_model(actions)
    if output:
        write_atomically(output, text.encode())
        print(plain(f"Wrote {output}. Fill in its durations, then pass it with --model."))
    else:
        print(text, end="")


def _actions(source: "Source") -> list[Action]:
    """A plan's actions, or a domain's operators with their variables as arguments."""
    from planspan.reading.domains.locating import domain_names, read_domain
    from planspan.reading.plans import read_plans
    from planspan.reading.task_files import is_task_file

    if is_task_file(source):
        raise PlanspanError("a task file carries its own durations and needs no model", source.name)
    try:
        return [action for plan in read_plans(source) for action in plan.actions]
    except NotAPlanError:
        domains = [read_domain(source, name) for name in domain_names(source)]
    return [
        Action(
            operator.name,
            tuple(term if isinstance(term, str) else () for term in operator.parameters),
            operator.internal,
        )
        for domain in domains
        for variants in domain.operators.values()
        for operator in variants
    ]
