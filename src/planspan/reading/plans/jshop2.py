"""One plan as JSHOP2 prints it."""

import re

from planspan.core.printed import Layout
from planspan.reading.plans.sections import Section
from planspan.reading.plans.syntax import Call, Found, TermBuilder, check_length, parse
from planspan.reading.text import Source

_STEP_LINE = re.compile(r"\n[ \t]*\(")


class _Builder(TermBuilder):
    def start(self, calls: list[Call]) -> list[Call]:
        return calls


def read_jshop2(source: Source, section: Section) -> Found:
    check_length(source, section, len(_STEP_LINE.findall(source.text, section.start, section.end)))
    calls = parse(source, section, "jshop2_plan", _Builder)
    return Found(tuple(call.as_action(section) for call in calls), layout=Layout.JSHOP2)
