"""Distance tables in CSV, as spreadsheets save them: a matrix, or a list of pairs."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from planspan.core.errors import PlanspanError
from planspan.reading.names import object_name
from planspan.reading.tables.distance_cells import Body, is_quantity, numeral_and_unit
from planspan.reading.tables.distance_lists import bare_list, named_list, unnamed_list
from planspan.reading.tables.distance_matrices import matrix
from planspan.reading.tables.headings import (
    measure_of,
    measures_named,
    short_length_in,
    time_unit_of,
    without_figures,
)
from planspan.reading.tables.numerals import amount, decimal_mark, is_numeral
from planspan.reading.tables.sheets import SAMPLE_ROWS, Row, Sheet, likely_delimiters, read_sheet
from planspan.reading.text import Source

# Past this many rows with figures, no header is expected. Searching on would only be slow.
_TITLES_WITH_FIGURES = 50
_NOT_DISTANCES = "a move needs distances, which it divides by its speed"


class DistanceTable(NamedTuple):
    """The distances in the directions given, and their unit if it is as short as a metre."""

    distances: dict[tuple[str, str], float]
    short_unit: str | None
    warnings: tuple[str, ...]


def read_distance_table(source: Source) -> DistanceTable:
    """Raises `PlanspanError` for a table that is damaged, ambiguous, or headed as times."""
    sheet = read_sheet(source, likely_delimiters(source, least_columns=3)[0])
    first, body = _found(sheet)
    line = sheet.rows[first].line
    warnings = tuple(_doubts(source, body.heading, line, sheet.titles(first)))
    distances, unit = _distances(sheet, body)
    if not distances:
        raise source.error("the table has no distances", line)
    places = {place for pair in distances for place in pair}
    for row in (*sheet.rows[:first], *body.remarks):
        if _is_damaged_row(row, places):
            raise source.error("this looks like a damaged row of the table", row.line)
    return DistanceTable(distances, short_length_in(f"{body.heading} {unit}"), warnings)


def _found(sheet: Sheet) -> tuple[int, Body]:
    """Where the table starts, below any titles, and what it holds. A header is looked for first."""
    starts = range(min(len(sheet.rows), SAMPLE_ROWS))
    figures = [n for n in starts if any(map(is_quantity, sheet.rows[n].cells[1:]))]
    last = figures[_TITLES_WITH_FIGURES] if len(figures) > _TITLES_WITH_FIGURES else len(starts)
    for layouts in ((named_list, matrix, unnamed_list), (bare_list,)):
        for first in starts[:last]:
            for layout in layouts:
                if body := layout(sheet, first):
                    return first, body
    raise sheet.source.error(
        "this is not a distance table: expected from,to,distance rows, or a matrix with the "
        "places in its first row and column",
        sheet.rows[0].line if sheet.rows else None,
    )


def _doubts(source: Source, heading: str, line: int, titles: list[Row]) -> Iterator[str]:
    """Warnings that the figures may be no distances. Where that is certain, raises."""
    measure = measure_of(heading)
    if measure in ("time", "speed"):
        cause = f"the figures are headed '{heading:.40}', which is a {measure}; {_NOT_DISTANCES}"
        raise source.error(cause, line)
    if measure == "cost":
        yield f"{source.name}: the figures headed '{heading:.40}' are read as distances"
    texts = {row.line: without_figures(" ".join(row.cells)) for row in titles}
    labels = [*texts.values(), PurePath(source.name).stem]
    if measure or any("distance" in (measure_of(t), *measures_named(t)) for t in labels):
        return
    for title in titles:
        if "time" in measures_named(texts[title.line]) and time_unit_of(texts[title.line]):
            raise source.error(f"the title says that these are times; {_NOT_DISTANCES}", title.line)
    # A log line may say `time: 12:00`, and so counts only with a unit.
    worded = [" ".join(row.cells) for row in titles if not re.search(r"\d", "".join(row.cells))]
    suspects = [*(text for text in texts.values() if time_unit_of(text)), *worded, labels[-1]]
    if suspect := next((text for text in suspects if measure_of(text) == "time"), None):
        yield (
            f"{source.name}: '{suspect.strip():.60}' suggests times, but the figures are read as "
            f"distances; if they are distances, head them 'distance'"
        )


def _distances(sheet: Sheet, body: Body) -> tuple[dict[tuple[str, str], float], str]:
    """The distances, and the unit that they are written with, if any."""
    mark = decimal_mark(sheet, ((numeral_and_unit(c.text)[0], c.line) for c in body.cells))
    distances: dict[tuple[str, str], float] = {}
    common_unit = ""
    for origin, destination, text, line in body.cells:
        numeral, unit = numeral_and_unit(text)
        common_unit = common_unit or unit
        try:
            if unit and unit != common_unit:
                raise PlanspanError(f"this distance is in {unit}, but others are in {common_unit}")
            if not is_numeral(numeral) and is_quantity(text):
                raise PlanspanError(f"'{text:.40}' is a time; {_NOT_DISTANCES}")
            distance = amount(numeral, mark, "the distance")
        except PlanspanError as error:
            raise sheet.source.error(error.cause, line, kind=type(error)) from None
        if distances.setdefault((origin, destination), distance) != distance:
            cause = f"a second, different distance from '{origin}' to '{destination}'"
            raise sheet.source.error(cause, line)
    return distances, common_unit


def _is_damaged_row(row: Row, places: set[str]) -> bool:
    """Whether a row that was taken for a title or a remark begins as the table's rows do."""
    words = re.findall(r"[^\s,;|]+", " ".join(row.cells))
    named = [object_name(word) in places for word in words[:2]]
    if named[:1] == [True] and len(words) > 2 and all(map(is_numeral, words[1:])):
        return True
    return len(words) <= 4 and any(named) and (all(named) or row.width >= 3)
