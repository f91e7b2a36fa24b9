"""Faults of a whole batch that show before any plan is scored."""

import contextlib
import re
from collections.abc import Iterator

from planspan.core.errors import PlanspanError
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file, read_task_file
from planspan.reading.text import Source, read_source
from planspan.scoring.batch.finding import Search, selected_files
from planspan.scoring.inputs.comparability import Comparability

_UNIT = re.compile(r'"time_unit"\s*:\s*"([^"]*)"', re.IGNORECASE)


def check_one_unit(search: Search, model_unit: str) -> None:
    """Raises `PlanspanError`, naming files, unless one deadline means one time for all plans.

    Only one task file is parsed for each way in which a unit is written.
    """
    found = Comparability()
    units: dict[str, str | None] = {}
    for source in _readable(search):
        if (written := _UNIT.search(source.text)) and is_task_file(source):
            with contextlib.suppress(PlanspanError):  # its row will tell
                if written[1] not in units:
                    units[written[1]] = read_task_file(source).time_unit
                found.add(source.name, units[written[1]])
    if set(units.values()) - {model_unit}:
        for source in filter(_is_planner_output, _readable(search)):
            found.add(source.name, model_unit)
            break
    found.check_units()


def _readable(search: Search) -> Iterator[Source]:
    for path in selected_files(search):
        with contextlib.suppress(PlanspanError):
            yield read_source(path)


def _is_planner_output(source: Source) -> bool:
    try:
        return not is_task_file(source) and bool(read_plans(source))
    except PlanspanError:
        return False
