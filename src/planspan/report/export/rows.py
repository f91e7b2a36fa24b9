"""Batch output: a row per plan and deadline, or per plan without one, as CSV or JSON Lines.

Later releases may add columns at the end. `schema` changes when a column changes its meaning.
"""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence

from planspan.report.terminal.printing import plain
from planspan.report.text.rounding import level_name
from planspan.scoring.records import SCHEMA, Record

COLUMNS = (
    *("source", "index", "deadline", "lower", "upper", "error"),
    *("guaranteed", "confidence", "converged", "method", "epsilon", "width"),
    *("p50_lower", "p50_upper", "p95_lower", "p95_upper", "mean_lower", "mean_upper"),
    *("time_unit", "timed_actions", "order", "problem", "warnings", "schema"),
)
_ENDS = ("lower", "upper")
_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")  # and full-width


def csv_lines(records: Iterable[Record], levels: Sequence[float] = ()) -> Iterator[str]:
    """The header, then a line for each row. No cell holds a line break or starts a formula."""
    yield _csv_line(_columns(levels))
    for row in _rows(records, _columns(levels)):
        yield _csv_line(_cell(column, value) for column, value in row.items())


def json_lines(records: Iterable[Record], levels: Sequence[float] = ()) -> Iterator[str]:
    return (json.dumps(row, allow_nan=False) + "\n" for row in _rows(records, _columns(levels)))


def _columns(levels: Sequence[float]) -> list[str]:
    """Further quantiles come last, so that every other column keeps its place."""
    further = (f"{level_name(level).lower()}_{end}" for level in levels for end in _ENDS)
    return list(dict.fromkeys((*COLUMNS, *further)))


def _rows(records: Iterable[Record], columns: Sequence[str]) -> Iterator[Record]:
    """An error is one row, however many deadlines there are."""
    for record in records:
        times = {level_name(each["level"]).lower(): each for each in record.get("quantiles", ())}
        times["mean"] = record.get("mean", {})
        ends = {f"{name}_{end}": time.get(end) for name, time in times.items() for end in _ENDS}
        for answer in record.get("deadlines") or [{}]:
            values = record | ends | answer | {"schema": SCHEMA}
            yield {column: values.get(column) for column in columns}


def _cell(column: str, value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return repr(value).removesuffix(".0")
        case list():
            value = ("," if column == "order" else " | ").join(value)
    text = plain(str(value))
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _csv_line(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()
