"""Batch output: a row per plan and deadline, as CSV or JSON Lines.

Later releases may add columns at the end. `schema` changes when a column changes its meaning.
"""

import csv
import io
import json
from collections.abc import Iterable, Iterator

from planspan.report.terminal.printing import plain
from planspan.scoring.records import SCHEMA, Record

COLUMNS = (
    *("source", "index", "deadline", "lower", "upper", "error"),
    *("guaranteed", "confidence", "converged", "method", "epsilon", "width"),
    *("p50_lower", "p50_upper", "p95_lower", "p95_upper", "mean_lower", "mean_upper"),
    *("time_unit", "timed_actions", "order", "problem", "warnings", "schema"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")  # and full-width


def csv_lines(records: Iterable[Record]) -> Iterator[str]:
    """The header, then a line for each row. No cell holds a line break or starts a formula."""
    yield _csv_line(COLUMNS)
    for row in _rows(records):
        yield _csv_line(_cell(column, value) for column, value in row.items())


def json_lines(records: Iterable[Record]) -> Iterator[str]:
    return (json.dumps(row, allow_nan=False) + "\n" for row in _rows(records))


def _rows(records: Iterable[Record]) -> Iterator[Record]:
    """An error is one row, however many deadlines there are."""
    for record in records:
        spans = {f"p{100 * each['level']:g}": each for each in record.get("quantiles", ())}
        spans["mean"] = record.get("mean", {})
        ends = {
            f"{name}_{end}": span.get(end)
            for name, span in spans.items()
            for end in ("lower", "upper")
        }
        for answer in record.get("deadlines", [{}]):
            values = record | ends | answer | {"schema": SCHEMA}
            yield {column: values.get(column) for column in COLUMNS}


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
