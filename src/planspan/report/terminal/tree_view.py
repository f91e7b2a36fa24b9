"""A plan's tree in the terminal."""

from collections.abc import Iterable, Iterator

from rich.text import Text

from planspan.report.terminal.printing import plain
from planspan.report.text.tree_rows import MAX_INDENT, Row

# What stands before a child, a last child, and the descendants of each.
_GUIDES = ("├─ ", "└─ ", "│  ", "   ")
_PLAIN_GUIDES = ("|- ", "`- ", "|  ", "   ")


def tree_lines(rows: Iterable[Row], ascii_only: bool) -> Iterator[Text]:
    child, last_child, onward, blank = _PLAIN_GUIDES if ascii_only else _GUIDES
    trail: list[str] = []
    for row in rows:
        guide = ""
        if row.depth > MAX_INDENT:
            guide = f"{''.join(trail)}[depth {row.depth}] "
        elif row.depth:
            del trail[row.depth - 1 :]
            guide = "".join(trail) + (last_child if row.is_last else child)
            trail.append(blank if row.is_last else onward)
        yield Text.assemble(
            (guide + (f"{row.step}. " if row.step else ""), "dim"),
            (plain(row.label), "" if row.step else "bold"),
            (f"  {plain(row.note)}" if row.note else "", "dim"),
        )
