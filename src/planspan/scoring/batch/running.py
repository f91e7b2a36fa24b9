"""A batch from start to end: every job through the pool and into the journal."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

from planspan.scoring.batch.jobs import Job, Outcome
from planspan.scoring.batch.journal import Journal
from planspan.scoring.batch.pools import Pool
from planspan.scoring.inputs.comparability import Comparability
from planspan.scoring.records import Record

_ERRORS_KEPT = 5


class _Ticket(NamedTuple):
    position: int
    fingerprint: str
    job: Job


def run_jobs(
    jobs: Iterable[tuple[str, Job | Outcome]],
    settings: str,
    pool: Pool,
    journal: Journal,
    resume: bool,
    advance: Callable[[], object],
) -> int:
    """Put each file's outcome in the journal, calling `advance` after each.

    `settings` is their fingerprint. Outcomes are stored as they come, so a slow plan holds up no
    other. Returns the number of files whose earlier outcome was reused.
    """
    pending: dict[Future[Outcome], _Ticket] = {}
    reused = 0

    def collect(until: int) -> None:
        while len(pending) > until:
            for future in pool.finished(pending):
                position, fingerprint, job = pending.pop(future)
                journal.add(position, job.file.name, fingerprint, pool.outcome(job, future))
                advance()

    for position, (path, job) in enumerate(jobs):
        if isinstance(job, Outcome):
            journal.add(position, path, None, job)
            advance()
            continue
        fingerprint = job.fingerprint(settings)
        if resume and journal.reuse(position, path, fingerprint):
            reused += 1
            advance()
        else:
            collect(until=pool.capacity() - 1)
            pending[pool.submit(job)] = _Ticket(position, fingerprint, job)
    collect(until=0)
    return reused


@dataclass(slots=True)
class Tally:
    """Counts of plans, but for `passed_over`, which counts files. `failed` counts error rows.

    `unpaired` leaves out task files, which need no problem. `rules` are the order rules used.
    `warnings` are about the batch as a whole, and so about each of its plans.
    """

    scored: int = 0
    failed: int = 0
    passed_over: int = 0
    warned: int = 0
    unconverged: int = 0
    unpaired: int = 0
    paired: int = 0
    sampled: int = 0
    rules: set[str] = field(default_factory=set)
    warnings: tuple[str, ...] = ()
    first_errors: list[str] = field(default_factory=list)


def tally(files: Iterable[list[Record]]) -> Tally:
    counts, comparability = Tally(), Comparability()
    for records in files:
        counts.passed_over += not records
        for record in records:
            if "error" in record:
                counts.failed += 1
                if counts.failed <= _ERRORS_KEPT:
                    counts.first_errors.append(record["error"])
            else:
                counts.scored += 1
                counts.warned += bool(record["warnings"])
                counts.unconverged += not record["converged"]
                counts.rules.update(record["order"])
                counts.paired += "problem" in record
                counts.unpaired += bool(record["order"]) and "problem" not in record
                counts.sampled += "estimate" in record or not record["guaranteed"]
                comparability.add(record["source"], record["time_unit"], record["order"])
    counts.warnings = comparability.warnings()
    return counts


def final_records(journal: Journal, counts: Tally) -> Iterator[Record]:
    """The records in order, each plan's with the warnings that only the whole batch can give."""
    for record in journal.records():
        if "error" not in record:
            record["warnings"] += counts.warnings
        yield record
