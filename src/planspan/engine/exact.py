"""The exact regime: every value of the makespan with its probability."""

import dataclasses

import numpy as np

from planspan.core.errors import LimitError
from planspan.core.limits import MAX_SUPPORT
from planspan.engine.atoms import Atoms
from planspan.engine.condensing import Condenser, exactly
from planspan.engine.grid import MAX_CELLS, Grid, on_grid
from planspan.engine.knots import Knot, with_parts
from planspan.engine.lattice import lattice_step
from planspan.engine.spans import (
    Finite,
    Max,
    Mix,
    Span,
    compute,
    constant,
    has_law,
    law_of,
    mixture,
    round_off_of,
    walk,
)
from planspan.engine.untangling import late_tree
from planspan.engine.work import Meter, TooFineError

_MAX_CASES = 4_000


def exact_law(span: Span, limit: int = MAX_SUPPORT) -> tuple[Atoms, float]:
    """The law of a condensed tree of finite laws, and a cap on the round-off in its CDF.

    Raises `LimitError` rather than handle more than `limit` values in one step.
    """
    if law := law_of(span):
        return law, round_off_of(span)
    cells = min(limit, MAX_CELLS)
    step = lattice_step(walk([span]), (span.high - span.low) / cells)
    try:
        return _by_pairs(span, limit if step is None else min(limit, 200_000))
    except LimitError:
        if step is None:
            raise
    try:
        (gridded,) = on_grid([span], Grid(step, 0.0, is_lattice=True), Meter(0))
    except TooFineError:
        raise LimitError(f"a sum needs more than {cells:,} values") from None
    held = np.flatnonzero(gridded.masses)
    return Atoms(
        gridded.origin + held.astype(float) * step, gridded.masses[held]
    ), gridded.losses.round_off


def _by_pairs(span: Span, limit: int) -> tuple[Atoms, float]:
    handled = 0

    def step(node: Span, parts: list[Span]) -> Span:
        nonlocal handled
        if not parts:
            if not has_law(node):
                raise LimitError("a continuous duration has infinitely many values")
            return node
        first, second = (len(p.atoms.times) if isinstance(p, Finite) else 1 for p in parts)
        size = first + second if isinstance(node, Mix | Max) else first * second
        handled += size
        if size > limit or handled > 4 * limit:
            needed = size if size > limit else handled
            raise LimitError(f"the support needs {needed:,} values; the limit is {limit:,}")
        return exactly(dataclasses.replace(node, parts=tuple(parts)))

    whole = compute([span], step)[0]
    law = law_of(whole)
    assert law is not None
    return law, round_off_of(whole)


def without_knots(span: Span, condense: Condenser) -> Span:
    """An equal tree, found by fixing shared arcs at each of their values. Raises `LimitError`."""
    cases: dict[Span, tuple[list[float], list[Span]]] = {}
    count = 0

    def parts_of(node: Span) -> list[Span] | tuple[Span, ...]:
        nonlocal count
        if not isinstance(node, Knot):
            return node.parts
        parts = [condense(part) for part in node.parts]
        index = late_tree(node.network, Meter(0))[1]
        times, masses = exact_law(parts[index], 200_000)[0]
        count += len(times) * max(len(parts) // 8, 1)
        if count > _MAX_CASES:
            raise LimitError(f"the graph needs more than {_MAX_CASES:,} cases of shared durations")
        fixed = ([*parts[:index], constant(time), *parts[index + 1 :]] for time in times.tolist())
        cases[node] = masses.tolist(), [with_parts(node, case) for case in fixed]
        return cases[node][1]

    def step(node: Span, parts: list[Span]) -> Span:
        return mixture(cases[node][0], parts) if node in cases else with_parts(node, parts)

    return compute([span], step, parts_of)[0]
