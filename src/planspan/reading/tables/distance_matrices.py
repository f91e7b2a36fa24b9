"""Distance tables with the destinations along the top, and the origins down either side."""

from typing import NamedTuple

from planspan.reading.names import object_name
from planspan.reading.tables.distance_cells import Body, Cell, is_blank, is_quantity, is_unit
from planspan.reading.tables.headings import is_total
from planspan.reading.tables.numerals import is_numeral
from planspan.reading.tables.sheets import SAMPLE_ROWS, Row, Sheet, too_wide

# This many rows show which column holds the origins.
_TELLING_ROWS = 20


class _Layout(NamedTuple):
    """The column of `origins`, the headings found on that `side` too, and the `destinations`."""

    headings: list[str]
    origins: int
    side: set[str]
    destinations: dict[int, str]

    @property
    def corner(self) -> str:
        return _heading(self.headings, self.origins)


def matrix(sheet: Sheet, first: int) -> Body | None:
    """The matrix under row `first`, if that row lists destinations."""
    header = sheet.rows[first]
    units = [row for row in sheet.rows[first + 1 : first + 2] if _gives_units(row)]
    below = first + 1 + len(units)
    sample = sheet.rows[below : below + SAMPLE_ROWS]
    if len(header.cells) < 2 or not sample or len(sample[0].cells) < 2:
        return None
    headings, origins = _headings_and_origins(header, sample[:_TELLING_ROWS])
    if is_numeral(_heading(headings, origins)):
        return None
    if not _is_matrix(sheet, header, sample[0], _layout(headings, origins, sample)):
        return None
    rows = [row for row in sheet.rows[below:] if row.cells != header.cells]
    layout = _layout(headings, origins, rows)
    words = [layout.corner, *(row.cell(column) for row in units for column in layout.destinations)]
    return _body(sheet, rows, layout, " ".join(dict.fromkeys(words)).strip())


def _gives_units(row: Row) -> bool:
    words = (cell.strip("()[]").lower() for cell in row.cells if not is_blank(cell))
    return is_blank(row.cells[0]) and all(map(is_unit, words))


def _heading(headings: list[str], column: int) -> str:
    return headings[column] if column < len(headings) else ""


def _headings_and_origins(header: Row, sample: list[Row]) -> tuple[list[str], int]:
    """The origins stand in the column that repeats the most headings, or else at an edge."""
    headings = header.cells[: header.width]
    names = set(map(object_name, filter(None, headings)))
    columns = [[row.cell(i) for row in sample] for i in range(max(row.width for row in sample))]
    places = [names.intersection(map(object_name, filter(None, column))) for column in columns]
    # R leaves out the corner cell.
    is_short = len(columns) > len(headings) or len(sample[0].cells) > len(header.cells)
    alike = [object_name(a) == object_name(b) for a, b in zip(headings, columns[0], strict=False)]
    is_triangle = sample[0].width <= 2 and alike[1:2] == [True]
    if alike[0] and (is_short or is_triangle) and len(places[0]) == max(map(len, places)):
        return ["", *headings], 0
    if not headings[0] and columns[0][0] and (places[0] or _is_words(columns[0])):
        return headings, 0

    def repeats(column: int) -> int:
        heading = _heading(headings, column)
        is_destination = is_numeral(heading) or object_name(heading) in places[column]
        return 0 if is_destination else len(places[column])

    best = max(range(len(columns)), key=repeats)
    if not repeats(best) and len(columns) > len(headings) and not _is_words(columns[0]):
        return headings, len(columns) - 1 if _is_words(columns[-1]) else 0
    return headings, best


def _layout(headings: list[str], origins: int, rows: list[Row]) -> _Layout:
    named = {i: object_name(text) for i, text in enumerate(headings) if text and i != origins}
    side = {object_name(row.cell(origins)) for row in rows} & set(named.values())
    rows = [row for row in rows if any(map(is_quantity, row.cells))]
    labels = (row.cell(origins) for row in rows)
    # Where every origin is a destination too, a single word makes any further column a remark.
    share = 0 if all(object_name(label) in side or is_total(label) for label in labels) else 0.5
    destinations = {
        column: place
        for column, place in named.items()
        if place in side or not _is_words([row.cell(column) for row in rows], share)
    }
    return _Layout(headings, origins, side, destinations)


def _is_words(column: list[str], share: float = 0.5) -> bool:
    """Whether more than this share of the filled cells are no figures."""
    filled = [cell for cell in column if not is_blank(cell)]
    return sum(not is_quantity(cell) for cell in filled) > share * len(filled)


def _is_matrix(sheet: Sheet, header: Row, top: Row, layout: _Layout) -> bool:
    origin, places = top.cell(layout.origins), set(layout.destinations.values())
    # Most will do, so that one damaged cell is reported as such.
    entries = [
        is_blank(top.cells[column])
        or is_quantity(top.cells[column])
        or place == object_name(origin)
        for column, place in layout.destinations.items()
        if column < top.width
    ]
    if not origin or not places or (entries and 2 * sum(entries) <= len(entries)):
        return False
    # A list of pairs has words beside its origins, and one heading may be a place by chance.
    is_plain = layout.origins + 1 in layout.destinations and not (layout.origins and layout.corner)
    is_mirrored = layout.origins - 1 in layout.destinations and not layout.corner
    if len(layout.side) < 2 and not is_plain and not is_mirrored:
        return False
    if not layout.corner:
        return True
    if any(map(is_numeral, places)):
        return set(filter(is_numeral, places)) <= layout.side
    if len(places) == 2 and not layout.side:
        raise sheet.source.error(
            "the table is ambiguous: head the columns from,to,distance if it lists pairs, or "
            "leave the first cell empty if it is a matrix",
            header.line,
        )
    return True


def _body(sheet: Sheet, rows: list[Row], layout: _Layout, heading: str) -> Body:
    places = set(layout.destinations.values())
    needed = [column for column, place in layout.destinations.items() if place in layout.side]
    last = max(needed or layout.destinations, default=0)
    # The rows of a triangle grow to the full length.
    shortest = min(len(rows[0].cells), last + 1)
    cells, remarks = [], []
    for row in rows:
        label = row.cell(layout.origins)
        origin = object_name(label)
        has_figures = any(is_quantity(row.cell(column)) for column in layout.destinations)
        if origin not in places and not has_figures:
            remarks.append(row)
            continue
        if _has_stray_figure(row, layout, sheet.delimiter):
            raise sheet.source.error(too_wide(row, max(layout.destinations) + 1), row.line)
        if not label or len(row.cells) < shortest:
            cause = f"this row needs a place and {len(layout.destinations)} distances"
            raise sheet.source.error(cause, row.line)
        for column, destination in layout.destinations.items():
            text = row.cell(column)
            # People cross out the diagonal with any sign.
            if not is_blank(text) and (origin != destination or is_quantity(text)):
                cells.append(Cell(origin, destination, text, row.line))
    return Body(cells, heading, remarks)


def _has_stray_figure(row: Row, layout: _Layout, delimiter: str) -> bool:
    """Whether a figure stands under no heading, or a decimal comma has pushed one out of place."""
    start, after = min(layout.destinations), max(layout.destinations) + 1
    suspects = [
        text
        for column, text in enumerate(row.cells[start:], start)
        if not _heading(layout.headings, column) or (column == after and delimiter == ",")
    ]
    return any(is_numeral(text) and text != row.cell(layout.origins) for text in suspects)
