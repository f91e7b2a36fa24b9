"""A PDDL plan's actions as events: each instant action, and the start and end of a durative one."""

from dataclasses import replace
from typing import Literal, NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.reading.domains.definitions import (
    TRUE,
    And,
    Assign,
    Call,
    Check,
    Domain,
    DurativeAction,
    Fact,
    Formula,
    Operator,
    Problem,
)

# `during` stands for the `over all` condition, and `timed` for a timed literal of the problem.
Kind = Literal["instant", "start", "during", "end", "timed"]
DURATION = "?0"


class Event(NamedTuple):
    """`strand` is the action's position in the given plan. Timed literals are numbered after."""

    kind: Kind
    strand: int


def with_event_operators(domain: Domain, problem: Problem) -> Domain:
    """The domain with an operator for each kind of event, under a name that no file can have."""
    operators = [
        Operator(f"timed {index}", (), TRUE, (literal.effect,))
        for index, literal in enumerate(problem.timed)
    ]
    for name, action in domain.durative.items():
        operators += [
            _bounded(action, action.start, f"start {name}", at_end=False),
            Operator(f"during {name}", action.start.parameters, action.invariant, ()),
            _bounded(action, action.end, f"end {name}", at_end=True),
        ]
    return replace(domain, operators=domain.operators | {each.name: [each] for each in operators})


def _bounded(action: DurativeAction, snap: Operator, name: str, at_end: bool) -> Operator:
    """The snap action, which also computes the duration or checks it against its bounds."""
    duration = snap.parameters[len(action.parameters)]
    conditions: list[Formula] = []
    for bound in sorted(action.bounds, key=lambda each: each.relation != "="):
        if bound.at_end == at_end:
            is_computed = bound.relation == "=" and not at_end
            check = Check(Call(bound.relation, (duration, bound.amount)))
            conditions += [bound.lookups, Assign(duration, bound.amount) if is_computed else check]
    return replace(snap, name=name, precondition=And((*conditions, snap.precondition)))


def task_of(event: Event, action: Action, duration: Term) -> Fact:
    """The primitive task for an event of the action."""
    if event.kind == "instant":
        return (action.name, *action.arguments)
    return (f"{event.kind} {action.name}", *action.arguments, duration, event.strand)


def asked_duration(action: Action, domain: Domain) -> Term:
    """A variable where the domain computes the duration, and else the one in the plan."""
    bounds = domain.durative[action.name].bounds
    if any(bound.relation == "=" and not bound.at_end for bound in bounds):
        return DURATION
    return float(action.duration or 0)
