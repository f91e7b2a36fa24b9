"""Timelines in the terminal, and the layout they share with those on the page."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from planspan.report.terminal.printing import plain
from planspan.report.text.labels import rough_time, shortened, spread_text
from planspan.report.thinning import Window, window_around
from planspan.scoring.criticality.steps import Lane, Schedule

# Up to this many steps without a vehicle get a lane each.
_MOST_SINGLE_LANES = 60
# Names may take this share of the screen.
_NAME_SHARE = 1 / 3
_NARROWEST_CHART = 20
_BUSY, _MAYBE, _IDLE = "█░·"
_PLAIN = str.maketrans("█░·", "#~.")


def lanes_of(schedule: Schedule) -> list[Lane]:
    """A lane for each vehicle, the last to be done first, and one for the steps that hold none.

    A plan without vehicles has a lane for each step or, if they are many, each kind of action.
    """
    others = schedule.others
    if not schedule.vehicles and len(others.slots) <= _MOST_SINGLE_LANES:
        return [Lane(slot.step.name, (slot,), slot.finish) for slot in others.slots]
    return list(schedule.kinds) or _shared_lanes(schedule)


def _shared_lanes(schedule: Schedule) -> list[Lane]:
    vehicles = sorted(schedule.vehicles, key=lambda lane: -lane.done.median)
    return [lane for lane in (*vehicles, schedule.others) if lane.slots]


def timeline_window(schedule: Schedule, deadlines: Sequence[float] = ()) -> Window:
    """From 0 to the 95th percentile of the makespan, unless that dwarfs the median."""
    _, median, late = schedule.makespan
    return window_around(0.0, min(late, 4 * median) or late, deadlines)


def chart_lines(schedule: Schedule, width: int, ascii_only: bool) -> Iterator[Text]:
    """A line for each lane, showing when it is busy and when it is done."""
    lanes, stop = lanes_of(schedule), timeline_window(schedule).stop
    names = [shortened(plain(lane.name), int(width * _NAME_SHARE)) for lane in lanes]
    ends = [spread_text(lane.done) for lane in lanes]
    left = max(Text(name).cell_len for name in names)
    cells = max(_NARROWEST_CHART, width - left - max(4, *map(len, ends)) - 4)
    marks = _PLAIN if ascii_only else {}
    yield Text(f"{'':{left}}  0{rough_time(stop):>{cells - 1}}  done", "dim")
    for lane, name, end in zip(lanes, names, ends, strict=True):
        label = Text(name)
        label.align("left", left)
        yield Text.assemble(
            label, "  ", (_cells(lane, stop, cells).translate(marks), "blue"), "  ", end
        )
    key = f"{_BUSY} busy between median times   {_MAYBE} busy between the 5% and 95% times"
    yield Text(key.translate(marks), "dim")


def _cells(lane: Lane, stop: float, count: int) -> str:
    cells = [_IDLE] * count

    def fill(start: float, finish: float, mark: str) -> None:
        first = min(round(start / stop * count), count - 1)
        last = min(max(round(finish / stop * count), first + 1), count)
        if finish > start:
            cells[first:last] = mark * (last - first)

    for slot in lane.slots:
        fill(slot.start.early, slot.finish.late, _MAYBE)
    for slot in lane.slots:
        fill(slot.start.median, slot.finish.median, _BUSY)
    return "".join(cells)


def step_lines(schedule: Schedule) -> Iterator[Text]:
    """Each vehicle's steps, with when they start and end."""
    lanes = _shared_lanes(schedule)
    rows = {
        slot.step: (str(slot.step.number), spread_text(slot.start), spread_text(slot.finish))
        for lane in lanes
        for slot in lane.slots
    }
    head = ("step", "starts", "ends")
    number, start, end = (
        max(map(len, column)) for column in zip(head, *rows.values(), strict=True)
    )
    layout = f"  {{:>{number}}}  {{:<{start}}}  {{:<{end}}}  {{}}".format
    for lane in lanes:
        yield Text()
        yield Text(plain(lane.name), "bold")
        yield Text(layout(*head, "action"), "dim")
        for slot in lane.slots:
            yield Text(layout(*rows[slot.step], plain(slot.step.name)))
