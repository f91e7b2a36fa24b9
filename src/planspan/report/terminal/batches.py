"""What `batch` prints: its progress, and at the end a summary or one JSON object."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from planspan.report.terminal.printing import counted, make_console, plain, print_notice
from planspan.scoring.batch.journal import Journal
from planspan.scoring.batch.running import Tally, final_records
from planspan.scoring.records import SCHEMA, Record


@contextmanager
def progress_bar(count_files: Callable[[], int]) -> Iterator[Callable[[], object]]:
    """Gives the function that advances the bar. Without a terminal, nothing is shown or counted."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress

    columns = (
        progress.SpinnerColumn("line"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "files",
        progress.TimeElapsedColumn(),
        "gone",
        progress.TimeRemainingColumn(),
        "left",
    )
    console = make_console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        bar.update(task, total=count_files())
        yield lambda: bar.advance(task)


def summary_lines(counts: Tally, reused: int | None, output: str, method: str) -> Iterator[str]:
    """`reused` is `None` unless the batch was to be resumed."""
    sampled = " by sampling, so without a guarantee," if method == "sample" else ""
    yield f"Scored {counted(counts.scored, 'plan')}{sampled} into {plain(output)}."
    if counts.passed_over:
        yield f"Passed over {counted(counts.passed_over, 'file')} with no plan."
    if reused:
        yield f"Kept the last run's results for {counted(reused, 'unchanged file')}."
    elif reused is not None:
        yield "Found no result of a last run to keep, so every file was scored."
    if counts.paired and counts.unpaired:
        yield f"Found no problem file for {counted(counts.unpaired, 'plan')}."
    if counts.unconverged:
        yield f"Epsilon was not reached for {counted(counts.unconverged, 'plan')}."
    if counts.warned:
        yield f"See the warnings column for {counted(counts.warned, 'plan')}."


def print_notices(counts: Tally) -> None:
    for warning in counts.warnings:
        print_notice(plain(warning))
    for message in counts.first_errors:
        print_notice(plain(message), "error")
    if unseen := counts.failed - len(counts.first_errors):
        print_notice(f"and {unseen:,} more; see the error column", "error")


def json_pieces(journal: Journal, counts: Tally, reused: int) -> Iterator[str]:
    """One JSON object, in pieces that are each of the size of a record."""
    yield f'{{"schema": {SCHEMA}, "plans": ['
    yield from _elements(
        record for record in final_records(journal, counts) if "error" not in record
    )
    yield '], "errors": ['
    yield from _elements(record for record in journal.records() if "error" in record)
    yield f'], "passed_over": {counts.passed_over}, "reused": {reused}}}\n'


def _elements(records: Iterable[Record]) -> Iterator[str]:
    for position, record in enumerate(records):
        yield (", " if position else "") + json.dumps(record, allow_nan=False)
