"""A list of steps does not mark its ends, so the text around it must show that it is whole."""

import re

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import (
    Block,
    Chatter,
    Claim,
    Count,
    Doubt,
    Failure,
    Heading,
    Kind,
    Listing,
    Prompt,
    Scope,
    Skipped,
)
from planspan.reading.plans.reconciling.accounts import Key, plan_key
from planspan.reading.plans.reconciling.leftovers import is_broken_step, may_be_remnant, vocabulary
from planspan.reading.text import Source

# Statistics, prompts, rules and the values that a REPL echoes.
_USUAL_ENDING = r"(?i).*[\d>$]|\W*$|[*?] |(nil|t|done|end|bye)\W*$"


def with_lists_checked(source: Source, blocks: list[Block]) -> list[Block]:
    """The blocks, with mere remarks in parentheses skipped, and doubts about lists noted."""
    if not any(map(_is_open, blocks)):
        return blocks
    blocks = _without_asides(source, blocks)
    closed = [b for b in blocks if isinstance(b, Listing) and b.kind in (Kind.CLOSED, Kind.TREES)]
    shown = {plan_key(plan) for listing in closed for plan in listing.plans}
    has_figures = any(isinstance(block, Claim) for block in blocks)
    # The prompt or count that no plan has answered yet, or a loop that may print more.
    request: Prompt | Count | None = None
    for index, block in enumerate(blocks):
        is_loop = isinstance(request, Prompt) and request.prints_several
        if isinstance(block, Prompt) or (isinstance(block, Count) and not is_loop):
            request = block
        if not isinstance(block, Listing):
            continue
        if block.kind is not Kind.OPEN:
            request = request if is_loop else None
            continue
        _check_neighbours(source, blocks, index)
        if shown and _is_echo(block, shown):
            continue
        is_loose = not request and not _is_announced(blocks, index)
        if closed and is_loose:
            cause = "this step stands outside any plan: the output is damaged"
            raise source.error(cause, block.line)
        _check_sequel(source, blocks, index)
        doubts = _ending_doubt(blocks, index)
        if has_figures and is_loose:
            doubts.append(
                f"the steps from line {block.line} on lack the figures that the file gives for "
                f"other plans, so they may be a fragment"
            )
        blocks[index] = block._replace(plans=(*block.plans[:-1], block.plans[-1].warned(*doubts)))
    return blocks


def _is_open(block: Block) -> bool:
    return isinstance(block, Listing) and block.kind is Kind.OPEN


def _is_echo(listing: Listing, shown: set[Key]) -> bool:
    readings = [listing.plans, *([listing.pieces.plans] if listing.pieces else [])]
    return any(all(plan_key(plan) in shown for plan in plans) for plans in readings)


def _around(blocks: list[Block], index: int) -> tuple[Block | None, Block | None]:
    return blocks[index - 1] if index else None, next(iter(blocks[index + 1 : index + 2]), None)


def _is_announced(blocks: list[Block], index: int) -> bool:
    before, after = _around(blocks, index)
    return (
        isinstance(before, Heading)
        or (isinstance(before, Claim) and (not before.is_trailing or before is blocks[0]))
        or (isinstance(after, Claim) and after.is_trailing)
    )


def _without_asides(source: Source, blocks: list[Block]) -> list[Block]:
    """Skips lone remarks in parentheses, unless the file is one of plain lists."""
    has_others = any(isinstance(b, Listing | Claim) and not _is_open(b) for b in blocks)
    lists = {index for index, block in enumerate(blocks) if _is_open(block)}
    asides = {
        index
        for index in lists
        if _may_be_aside(blocks, index) and (has_others or index < len(blocks) - 1)
    }
    if asides != lists and not any(isinstance(b, Listing) and not _is_open(b) for b in blocks):
        return list(blocks)
    lines = source.text.split("\n") if asides else []
    return [
        Skipped(block.line, lines[block.line - 1].strip()) if index in asides else block
        for index, block in enumerate(blocks)
    ]


def _may_be_aside(blocks: list[Block], index: int) -> bool:
    listing = blocks[index]
    assert isinstance(listing, Listing)
    steps = [action for plan in listing.plans for action in plan.actions]
    return (
        listing.layout is Layout.SEQUENTIAL
        and not listing.is_labelled
        and len({step.line for step in steps}) == 1
        and not _is_announced(blocks, index)
        and not any(
            isinstance(b, Skipped) and is_broken_step(b.text) for b in _around(blocks, index)
        )
    )


def _check_neighbours(source: Source, blocks: list[Block], index: int) -> None:
    listing = blocks[index]
    assert isinstance(listing, Listing)
    for neighbour in _around(blocks, index):
        if isinstance(neighbour, Skipped | Chatter) and may_be_remnant(
            neighbour.text, vocabulary(listing.plans), listing.is_labelled
        ):
            cause = "this looks like a damaged step of the plan; mend it, or start it with ';'"
            raise source.error(cause, neighbour.line)


def _check_sequel(source: Source, blocks: list[Block], index: int) -> None:
    """Refuses other text between two parts of what may be one plan."""
    end = index + 1
    while end < len(blocks) and isinstance(blocks[end], Skipped | Chatter | Doubt | Failure):
        if isinstance(failure := blocks[end], Failure) and failure.scope is Scope.APART:
            return
        end += 1
    if index + 1 < end < len(blocks):
        sequel = blocks[end]
        if _is_open(sequel) or (isinstance(sequel, Claim) and sequel.is_trailing):
            cause = "damaged line in a plan: this is not a step, yet the plan goes on below"
            raise source.error(cause, blocks[index + 1].line)


def _ending_doubt(blocks: list[Block], index: int) -> list[str]:
    """Words after the last step: "Killed", say, is the only sign of a cut-off list."""
    _, after = _around(blocks, index)
    if not isinstance(after, Skipped) or re.match(_USUAL_ENDING, after.text):
        return []
    return [f"line {after.line} is not a step, so the plan ends before it: {after.text:.60}"]
