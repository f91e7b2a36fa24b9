"""Puts SHOP's trees onto the flat plans that they belong to.

SHOP3 leaves the problem's primitive tasks out of a tree. When it searches on past a plan, that
plan's tree may lose other steps too. So a tree never decides what the actions are, if a list does.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from planspan.core.printed import Action, Decomposition
from planspan.reading.plans.blocks import Rendering
from planspan.reading.plans.reconciling.accounts import Account, Ledger, plan_key, step_key
from planspan.reading.plans.reconciling.planner_runs import Entry, Run
from planspan.reading.text import Source

_RECOVER = "--domain and --problem recover it"


def enter_trees(
    source: Source, run: Run, entry: Entry, beside: list[list[Account]], ledger: Ledger
) -> None:
    """`beside` has the plans of the listings above and below. Trees come in their plans' order."""
    assert entry.listing
    trees = entry.listing.plans
    goes_on = True if len(trees) > 1 else run.start and run.start.goes_on
    paired = next((plans for plans in beside if len(plans) == len(trees)), None)
    if not paired and len(trees) > 1 and len(ledger.accounts) == len(trees):
        paired = list(ledger.accounts)
    for index, tree in enumerate(trees):
        candidates = [paired[index]] if paired else beside[0] if len(trees) == 1 and beside else []
        if any(_graft(account, tree, goes_on) for account in candidates):
            continue
        is_same_call = paired and paired[index].prompt == entry.prompt
        misfit = f"the tree at line {tree.line} does not fit the plan printed with it"
        if paired and is_same_call and (run.count or goes_on or _gap(tree) is not None):
            paired[index].warnings.append(f"{misfit}, so it is not used; {_RECOVER}")
            continue
        account = ledger.enter(_alone(source, tree), entry)
        if len(account.renderings) == 1:
            account.is_tree_only = True
            account.warnings += _doubts_alone(tree, bool(goes_on))
            account.warnings += [f"{misfit}, so it counts as a plan"] if is_same_call else []


def _graft(account: Account, tree: Rendering, goes_on: bool | None) -> bool:
    """Adds the tree, or says why not, if it is this plan's."""
    flat = account.fullest
    places = _places_by_name(tree, flat) if tree.positions is None else _places(tree, flat)
    if places is None:
        # A short list lacks the `!!` steps that the positions count.
        is_same = plan_key(tree) == plan_key(flat) and len(tree.actions) >= len(flat.actions)
        account.renderings += [tree] if is_same else []
        return is_same
    missing = sorted(set(range(len(flat.actions))).difference(places))
    lack = f"the tree at line {tree.line} lacks {len(missing)} step(s) of the plan"
    if missing and goes_on:
        account.warnings.append(f"{lack}, so it is not used; {_RECOVER}")
    elif tree.positions is None and _is_ambiguous(places, flat):
        account.warnings.append(
            f"the tree at line {tree.line} does not tell equal steps apart, so it is not used; "
            f"{_RECOVER}"
        )
    else:
        if missing and goes_on is None:
            account.warnings.append(f"{lack}, which are taken for tasks of the problem")
        account.renderings.append(_joined(flat, tree, places, missing))
    return True


def _joined(
    flat: Rendering, tree: Rendering, places: Sequence[int | None], missing: list[int]
) -> Rendering:
    """The flat plan under the tree, with the tree's spelling, which keeps the marks of strings."""
    assert tree.hierarchy
    actions = list(flat.actions)
    for place, leaf in () if flat.is_exact else zip(places, tree.actions, strict=True):
        if place is not None:
            actions[place] = replace(actions[place], arguments=leaf.arguments)
    hierarchy = _moved(tree.hierarchy, places, missing)
    return flat._replace(actions=tuple(actions), hierarchy=hierarchy, is_exact=True)


def _places(tree: Rendering, flat: Rendering) -> Sequence[int | None] | None:
    """Where each leaf stands in the flat plan, if the printed positions are right."""
    places = tree.positions or ()
    fits = len(set(places)) == len(places) and all(
        0 <= place < len(flat.actions) and _are_same(flat.actions[place], leaf)
        for place, leaf in zip(places, tree.actions, strict=True)
    )
    return places if fits else None


def _are_same(one: Action, other: Action) -> bool:
    return one == other or step_key(one) == step_key(other)


def _places_by_name(tree: Rendering, flat: Rendering) -> Sequence[int | None] | None:
    """Pairs equal steps in their order. Only a `!!` leaf may be absent from the plan."""
    free: dict[str, list[int | None]] = defaultdict(list)
    for place, action in reversed(list(enumerate(flat.actions))):
        free[step_key(action)].append(place)
    places = [(free[step_key(leaf)] or [None]).pop() for leaf in tree.actions]
    fits = all(p is not None or leaf.internal for p, leaf in zip(places, tree.actions, strict=True))
    return places if fits and not any(free.values()) else None


def _is_ambiguous(places: Sequence[int | None], flat: Rendering) -> bool:
    """Whether tasks interleave while a step occurs twice, so that the pairing is a guess."""
    known = [place for place in places if place is not None]
    return known != sorted(known) and len(set(flat.actions)) < len(flat.actions)


def _moved(root: Decomposition, places: Sequence[int | None], extra: list[int]) -> Decomposition:
    """The tree with its leaves at their `places`, and the `extra` steps under the root."""
    if not extra and all(place == leaf for leaf, place in enumerate(places)):
        return root
    nodes = [root]
    for node in nodes:
        nodes += (child for child in node.children if isinstance(child, Decomposition))
    moved: dict[Decomposition | int, Decomposition | int] = {
        leaf: place for leaf, place in enumerate(places) if place is not None
    }
    first: dict[Decomposition | int, int] = {n: n for n in (*extra, *places) if n is not None}
    for node in reversed(nodes):
        children = [moved[child] for child in node.children if child in moved]
        if node is root and extra:
            children = sorted([*children, *extra], key=first.__getitem__)
        moved[node] = copy = Decomposition(node.task, tuple(children), node.method)
        first[copy] = min(map(first.__getitem__, children), default=0)
    return copy


def _gap(tree: Rendering) -> int | None:
    return next((n for n, position in enumerate(tree.positions or ()) if position != n), None)


def _alone(source: Source, tree: Rendering) -> Rendering:
    if tree.positions and (gap := _gap(tree)) is not None:
        cause = (
            f"the plan tree is damaged or incomplete: step {gap} should come next, not "
            f"{tree.positions[gap]}; SHOP3 leaves steps out of its trees, so print the list of "
            f"plans too"
        )
        raise source.error(cause, tree.actions[gap].line)
    return tree


def _doubts_alone(tree: Rendering, goes_on: bool) -> list[str]:
    advice = "print the list of plans too"
    if tree.positions is None:
        return [f"the tree at line {tree.line} gives no order, so its own is taken; {advice}"]
    if goes_on or not tree.actions:
        return [f"the tree at line {tree.line} may lack the plan's last steps; {advice}"]
    return []
