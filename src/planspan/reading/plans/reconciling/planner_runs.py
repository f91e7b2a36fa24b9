"""Groups the blocks by the call of the planner, and each listing with what is said about it."""

from dataclasses import dataclass, field

from planspan.core.printed import Layout
from planspan.reading.plans.blocks import (
    Block,
    Chatter,
    Claim,
    Count,
    Defined,
    Doubt,
    Failure,
    Heading,
    Kind,
    Listing,
    Prompt,
    Quantity,
    Rendering,
    Scope,
    Skipped,
    Start,
)
from planspan.reading.text import Source


@dataclass(slots=True)
class Entry:
    """A listing with its heading and claims. `prompt` is the last one before it."""

    line: int
    prompt: Prompt | None
    heading: Heading | None = None
    listing: Listing | None = None
    claims: list[Claim] = field(default_factory=list)

    @property
    def has_length(self) -> bool:
        return any(claim.quantity is Quantity.LENGTH for claim in self.claims)


@dataclass(slots=True)
class Run:
    """One call of a planner. `failure` is the line that says that it found no plan.

    `prompt` is the one at which it counted its plans.
    """

    start: Start | None = None
    problem: str | None = None
    entries: list[Entry] = field(default_factory=list)
    count: Count | None = None
    prompt: Prompt | None = None
    failure: int | None = None
    doubts: list[Doubt] = field(default_factory=list)
    is_over: bool = False

    @property
    def has_spoken(self) -> bool:
        return bool(self.entries or self.count or self.failure)

    @property
    def is_searching(self) -> bool:
        """Whether all that it has printed so far belongs before a count."""
        last = self.entries[-1].listing if self.entries else None
        return not self.count and (not self.entries or bool(last and last.is_early))


def runs_of(source: Source, blocks: list[Block]) -> list[Run]:
    _check_ending(source, blocks)
    if isinstance(next(iter(blocks), None), Heading) and all(
        isinstance(block, Skipped) for block in blocks[1:]
    ):
        return []  # prose under a title such as "Plan 1"
    has_outcome = any(isinstance(block, Listing | Count) for block in blocks)
    runs, prompt = [Run()], None
    for block in blocks:
        if _opens_run(block, runs[-1]):
            runs.append(Run())
        run = runs[-1]
        match block:
            case Prompt():
                prompt = block
            case Start():
                run.start, run.problem = block, block.problem or run.problem
            case Count():
                run.count, run.prompt = block, prompt
                run.failure = None if block.plans else block.line
            case Failure() if not run.count:
                if block.scope is not Scope.UNSURE or run.start or not has_outcome:
                    run.failure = run.failure or block.line
                    run.is_over = block.scope is Scope.APART
            case Doubt():
                run.doubts.append(block)
            case Heading() | Claim() | Listing():
                _enter(run, block, prompt)
    defined = [block.problem for block in blocks if isinstance(block, Defined)]
    for run in runs:
        run.problem = run.problem or (defined[0] if len(defined) == 1 else None)
        _settle_missing(source, run, is_last=run is runs[-1])
    return runs


def _opens_run(block: Block, run: Run) -> bool:
    match block:
        case Start():
            return run.has_spoken
        case Count():
            return not run.is_searching or run.is_over
        case Listing() if block.is_early:
            return not run.is_searching or run.is_over
        case Failure():
            return block.scope is Scope.APART and bool(run.entries) and not run.count
    return run.is_over and isinstance(block, Heading | Claim | Listing)


def _enter(run: Run, block: Heading | Claim | Listing, prompt: Prompt | None) -> None:
    if not run.entries or not _belongs(block, run.entries[-1]):
        run.entries.append(Entry(block.line, prompt))
    entry = run.entries[-1]
    match block:
        case Heading():
            entry.heading = block
        case Claim():
            entry.claims.append(block)
        case Listing():
            form = entry.heading and entry.heading.form
            entry.listing, entry.prompt = block._replace(form=form or block.form), prompt


def _belongs(block: Heading | Claim | Listing, entry: Entry) -> bool:
    if not isinstance(block, Claim):
        is_empty_plan = any(claim.is_trailing and not claim.value for claim in entry.claims)
        return (
            not entry.listing
            and not is_empty_plan
            and (isinstance(block, Listing) or not entry.heading)
        )
    is_new = all(
        (claim.quantity, claim.is_trailing) != (block.quantity, block.is_trailing)
        for claim in entry.claims
    )
    return is_new and (block.is_trailing or not entry.listing)


def _settle_missing(source: Source, run: Run, is_last: bool) -> None:
    """A plan that is spoken of but not printed is empty if its figures are zero, or else lost."""
    for entry in run.entries:
        if entry.listing:
            continue
        if entry.claims and not any(claim.value for claim in entry.claims):
            empty = Rendering(entry.line, (), Layout.SEQUENTIAL)
            form = entry.heading and entry.heading.form
            entry.listing = Listing(entry.line, (empty,), form or "steps", Kind.CLOSED)
        elif entry.claims or not run.failure:
            if entry.has_length or (is_last and entry is run.entries[-1]):
                cause = "the output is cut off or damaged: no plan goes with this line"
                raise source.error(cause, entry.line)
            run.doubts.append(Doubt(entry.line, "no plan goes with this line, so one may be lost"))


def _check_ending(source: Source, blocks: list[Block]) -> None:
    """A session must not stop between the loading of a problem and its plan."""
    spoken = (b for b in reversed(blocks) if not isinstance(b, Skipped | Chatter | Prompt))
    last = next(spoken, None)
    if isinstance(last, Defined) and last is not blocks[0]:
        raise source.error("the output is cut off: no plan follows this line", last.line)
