"""An early and a late law for one subnetwork, on a grid or by trimming."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from planspan.engine.accounting.charges import Charges
from planspan.engine.accounting.work_budget import TooFineError, WorkBudget
from planspan.engine.evaluators.atom_lists import TrimAlgebra
from planspan.engine.evaluators.cells import CellAlgebra, Row
from planspan.engine.evaluators.grid import Grid, on_grid
from planspan.engine.expression.random_times import Max, RandomTime, compute, constant, finite
from planspan.engine.network.conditioning import Side
from planspan.engine.network.node_reduction import Shared, tree_behind
from planspan.engine.network.slicing import SharedGroup, Treatment
from planspan.engine.pmf import rounding_error
from planspan.engine.pmf.atoms import Atoms, collect
from planspan.engine.pmf.rounding_error import NO_ERROR, RoundingError


class SubnetworkSides(NamedTuple):
    """Laws around the subnetwork's, but for what the upper and the lower CDF are charged.

    `lag` is the time by which rounding alone keeps them apart.
    """

    early: RandomTime
    late: RandomTime
    up: Charges
    down: Charges
    lag: float = 0.0
    is_trimmed: bool = False


def leaf_trees(group: SharedGroup) -> dict[RandomTime, RandomTime]:
    """Each input or constant with the tree it stands for."""
    return {s: tree_behind(s) for s in group.nodes if not s.parts}


def sides_on_grid(
    group: SharedGroup,
    treatments: Mapping[Shared, Treatment],
    grid: Grid,
    risk: float,
    budget: WorkBudget,
) -> SubnetworkSides:
    """Round each input once, and bound the rounded subnetwork. Raises `TooFineError`.

    The true length differs from the rounded one by the rounding error of some path, which leaves
    its likely range with probability at most `risk` on either side.
    """
    leaves = leaf_trees(group)
    rows, errors, tails, round_off = {}, {}, 0.0, 0.0
    for leaf, law in zip(leaves, on_grid([*leaves.values()], grid, budget), strict=True):
        place = law.origin / grid.step
        if place > 2**45:
            raise TooFineError
        rows[leaf] = Row(round(place + rounding_error.center(law.rounding)), law.masses)
        errors[leaf] = rounding_error.shifted(
            law.rounding, 0 if grid.is_lattice else place - rows[leaf].start
        )
        tails, round_off = tails + law.losses.tails, round_off + law.losses.round_off
    whole = NO_ERROR if grid.is_lattice else compute([group.root], _rounding_error, memo=errors)[0]
    error, risk = rounding_error.likely_range(whole, risk)

    def side(is_late: bool, operations: float) -> tuple[RandomTime, Charges]:
        algebra = CellAlgebra(rows, grid.tail, budget)
        start, masses = Side(group, treatments, algebra, is_late, budget).law(group.root)[()]
        mass, held = float(masses.sum()), np.flatnonzero(masses)
        noise = round_off + 2 * operations * algebra.round_off
        charges = Charges(0.0, tails + abs(1 - mass), risk, min(noise, 1.0))
        low, high = group.root.low, group.root.high
        if not mass > 0.5:
            return constant(high if is_late else low), Charges()
        times = ((held + (start + error[is_late])) * grid.step).clip(low, high)
        return finite(collect(times, masses[held] / mass)), charges

    # Round-off is copied along with the terms that the late side copies.
    copies = compute([group.root], lambda _, parts: min(1 + sum(parts), 1e100))[0]
    (early, up), (late, down) = side(False, len(group.nodes)), side(True, copies)
    return SubnetworkSides(early, late, up, down, (error.upper - error.lower) * grid.step)


def _rounding_error(term: RandomTime, parts: list[RoundingError]) -> RoundingError:
    if len(parts) == 1:
        return parts[0]
    first, second = parts
    return rounding_error.of_either(first, second) if isinstance(term, Max) else first + second


def sides_by_trimming(
    group: SharedGroup, treatments: Mapping[Shared, Treatment], size: int, budget: WorkBudget
) -> SubnetworkSides:
    """Keep about `size` values a law. Raises `TooFineError`."""
    laws: list[Atoms] = []
    charges, largest = [], 0
    for is_late in (False, True):
        algebra = TrimAlgebra(size, is_late, budget)
        rough = Side(group, treatments, algebra, is_late, budget).law(group.root)
        laws.append(rough.law._replace(masses=rough.law.masses / rough.law.masses.sum()))
        charges.append(Charges(round_off=min(2 * rough.round_off, 1.0)))
        largest = max(largest, algebra.largest)
    return SubnetworkSides(
        finite(laws[0]), finite(laws[1]), charges[0], charges[1], 0.0, largest > size
    )
