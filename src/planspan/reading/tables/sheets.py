"""A CSV file as rows of cells, however its cells are separated."""

import csv
import io
import re
from typing import NamedTuple

from planspan.core.errors import LimitError
from planspan.reading.text import Source

MAX_CELLS = 3_000_000
# How many rows are searched for a header, or looked at to tell a layout.
SAMPLE_ROWS = 1000

# In order of preference, since a comma may also be a decimal mark.
_DELIMITERS = ";\t|,"
# A line that is drawn across a table, or the fence of one that was copied from Markdown.
_RULE = re.compile(r"[-=:+]{3,}|```\w*|")
_LAST_LINE = "end"


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells, without the empty ones at the end."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    """The `rows` that hold anything, and apart from them the `comments`, which start with `#`."""

    source: Source
    delimiter: str
    rows: list[Row]
    comments: list[Row]

    def titles(self, first: int) -> list[Row]:
        """The rows and comments above row `first`."""
        return [*self.rows[:first], *(c for c in self.comments if c.line < self.rows[first].line)]


def likely_delimiters(source: Source, least_columns: int) -> list[str]:
    """The marks that may separate cells, by the number of lines that they would make a row of."""
    lines = source.text.strip().rsplit("\n", SAMPLE_ROWS)[-SAMPLE_ROWS:]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return sorted(
        _DELIMITERS,
        key=lambda mark: -sum(line.count(mark) + 1 >= least_columns for line in unquoted),
    )


def read_sheet(source: Source, delimiter: str) -> Sheet:
    """The file's cells, trimmed, and without the empty columns at their left."""
    if source.text.count(delimiter) + source.text.count("\n") > MAX_CELLS:
        raise LimitError(f"the table has more than the limit of {MAX_CELLS:,} cells", source.name)
    rows: list[Row] = []
    comments: list[Row] = []
    for row in _records(source, delimiter):
        if not all(map(_RULE.fullmatch, row.cells)):
            # A lone `#` heads a column of row numbers.
            is_comment = row.cells[0].startswith("#") and (row.cells[0] != "#" or row.width == 1)
            (comments if is_comment else rows).append(row)
    indents = (next(i for i, cell in enumerate(row.cells) if cell) for row in rows if row.cells[1:])
    if margin := min(indents, default=0):
        rows = [Row(line, cells[margin:] or cells) for line, cells in rows]
    return Sheet(source, delimiter, rows, comments)


def _records(source: Source, delimiter: str) -> list[Row]:
    # A quote that never closes would swallow the rest in silence, and with it this last line.
    text = io.StringIO(f"{source.text}\n{_LAST_LINE}")
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for written in reader:
            rows.append(Row(line, [cell.strip() for cell in written]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"not a CSV table: {error}", line) from None
    if rows[-1].line != reader.line_num:
        raise source.error("a quote opens in this row and never closes", rows[-1].line)
    return rows[:-1]


def under_header(sheet: Sheet, first: int, keys: tuple[int, ...]) -> tuple[list[str], list[Row]]:
    """The headings in row `first`, and the rows below without repeats of it.

    A next row with nothing in the `keys` columns, and no digit, gives the headings' units.
    """
    header = sheet.rows[first]
    headings = header.cells[: header.width]
    rows = [row for row in sheet.rows[first + 1 :] if row.cells != header.cells]
    if rows and not any(map(rows[0].cell, keys)) and not re.search(r"\d", "".join(rows[0].cells)):
        units = rows.pop(0)
        headings = [f"{text} {units.cell(column)}".strip() for column, text in enumerate(headings)]
    return headings, rows


def too_wide(row: Row, width: int) -> str:
    """Why a row with cells past the header cannot be read."""
    return (
        f"this row has {row.width} cells where {width} are expected; with decimal commas, "
        f"separate the cells by semicolons"
    )
