"""Distance tables in CSV, as spreadsheets save them: a matrix, or from/to/distance rows."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from planspan.core.errors import LimitError
from planspan.core.limits import MAX_TIME
from planspan.reading.names import object_name
from planspan.reading.text import Source

MAX_CELLS = 3_000_000

# In order of preference, since a comma may also be a decimal mark.
_DELIMITERS = ";\t|,"
_SAMPLE_LINES = 1000
_COLUMNS = (
    re.compile(r"(from|origin|source|src|start)(\b|_)", re.IGNORECASE),
    re.compile(r"(to|destination|dest|dst|target|end)(\b|_)", re.IGNORECASE),
    re.compile(r"(.*[ _])?(distance|dist|length|km|miles?)(\b|_)", re.IGNORECASE),
)
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,' ]*(e[-+]?\d+)?", re.IGNORECASE)
_NO_DISTANCE = frozenset({"", "-", "\u2013", "\u2014", "na", "n/a"})
_THREE_DECIMALS = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"\+?(\d*|[1-9]\d{{0,2}}([{group}' ]\d{{3}})+)([{mark}]\d*)?(e[-+]?\d+)?", re.IGNORECASE
    )
    for mark, group in ((".", ","), (",", "."))
}


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Cell(NamedTuple):
    origin: str
    destination: str
    text: str
    line: int


def read_distance_table(source: Source) -> dict[tuple[str, str], float]:
    """The distances as they are written, in the directions given."""
    delimiter = _delimiter(source.text)
    if source.text.count(delimiter) + source.text.count("\n") > MAX_CELLS:
        raise LimitError(f"the table has more than the limit of {MAX_CELLS:,} cells", source.name)
    rows = _rows(source, delimiter)
    first, cells = _cells(source, rows)
    mark = _decimal_mark(source, cells, delimiter)
    distances: dict[tuple[str, str], float] = {}
    for cell in cells:
        distance = _distance(source, cell, mark)
        if distances.setdefault((cell.origin, cell.destination), distance) != distance:
            cause = f"a second, different distance from '{cell.origin}' to '{cell.destination}'"
            raise source.error(cause, cell.line)
    if not distances:
        raise source.error("the table has no distances", rows[first].line)
    places = {place for pair in distances for place in pair}
    for title in rows[:first]:
        if _is_damaged_row(title, places):
            raise source.error("this looks like a damaged row of the table", title.line)
    return distances


def _delimiter(text: str) -> str:
    """The mark that stands in the most lines."""
    lines = [line for line in text.strip().rsplit("\n", _SAMPLE_LINES)[-_SAMPLE_LINES:] if line]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    # A title may hold commas, so a mark wins only by standing twice in a line.
    return max(_DELIMITERS, key=lambda mark: sum(line.count(mark) >= 2 for line in unquoted))


def _rows(source: Source, delimiter: str) -> list[_Row]:
    """The rows that hold anything, without the empty columns at their left."""
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for written in reader:
            cells = [cell.strip() for cell in written]
            if any(cells) and not cells[0].startswith("#"):
                rows.append(_Row(reader.line_num, cells))
    except csv.Error as error:
        raise source.error(f"not a CSV table: {error}", reader.line_num) from None
    indents = (next(i for i, cell in enumerate(row.cells) if cell) for row in rows if row.cells[1:])
    margin = min(indents, default=0)
    return [_Row(line, cells[margin:]) for line, cells in rows] if margin else rows


def _cells(source: Source, rows: list[_Row]) -> tuple[int, list[_Cell]]:
    """Where the table starts, below any titles, and its distances."""
    for first, row in enumerate(rows[:_SAMPLE_LINES]):
        if columns := _named_columns(row):
            return first, list(_listed(source, rows[first + 1 :], columns, _width(row)))
        if _heads_matrix(source, row, rows[first + 1 : first + 1 + _SAMPLE_LINES]):
            return first, list(_matrix(source, row, rows[first + 1 :]))
    for first, row in enumerate(rows):
        if _width(row) >= 3 and _NUMERIC.fullmatch(row.cells[2]):
            return first, list(_listed(source, rows[first:], [0, 1, 2], 3))
    raise source.error(
        "this is not a distance table: expected from,to,distance rows, or a matrix with the "
        "places in its first row and column",
        rows[0].line if rows else None,
    )


def _width(row: _Row) -> int:
    return max((index + 1 for index, cell in enumerate(row.cells) if cell), default=0)


def _named_columns(row: _Row) -> list[int] | None:
    """The from, to and distance columns, if this row names them."""
    origin, destination, distance = (
        [index for index, cell in enumerate(row.cells) if pattern.match(cell)]
        for pattern in _COLUMNS
    )
    if len(origin) != 1 or len(destination) != 1:
        return None
    others = [index for index in range(_width(row)) if index not in origin + destination]
    distance = others if len(others) == 1 else [index for index in distance if index in others]
    return origin + destination + distance if len(distance) == 1 else None


def _heads_matrix(source: Source, row: _Row, below: list[_Row]) -> bool:
    labels = row.cells[1 : _width(row)]
    if not labels or not below or not all(labels) or len(below[0].cells) < 2:
        return False
    # Most will do, so that one damaged cell is reported as such.
    entries = [_is_entry(cell) for cell in below[0].cells[1 : _width(below[0])]]
    if entries and 2 * sum(entries) <= len(entries):
        return False
    if not row.cells[0]:
        return True
    origins = {object_name(other.cells[0]) for other in below if other.cells}
    if any(map(_NUMERIC.fullmatch, labels)):
        return not _NUMERIC.fullmatch(row.cells[0]) and set(map(object_name, labels)) <= origins
    if len(labels) == 2 and origins.isdisjoint(map(object_name, labels)):
        raise source.error(
            "the table is ambiguous: head the columns from,to,distance if it lists pairs, or "
            "leave the first cell empty if it is a matrix",
            row.line,
        )
    return True


def _is_entry(cell: str) -> bool:
    return cell.lower() in _NO_DISTANCE or bool(_NUMERIC.fullmatch(cell))


def _listed(source: Source, rows: list[_Row], columns: list[int], width: int) -> Iterator[_Cell]:
    for row in rows:
        if len(row.cells) > width and _width(row) > width:
            raise _too_wide(source, row, width)
        if len(row.cells) <= max(columns) or not all(row.cells[index] for index in columns):
            raise source.error("this row needs two places and a distance", row.line)
        origin, destination, text = (row.cells[index] for index in columns)
        yield _Cell(object_name(origin), object_name(destination), text, row.line)


def _matrix(source: Source, header: _Row, rows: list[_Row]) -> Iterator[_Cell]:
    labels = [object_name(cell) for cell in header.cells[: _width(header)]]
    # R leaves out the corner cell.
    if labels[0] != object_name(rows[0].cells[0]) or _width(rows[0]) <= len(labels):
        del labels[0]
    is_triangle = len(rows[0].cells) <= len(labels)
    for row in rows:
        if _width(row) > len(labels) + 1:
            raise _too_wide(source, row, len(labels) + 1)
        if not row.cells or not row.cells[0] or (len(row.cells) <= len(labels) and not is_triangle):
            raise source.error(f"this row needs a place and {len(labels)} distances", row.line)
        origin = object_name(row.cells[0])
        for destination, text in zip(labels, row.cells[1:], strict=False):
            if text.lower() not in _NO_DISTANCE:
                yield _Cell(origin, destination, text, row.line)


def _too_wide(source: Source, row: _Row, width: int) -> Exception:
    return source.error(
        f"this row has {_width(row)} cells where {width} are expected; with decimal commas, "
        f"separate the cells by semicolons",
        row.line,
    )


def _is_damaged_row(title: _Row, places: set[str]) -> bool:
    words = re.findall(r"[^\s,;|]+", " ".join(title.cells))
    named = [object_name(word) in places for word in words[:2]]
    return len(words) <= 4 and any(named) and (all(named) or _width(title) >= 3)


def _decimal_mark(source: Source, cells: list[_Cell], delimiter: str) -> str:
    """The mark that the numbers settle. Only 1,234 and 1.234 can be read in two ways."""
    doubtful = None
    for cell in cells:
        if _THREE_DECIMALS.fullmatch(cell.text):
            # Between commas or tabs, a point is the decimal mark unless another number denies it.
            doubtful = doubtful or (cell if "," in cell.text or delimiter == ";" else None)
        elif "," in cell.text or "." in cell.text:
            marks = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell.text)]
            if len(marks) == 1:
                return marks[0]
    if doubtful:
        raise source.error(
            f"'{doubtful.text}' is ambiguous: its mark may be decimal or group thousands; write "
            f"{doubtful.text}0 or {re.sub('[.,]', '', doubtful.text)}",
            doubtful.line,
        )
    return "."


def _distance(source: Source, cell: _Cell, mark: str) -> float:
    if not _NUMERIC.fullmatch(cell.text):
        raise source.error(f"the distance '{cell.text:.40}' is not a number", cell.line)
    if cell.text.startswith("-"):
        raise source.error(f"the distance {cell.text:.40} is negative", cell.line)
    if not _WRITTEN_WITH[mark].fullmatch(cell.text):
        cause = f"'{cell.text:.40}' is not a number with this table's decimal mark '{mark}'"
        raise source.error(cause, cell.line)
    distance = float(re.sub(rf"[^\deE+\-{mark}]", "", cell.text).replace(",", "."))
    if distance > MAX_TIME:
        raise source.error(
            f"the distance is past the limit of {MAX_TIME:g}", cell.line, kind=LimitError
        )
    return distance
