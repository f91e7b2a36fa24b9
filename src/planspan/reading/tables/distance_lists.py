"""Distance tables with a row for each pair of places."""

import re
from typing import NamedTuple

from planspan.reading.names import object_name
from planspan.reading.tables.distance_cells import Body, Cell, is_quantity
from planspan.reading.tables.headings import is_total, measure_of, words_of
from planspan.reading.tables.sheets import SAMPLE_ROWS, Row, Sheet, too_wide, under_header

# The first words of the headings of origin and destination, by language.
_ENDS = (
    ("from origin source src start", "to destination dest dst target end"),
    ("von start startort", "nach ziel zielort"),
    ("de origine depart", "a vers destination arrivee"),
    ("de desde origen origem", "a hasta para destino"),
    ("da origine partenza", "a destinazione arrivo"),
    ("van", "naar"),
    ("fra fran", "til till"),
    ("od z", "do"),
    ("откуда", "куда"),
    ("起点", "终点"),
)
# These begin the names of places too, as in A Coruña or De Haan, and so count only alone.
_IN_NAMES = frozenset({"a", "da", "de", "do", "van", "von"})
# Among several columns of lengths, such as a height in metres, these words mark the distance.
_PLAINLY_DISTANCE = re.compile(r"distance|dist|length|km|miles?")


class _Columns(NamedTuple):
    origin: int
    destination: int
    distance: int


def named_list(sheet: Sheet, first: int) -> Body | None:
    """The list under row `first`, if that row names the columns of both places."""
    header = sheet.rows[first]
    ends = _end_columns(header)
    below = sheet.rows[first + 1 : first + 1 + SAMPLE_ROWS]
    if not ends or header.width < 3 or _holds_places(header, below, ends[1]):
        return None
    return _headed(sheet, first, *ends)


def _holds_places(header: Row, below: list[Row], destination: int) -> bool:
    """Whether words such as `start` and `end` are places: in a row of data, or atop a matrix."""
    side = {row.cells[0].lower() for row in below if row.cells != header.cells}
    repeated = side.intersection(cell.lower() for cell in header.cells[1:] if cell)
    has_corner = not header.cells[0] and any(
        row.cells[0][:1].isalpha() and is_quantity(row.cell(destination)) for row in below[:1]
    )
    return any(map(is_quantity, header.cells[:3])) or len(repeated) > 1 or has_corner


def _end_columns(header: Row) -> tuple[int, int] | None:
    headings = list(map(words_of, header.cells))
    for language in _ENDS:
        origins, destinations = (
            _likeliest([n for n, words in enumerate(headings) if _starts(words, known)], header)
            for known in map(str.split, language)
        )
        if len(origins) == len(destinations) == 1:
            return origins[0], destinations[0]
    return None


def _starts(words: list[str], known: list[str]) -> bool:
    return bool(words) and words[0] in known and (len(words) == 1 or words[0] not in _IN_NAMES)


def _likeliest(columns: list[int], header: Row) -> list[int]:
    """Without those that measure something, as `start time` does, unless no other is left."""
    return [index for index in columns if not measure_of(header.cells[index])] or columns


def unnamed_list(sheet: Sheet, first: int) -> Body | None:
    """The list under row `first`, if that row says only what the figures measure."""
    header, below = sheet.rows[first], sheet.rows[first + 1 : first + 2]
    if not below or any(map(is_quantity, header.cells)):
        return None
    for index, heading in enumerate(header.cells[2:], 2):
        if measure_of(heading) and is_quantity(below[0].cell(index)):
            return _headed(sheet, first, 0, 1)
    return None


def bare_list(sheet: Sheet, first: int) -> Body | None:
    """The list that starts in row `first`, with no header."""
    if not is_quantity(sheet.rows[first].cell(2)):
        return None
    return _body(sheet, sheet.rows[first:], _Columns(0, 1, 2), ["", "", ""])


def _headed(sheet: Sheet, first: int, origin: int, destination: int) -> Body | None:
    headings, rows = under_header(sheet, first, (origin, destination))
    others = [index for index in range(len(headings)) if index not in (origin, destination)]
    figures = [i for i in others if any(is_quantity(row.cell(i)) for row in rows[:SAMPLE_ROWS])]
    if rows and len(others) > 1 and not figures:
        return None
    chosen = _distance_columns(headings, figures or others)
    if len(chosen) > 1:
        listed = " and ".join(f"'{headings[index]:.40}'" for index in chosen)
        cause = f"it is unclear which of {listed} is the distance; head just one column 'distance'"
        raise sheet.source.error(cause, sheet.rows[first].line)
    return _body(sheet, rows, _Columns(origin, destination, chosen[0]), headings)


def _distance_columns(headings: list[str], figures: list[int]) -> list[int]:
    """The likeliest columns of figures. If none can be distances, the first, to be refused."""
    lengths = [index for index in figures if measure_of(headings[index]) == "distance"]
    plain = [i for i in lengths if any(map(_PLAINLY_DISTANCE.fullmatch, words_of(headings[i])))]
    times = [index for index in figures if measure_of(headings[index]) == "time"]
    return plain or lengths or times[:1] or figures


def _body(sheet: Sheet, rows: list[Row], columns: _Columns, headings: list[str]) -> Body:
    width = len(headings)
    backward = reversed(range(len(rows)))
    last = next((n for n in backward if any(map(is_quantity, rows[n].cells[1:]))), 0)
    cells, remarks = [], []
    for position, row in enumerate(rows):
        origin, destination, text = map(row.cell, columns)
        if (position > last and not text) or (is_total(row.cells[0]) and not destination):
            remarks.append(row)
            continue
        # Words right after the distance are a remark. Digits may be its decimals.
        if row.width > width and (columns.distance + 1 < width or is_quantity(row.cells[width])):
            raise sheet.source.error(too_wide(row, width), row.line)
        if not (origin and destination and text):
            raise sheet.source.error("this row needs two places and a distance", row.line)
        cells.append(Cell(object_name(origin), object_name(destination), text, row.line))
    return Body(cells, headings[columns.distance], remarks)
