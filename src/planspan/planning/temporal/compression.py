"""A durative action as one plain operator, for the questions in which time plays no part."""

from collections.abc import Sequence
from dataclasses import replace

from planspan.core.printed import Action
from planspan.planning.execution.footprints import misfit
from planspan.planning.temporal.event_uses import step_text
from planspan.reading.domains.definitions import TRUE, Domain, Operator


def compressed(domain: Domain) -> Domain:
    """The domain with an operator for each durative action: all its effects, and no conditions."""
    whole = {
        name: [Operator(name, each.parameters, TRUE, each.start.effects + each.end.effects)]
        for name, each in domain.durative.items()
    }
    return replace(domain, operators=domain.operators | whole)


def first_misfit(actions: Sequence[Action], domain: Domain) -> tuple[int, str] | None:
    """The first step that is none of the domain's actions, and why."""
    whole = compressed(domain)
    for step, action in enumerate(actions):
        named = whole.operators.get(action.name, ())
        if all(len(operator.parameters) != len(action.arguments) for operator in named):
            return step, f"{step_text(actions, step)}, cannot run: {misfit(action, whole)}"
    return None
