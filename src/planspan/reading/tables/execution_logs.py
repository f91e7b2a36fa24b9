"""Execution logs: a CSV row for each action that was carried out, with the time it took."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from planspan.core.errors import PlanspanError
from planspan.core.laws.duration_model import SECONDS
from planspan.core.printed import Action
from planspan.reading.names import word_term
from planspan.reading.tables.headings import is_total
from planspan.reading.tables.log_columns import LogColumns, is_vague, read_log_sheet
from planspan.reading.tables.log_timing import LogOptions, RowTimer
from planspan.reading.tables.sheets import Row, too_wide
from planspan.reading.tables.time_spans import AmbiguousError
from planspan.reading.text import Source

# The share by which durations may differ, in all, from their starts and ends: both are rounded.
_DISAGREEMENT = 0.05
_WORD = re.compile(r""""[^"]*"|[^\s(),;'\[\]]+""")
_STEP_NUMBER = re.compile(r"^[\d.]+ *: *")


class Execution(NamedTuple):
    """An action, whose `line` is its row's; what it took; and the row's cells by heading."""

    action: Action
    seconds: Fraction
    cells: Mapping[str, str]


class Unusable(NamedTuple):
    line: int
    cause: str


@dataclass(frozen=True, slots=True)
class ExecutionLog:
    """`unit` is the one that the log states, if a model can have it.

    `assumed_unit` says that some numbers had none, and were read in the default one.
    """

    source: Source
    executions: tuple[Execution, ...]
    unusable: tuple[Unusable, ...]
    unit: str | None
    assumed_unit: bool
    has_clock_times: bool
    warnings: tuple[str, ...]


def read_execution_log(source: Source, options: LogOptions, default_unit: str) -> ExecutionLog:
    """The log's rows. One that is faulty is set aside, with its cause.

    Raises `PlanspanError` if the file is no log, or if its times can be read in two ways.
    """
    sheet, columns = read_log_sheet(source)
    try:
        timer = RowTimer(sheet, columns, options, default_unit)
    except PlanspanError as error:
        raise error if error.source else source.error(error.cause) from None
    names = [heading.lower() for heading in columns.headings]
    executions, unusable, pairs = [], [], []
    for written in sheet.rows:
        row = _mended(written, columns.action, sheet.delimiter)
        try:
            if row.width > len(names) and row.cells[len(names)][:1].isdigit():
                raise PlanspanError(too_wide(row, len(names)))
            action = _action(row, columns)
            seconds, other = _seconds(row, timer)
        except AmbiguousError as error:
            raise source.error(error.cause, row.line) from None
        except PlanspanError as error:
            unusable.append(Unusable(row.line, error.cause))
            continue
        executions.append(Execution(action, seconds, dict(zip(names, row.cells, strict=False))))
        if other is not None:
            pairs.append((row, seconds, other))
    return ExecutionLog(
        source,
        tuple(executions),
        tuple(unusable),
        next((name for name, seconds in SECONDS.items() if seconds == timer.unit), None),
        timer.assumed_unit and not (pairs and timer.ends_are_surer(pairs[0][0])),
        timer.read_clock_times,
        tuple(_doubts(source, timer, pairs)),
    )


def _mended(row: Row, column: int, delimiter: str) -> Row:
    """The row with `drive(van, a, b)` in one cell again, where it was written without quotes."""
    depth = 0
    for end, cell in enumerate(row.cells[column:], column + 1):
        depth += cell.count("(") - cell.count(")")
        if depth <= 0:
            whole = delimiter.join(row.cells[column:end])
            return Row(row.line, [*row.cells[:column], whole, *row.cells[end:]])
    return row


def _action(row: Row, columns: LogColumns) -> Action:
    """From `(!drive van a b)`, `drive(van, a, b)` or `drive van a b`."""
    text = _STEP_NUMBER.sub("", row.cell(columns.action))
    if is_total(text) or (not text and is_total(row.cells[0])):
        raise PlanspanError("this row sums up the others")
    words = _WORD.findall(" ".join([text, *map(row.cell, columns.arguments)]))
    if not text or not words:
        raise PlanspanError("the action is missing")
    name, *arguments = map(word_term, words)
    is_whole = text.count("(") == text.count(")") and "\n" not in text
    if not is_whole or not isinstance(name, str) or not re.match(r"!*\w", name):
        raise PlanspanError(f"{text!r:.60} is not an action")
    return Action(name.lstrip("!"), tuple(arguments), name.startswith("!!"), row.line)


def _seconds(row: Row, timer: RowTimer) -> tuple[Fraction, Fraction | None]:
    """The time that the row gives, and its second account of that time if it has one."""
    first, second = timer.by_duration, timer.by_ends
    if timer.ends_are_surer(row):
        first, second = second, first
    seconds, other = first(row), None
    if seconds is not None:
        with contextlib.suppress(PlanspanError):
            other = second(row)
    elif (seconds := second(row)) is None:
        raise PlanspanError("the time is missing")
    return seconds, other


def _doubts(
    source: Source, timer: RowTimer, pairs: list[tuple[Row, Fraction, Fraction]]
) -> Iterator[str]:
    for column in timer.columns.duration:
        if is_vague(heading := timer.columns.headings[column]):
            yield f"{source.name}: the column '{heading:.40}' is read as each action's duration"
    gaps = [abs(seconds - other) for _, seconds, other in pairs]
    if sum(gaps) > _DISAGREEMENT * sum(seconds for _, seconds, _ in pairs):
        row = pairs[gaps.index(max(gaps))][0]
        used = "start and end are" if timer.ends_are_surer(row) else "duration is"
        yield (
            f"{source.name}:{row.line}: the duration is not the time from start to end, here and "
            f"perhaps elsewhere; the {used} used"
        )
