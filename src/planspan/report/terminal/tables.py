"""The pieces that terminal output is made of. They fold on a narrow screen and lose no digit."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.segment import Segment, Segments
from rich.table import Column, Table
from rich.text import Text

from planspan.core.results import Result
from planspan.report.terminal.printing import plain
from planspan.report.text.rounding import percent_text

Cell = str | Text


def print_table(console: Console, rows: Iterable[Sequence[Cell]], head: Sequence[str] = ()) -> None:
    """Aligned, indented columns."""
    cells = [[Text(plain(c)) if isinstance(c, str) else c for c in row] for row in rows]
    titles = head or [""] * max(map(len, cells))
    columns = (Column(Text(plain(title)), overflow="fold") for title in titles)
    table = Table(*columns, box=None, padding=(0, 0, 0, 2), show_header=bool(head))
    for row in cells:
        table.add_row(*row)
    for line in console.render_lines(table, pad=False):
        while line and line[-1].text.isspace():
            line.pop()
        if line:
            line[-1] = Segment(line[-1].text.rstrip(), line[-1].style)
        console.print(Segments([*line, Segment.line()]))


def print_line(console: Console, text: str, style: str = "") -> None:
    console.print(Text(plain(text), style))


def print_warning(console: Console, text: str) -> None:
    console.print(Text.assemble(("warning: ", "yellow"), plain(text)))


def sampled_text(result: Result) -> str:
    """What must be said beside a sampled result."""
    return f"sampled at {percent_text(result.confidence or 0)} confidence, not guaranteed"
