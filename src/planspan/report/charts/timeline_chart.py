"""A timeline per vehicle, as inline SVG. Its times are sampled."""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from planspan.core.plans import Plan, activities_of
from planspan.report.charts.axes import WIDTH, TimeAxis, box, chart, rule, text, text_width
from planspan.report.charts.figures import COLOURS, GREY, markers
from planspan.report.charts.markup import element
from planspan.report.terminal.printing import plain
from planspan.report.terminal.timelines import lanes_of, timeline_window
from planspan.report.text.labels import share_text, shortened, spread_text
from planspan.scoring.criticality.steps import Lane, Schedule, Slot, Spread

_MOST_LANES = 100
_MOST_BARS = 5000
_MOST_TRACKS = 40
_BAR, _TRACK, _GAP = 14, 23, 5
_TOP, _DONE_COLUMN = 30, 150
_LONGEST_NAME = 28


class Timeline(NamedTuple):
    """The picture, the colour of each kind of action in it, and how many steps it leaves out."""

    chart: Element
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

    names = [shortened(plain(lane.name), _LONGEST_NAME) for lane in lanes]
    left = 12 + max(map(text_width, names))
    bottom = _TOP + sum(_GAP + _TRACK * len(rows) for rows in tracks)
    window = timeline_window(schedule, deadlines)
    axis = TimeAxis(window, left, WIDTH - _DONE_COLUMN, _TOP, bottom)
    parts = [axis.grid(f"time ({plan.time_unit})" if plan.time_unit else "time")]
    parts.append(text("done (5% to 95%)", WIDTH - 2, _TOP - 11, "end", opacity=0.7))
    top = float(_TOP)
    for lane, name, rows in zip(lanes, names, tracks, strict=True):
        middle = top + _GAP + _BAR / 2
        label = text(name, left - 10, middle + 4, "end")
        label.append(element("title", lane.name))
        done = text(spread_text(lane.done), WIDTH - 2, middle + 4, "end", font_size=12)
        group = element("g", label, done, rule(0, top, WIDTH, top), class_="lane")
        for number, row in enumerate(rows):
            for slot in row:
                y, colour = top + _GAP + number * _TRACK, colours.get(_kind(plan, slot), GREY)
                group.extend(_bar(axis, slot, y, colour, critical[slot.step.number]))
        group.append(_whisker(axis, lane.done, top + _GAP + _BAR + 4.5))
        parts.append(group)
        top += _GAP + _TRACK * len(rows)
    parts += [rule(0, top, WIDTH, top), axis.deadlines(markers(window, deadlines))]
    drawn = {slot.step for rows in tracks for row in rows for slot in row}
    left_out = len({slot.step for lane in every for slot in lane.slots} - drawn)
    picture = chart("timeline", "When each step runs, as sampled", bottom + 50, parts)
    return Timeline(picture, colours, left_out)


def _latest(lanes: Sequence[Lane]) -> list[Lane]:
    """The lanes that fit, in their order. Those done last matter most."""
    kept = heapq.nlargest(_MOST_LANES, range(len(lanes)), key=lambda i: lanes[i].done.late)
    return [lanes[index] for index in sorted(kept)]


def _length(slot: Slot) -> float:
    return slot.finish.median - slot.start.median


def _longest(slots: Sequence[Slot], most: int) -> list[Slot]:
    return sorted(heapq.nlargest(most, slots, key=_length), key=lambda s: (s.start.median, s.step))


def _kind(plan: Plan, slot: Slot) -> str:
    return (
        activities_of(plan).actions[slot.step.position].name
        if activities_of(plan).actions
        else "task"
    )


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


def _bar(axis: TimeAxis, slot: Slot, y: float, colour: str, critical: float) -> list[Element]:
    left, right = axis.x(slot.start.median), axis.x(slot.finish.median)
    hint = (
        f"{slot.step.number}. {slot.step.name}: starts {spread_text(slot.start)}, "
        f"ends {spread_text(slot.finish)}, critical in {share_text(critical)} of runs"
    )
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
