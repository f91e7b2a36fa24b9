"""Which column of an execution log holds what."""

from collections import defaultdict
from typing import NamedTuple

from planspan.core.errors import PlanspanError, suggestion
from planspan.reading.tables.clock_times import DATE_ORDERS, stamp_of
from planspan.reading.tables.headings import measure_of, time_unit_of, words_of
from planspan.reading.tables.numerals import is_numeral
from planspan.reading.tables.sheets import (
    SAMPLE_ROWS,
    Row,
    Sheet,
    likely_delimiters,
    read_sheet,
    under_header,
)
from planspan.reading.text import Source

# The words for each role. Of two columns with one role, that with the earlier word wins.
_WORDS = {
    "start": "start started starts starttime begin began beginn startzeit anfang debut inicio",
    "end": "end ended ends endtime finish finished stop stopped completed ende endzeit fin fim",
    "duration": "duration durations dauer duree duracion durata duracao duur elapsed",
    "date": "date datum fecha",
    "arguments": "arguments args parameters params",
    "action": "action actions aktion accion azione acao actie activity operator operation task "
    "name event step",
}
# These make a heading that of something else: `planned start`, `start place`, `action id`.
_OTHER_THINGS = (
    "planned expected scheduled estimated predicted target soll geplant prevue "
    "id no nr number index place location node station status"
)


class LogColumns(NamedTuple):
    """The `headings`, the `titles` above them, and the column of each role, if it has one.

    A start or an end may have its date in a column before its own.
    """

    headings: list[str]
    titles: list[Row]
    action: int
    duration: tuple[int, ...] = ()
    start: tuple[int, ...] = ()
    end: tuple[int, ...] = ()
    arguments: tuple[int, ...] = ()


def read_log_sheet(source: Source) -> tuple[Sheet, LogColumns]:
    """The log's rows, without titles and headers, and its columns."""
    sheets = []
    for delimiter in likely_delimiters(source, least_columns=2):
        if delimiter in source.text:
            sheets.append(sheet := read_sheet(source, delimiter))
            for first in range(min(len(sheet.rows), SAMPLE_ROWS)):
                if found := _named(sheet, first):
                    return found
    rows = sheets[0].rows if sheets else []
    if rows and (columns := _unnamed(rows[0])):
        return sheets[0], columns
    raise _no_header(source, rows)


def is_vague(heading: str) -> bool:
    """Whether a heading, such as `time`, may stand over moments as well as over durations."""
    return bool(heading) and _role(heading)[0] == "time" and not time_unit_of(heading)


def _named(sheet: Sheet, first: int) -> tuple[Sheet, LogColumns] | None:
    header = sheet.rows[first]
    found: dict[str, list[tuple[tuple[int, int], int]]] = defaultdict(list)
    for column, heading in enumerate(header.cells):
        role, rank = _role(heading)
        found[role].append((rank, column))
    has_ends = all(found[end] or found[f"{end} date"] for end in ("start", "end"))
    if not has_ends:
        found["duration"] = found["duration"] or found["time"]
    if not found["action"] or not (found["duration"] or has_ends):
        return None

    def best(role: str) -> tuple[int, ...]:
        columns = [column for rank, column in found[role] if rank == min(found[role])[0]]
        if len(columns) > 1:
            listed = " and ".join(f"'{header.cells[column]:.40}'" for column in columns)
            cause = f"it is unclear which of {listed} is the {role}; rename the others"
            raise sheet.source.error(cause, header.line)
        return tuple(columns)

    def moment(end: str) -> tuple[int, ...]:
        return (best(f"{end} date") or best("date")) + best(end) if has_ends else ()

    (action,) = best("action")
    headings, rows = under_header(sheet, first, (action,))
    roles = best("duration"), moment("start"), moment("end"), best("arguments")
    return sheet._replace(rows=rows), LogColumns(headings, sheet.titles(first), action, *roles)


def _role(heading: str) -> tuple[str, tuple[int, int]]:
    """What a heading stands for, and its rank among those that do so too."""
    words = words_of(heading)
    if heading[:1].isdigit() or not set(words).isdisjoint(_OTHER_THINGS.split()):
        return "", (0, 0)
    is_time = measure_of(heading) == "time"
    for role, known in _WORDS.items():
        rank = next((rank for rank, word in enumerate(known.split()) if word in words), None)
        if rank is None or (is_time and role == "action"):
            continue
        if role in ("start", "end"):
            # Beside `start time`, a plain `start` is a place.
            return f"{role} date" if "date" in words else role, (rank, not is_time)
        is_plain = len(words) == 1 or "actual" in words
        return role, (rank, not is_plain)
    return "time" if is_time else "", (0, 0)


def _unnamed(top: Row) -> LogColumns | None:
    """Without a header, three numbers could be anything, so starts and ends must be clock times."""
    if top.width == 2 and is_numeral(top.cells[1]):
        return LogColumns(["", ""], [], 0, duration=(1,))
    are_stamps = (any(stamp_of(cell, order) for order in DATE_ORDERS) for cell in top.cells[1:3])
    if top.width == 3 and all(are_stamps):
        return LogColumns(["", "", ""], [], 0, start=(1,), end=(2,))
    return None


def _no_header(source: Source, rows: list[Row]) -> PlanspanError:
    cause = "this is no execution log: head the columns action,duration or action,start,end"
    header = next((row for row in rows if row.width > 1), None)
    line, cells = header or (None, [])
    for cell in cells:
        hint = suggestion(cell.lower(), ("action", "duration", "start", "end"))
        if hint and not _role(cell)[0]:
            return source.error(f"{cause}; there is a column '{cell:.40}'{hint}", line)
    return source.error(cause, line)
