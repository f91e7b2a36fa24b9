"""A timeline per vehicle, as inline SVG. Its times are sampled."""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple
from xml.etree.ElementTree import Element

from planspan.core.plans import Plan, activities_of
from planspan.report.charts.axes import (
    DESK,
    PHONE,
    Frame,
    TimeAxis,
    box,
    chart,
    rule,
    text,
    text_width,
)
from planspan.report.charts.figures import COLOURS, GREY, markers
from planspan.report.charts.markup import element
from planspan.report.terminal.printing import plain
from planspan.report.terminal.timelines import lanes_of, timeline_window
from planspan.report.text.labels import rough_time, share_text, shortened, spread_text
from planspan.scoring.criticality.steps import Lane, Schedule, Slot, Spread

_MOST_LANES = 100
_MOST_BARS = 5000
_MOST_TRACKS = 40
_BAR, _TRACK, _GAP = 14, 23, 5
_TOP, _DONE_COLUMN = 30, 150
_LONGEST_NAME = 36
# On a phone a lane's name and end stand in a line above its bars, which so get the whole width.
_HEADER, _EDGE = 20, 10


class Timeline(NamedTuple):
    """The picture at two widths, the colour of each kind of action, and the steps left out."""

    charts: Sequence[Element]
    colours: Mapping[str, str]
    left_out: int


def timeline_chart(
    plan: Plan, schedule: Schedule, critical: Mapping[int | None, float], deadlines: Sequence[float]
) -> Timeline:
    """`critical` gives, by step number, the share of runs in which a step is on a longest path."""
    every = lanes_of(schedule)
    lanes = _latest(every)
    tracks = [_tracks(_longest(lane.slots, _MOST_BARS // len(lanes))) for lane in lanes]
    colours = dict(zip(_main_kinds(plan, lanes), COLOURS, strict=False))
    window = timeline_window(schedule, deadlines)

    def picture(frame: Frame) -> Element:
        header = _HEADER if frame is PHONE else 0
        heights = [header + _GAP + _TRACK * len(rows) for rows in tracks]
        axis = TimeAxis(window, *_ends(frame, lanes), _TOP, _TOP + sum(heights))
        parts = [axis.grid(f"time ({plan.time_unit})" if plan.time_unit else "time")]
        if frame is DESK:
            parts.append(text("done (5% to 95%)", frame.width - 2, _TOP - 11, "end", opacity=0.7))
        for lane, rows, top in zip(lanes, tracks, accumulate(heights, initial=_TOP), strict=False):
            group = element("g", *_labels(frame, axis, lane, top), class_="lane")
            first = top + header + _GAP
            for number, row in enumerate(rows):
                for slot in row:
                    colour, share = colours.get(_kind(plan, slot), GREY), critical[slot.step.number]
                    # A finger cannot point, so the phone's picture is spared the hints.
                    hint = _hint(slot, share) if frame is DESK else None
                    group.extend(_bar(axis, slot, first + number * _TRACK, colour, share, hint))
            group.append(_whisker(axis, lane.done, first + _BAR + 4.5))
            parts.append(group)
        parts.append(rule(0, axis.bottom, frame.width, axis.bottom))
        parts.append(axis.deadlines(markers(window, deadlines, axis.letter)))
        return chart(frame, "timeline", "When each step runs, as sampled", axis.bottom + 50, parts)

    drawn = {slot.step for rows in tracks for row in rows for slot in row}
    left_out = len({slot.step for lane in every for slot in lane.slots} - drawn)
    return Timeline([picture(DESK), picture(PHONE)], colours, left_out)


def _ends(frame: Frame, lanes: Sequence[Lane]) -> tuple[float, float]:
    """Where the time axis begins and ends."""
    if frame is PHONE:
        return _EDGE, frame.width - _EDGE
    names = (shortened(plain(lane.name), _LONGEST_NAME) for lane in lanes)
    return 12 + max(map(text_width, names)), frame.width - _DONE_COLUMN


def _labels(frame: Frame, axis: TimeAxis, lane: Lane, top: float) -> list[Element]:
    """A lane's name, when it is done, and the line above it."""
    baseline, done = top + _GAP + _BAR / 2 + 4, spread_text(lane.done)
    name = shortened(plain(lane.name), _LONGEST_NAME)
    if frame is PHONE:
        done = f"done {rough_time(lane.done.median)}"  # the whisker shows its range
        while len(name) > 3 and text_width(name + done) > frame.width:
            name = shortened(plain(lane.name), len(name) - 1)
        label = text(name, 2, baseline, font_weight=600)
    else:
        label = text(name, axis.left - 10, baseline, "end")
        label.append(element("title", lane.name))
    end = text(done, frame.width - 2, baseline, "end", font_size=12)
    return [label, end, rule(0, top, frame.width, top)]


def _latest(lanes: Sequence[Lane]) -> list[Lane]:
    """The lanes that fit, in their order. Those done last matter most."""
    kept = heapq.nlargest(_MOST_LANES, range(len(lanes)), key=lambda i: lanes[i].done.late)
    return [lanes[index] for index in sorted(kept)]


def _length(slot: Slot) -> float:
    return slot.finish.median - slot.start.median


def _longest(slots: Sequence[Slot], most: int) -> list[Slot]:
    return sorted(heapq.nlargest(most, slots, key=_length), key=lambda s: (s.start.median, s.step))


def _kind(plan: Plan, slot: Slot) -> str:
    actions = activities_of(plan).actions
    return actions[slot.step.number - 1].name if actions else "task"


def _main_kinds(plan: Plan, lanes: Sequence[Lane]) -> list[str]:
    """The operators that take most time, by name so that colours agree from plan to plan."""
    times: dict[str, float] = defaultdict(float)
    for slot in (slot for lane in lanes for slot in lane.slots):
        times[_kind(plan, slot)] += _length(slot)
    return sorted(heapq.nlargest(len(COLOURS), times, key=times.__getitem__))


def _tracks(slots: Sequence[Slot]) -> list[list[Slot]]:
    """Rows in which no two bars overlap. Steps that fit in none of them are left out."""
    rows: list[list[Slot]] = []
    for slot in slots:
        free = next((row for row in rows if row[-1].finish.median <= slot.start.median), None)
        if free is not None:
            free.append(slot)
        elif len(rows) < _MOST_TRACKS:
            rows.append([slot])
    return rows


def _hint(slot: Slot, critical: float) -> str:
    return (
        f"{slot.step.number}. {slot.step.name}: starts {spread_text(slot.start)}, "
        f"ends {spread_text(slot.finish)}, critical in {share_text(critical)} of runs"
    )


def _bar(
    axis: TimeAxis, slot: Slot, y: float, colour: str, critical: float, hint: str | None
) -> list[Element]:
    left, right = axis.x(slot.start.median), axis.x(slot.finish.median)
    width = max(right - left - 0.6, 0.6)
    marks = [box(left, y, width, _BAR, hint, fill=colour, opacity=0.35 + 0.65 * critical)]
    early, late = axis.x(slot.finish.early), axis.x(slot.finish.late)
    if late > early:
        below = y + _BAR + 4.5
        marks.append(rule(early, below, late, below, opacity=0.16, stroke_width=4))
    return marks


def _whisker(axis: TimeAxis, time: Spread, y: float) -> Element:
    early, late = axis.x(time.early), axis.x(time.late)
    shape = f"M{early:.2f} {y - 3:g}v6m0 -3H{late:.2f}m0 -3v6"
    return element("path", d=shape, stroke="currentColor", stroke_width=1.3, fill="none")
