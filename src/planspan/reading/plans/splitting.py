"""Cuts a file into blocks: at each line, the first rule that applies takes what it knows."""

import re

from planspan.reading.plans.blocks import Block, Skipped
from planspan.reading.plans.dialects import DIALECTS
from planspan.reading.plans.syntax.line_rules import Opening, Read, Taken, compiled
from planspan.reading.plans.syntax.parentheses import COMMENT, line_end
from planspan.reading.text import Source

_VISIBLE = re.compile(r"\S")


def split(source: Source) -> list[Block]:
    """The file in order, without blanks and comments."""
    text, rules = source.text, _rules_for(source.text)
    blocks: list[Block] = []
    line, counted, position = 1, 0, 0
    while visible := _VISIBLE.search(text, position):
        start = visible.start()
        line, counted = line + text.count("\n", counted, start), start
        taken, position = _take(source, rules, start, line)
        blocks += taken
    return blocks


def _rules_for(text: str) -> list[tuple[re.Pattern[str], Read]]:
    words = text.lower().replace("\t", " ")
    return [
        (compiled(pattern), read)
        for dialect in DIALECTS
        if any(sign in words for sign in dialect.signs)
        for pattern, read in dialect.rules
    ]


def _take(
    source: Source, rules: list[tuple[re.Pattern[str], Read]], start: int, line: int
) -> Taken:
    text = source.text
    for pattern, read in rules:
        match = pattern.match(text, start)
        if match and (taken := read(Opening(source, match, line, rules))):
            return taken
    if comment := COMMENT.match(text, start):
        return [], comment.end()
    end = line_end(text, start)
    return [Skipped(line, text[start:end].rstrip())], end
