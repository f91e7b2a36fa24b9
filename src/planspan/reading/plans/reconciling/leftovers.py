"""Looks through the text that no dialect took, for anything that may have been a step."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planspan.core.terms import term_text
from planspan.reading.plans.blocks import Block, Chatter, Prompt, Rendering, Skipped
from planspan.reading.text import Source

_LONGEST_STEP = 1000
_WORD = r"[^\s()\[\]{}!:,'\"]+"
_LOST_STEP = r"(\d+:\s*)?\(+[^\s()!]*!+\w|.*\(\([^\s()!]*!+\w"
_BROKEN_STEP = r"""(?x)
      !\w | .*\(!\w                             # SHOP's mark of an action
    | \(\([^()]*\)\)\s*$                        # a list that is opened twice
    | \([^\s()]+\s[^()]*\)\S                    # or has something stuck to its end
    | [^\s()]+\([^\s()]+\s[^()]*\)\s*$          # or to its start
    | \([^"]*"[^"]*$                            # or a lone quote in it
    | .*(\ufffd|(?!\#\#)[@#$%^&~?]{3})          # noise where a step may have been
    """
_ENUMERATED = r"\w{1,2}\)\s"
_LABELLED = r"[^\s\d]{0,3}\d+(\.\d+)?\s*:(?!\d)|[\d.]+\s*$"
# What a step looks like in any plan: SHOP's mark at either end of the line, or a label and a list.
_ANY_STEP = r"!\w|.*\(!+\w[^()]*\)+[\s\d.]*$|\d+(\.\d+)?\s*:\s*(\(\w|[\w-]+\(\w)"


class Vocabulary(NamedTuple):
    """The `names` of the actions of some plans, and all their `words`."""

    names: set[str]
    words: set[str]
    longest: int

    def fills(self, words: Sequence[str]) -> bool:
        return 2 * sum(word in self.words for word in words) > len(words)


def vocabulary(plans: Iterable[Rendering]) -> Vocabulary:
    actions = {action for plan in plans for action in plan.actions}
    names = {action.name for action in actions}
    terms = {term for action in actions for term in action.arguments}
    longest = max((1 + len(action.arguments) for action in actions), default=0)
    return Vocabulary(names, names | set(map(term_text, terms)), longest)


def check_lost_steps(source: Source, blocks: Sequence[Block]) -> None:
    """Refuses a line that starts as a SHOP step or plan does, but is none."""
    for block in blocks:
        if isinstance(block, Skipped) and "!" in block.text and _starts(_LOST_STEP, block.text):
            is_cut = block is blocks[-1]
            cause = "the plan is cut off or damaged" if is_cut else "damaged line in a plan"
            raise source.error(f"{cause}: this is not a whole step", block.line)


def is_broken_step(line: str) -> bool:
    """Whether a line has the shape of a step that lost or gained a few characters."""
    is_unbalanced = line.count("(") != line.count(")") - _starts(_ENUMERATED, line)
    return is_unbalanced or _starts(_BROKEN_STEP, line)


def may_be_remnant(line: str, known: Vocabulary, is_labelled: bool) -> bool:
    """Whether a line right beside a plan may be what is left of its first or last step."""
    words = _words(line)
    return (
        is_broken_step(line)
        or known.fills(words)
        or (bool(words) and words[0] in known.names and len(words) <= known.longest)
        or (is_labelled and _starts(_LABELLED, line))
    )


def leftover_warnings(blocks: Sequence[Block], plans: Sequence[Rendering]) -> list[str]:
    """Names the skipped lines that look like steps, wherever they stand."""
    known = functools.cache(lambda: vocabulary(plans))
    lines = [
        (block.line, block.text)
        for block in blocks
        if isinstance(block, Skipped | Chatter | Prompt)
        and block.text
        and _looks_like_step(block.text, known(), is_known=not isinstance(block, Skipped))
    ]
    if not lines:
        return []
    number, text = lines[0]
    more = f" (so do {len(lines) - 1} more)" if len(lines) > 1 else ""
    shown = text.partition("\n")[0]
    return [f"line {number} looks like a step{more}, but is part of no plan: {shown:.60}"]


def _looks_like_step(line: str, known: Vocabulary, is_known: bool) -> bool:
    """Text that a dialect `is_known` to explain must at least name one of the plans' actions."""
    if not is_known and _starts(_ANY_STEP, line):
        return True
    words = [word for word in _words(line) if not word.replace(".", "").isdigit()]
    if words and line.startswith("(") and words[0] in known.names and '"' not in line:
        return True
    is_call = not is_known and (line.startswith("(") or _starts(_LABELLED, line))
    return known.fills(words) and (is_call or not known.names.isdisjoint(words))


def _words(line: str) -> list[str]:
    return re.findall(_WORD, line[:_LONGEST_STEP].lower())


def _starts(pattern: str, line: str) -> bool:
    return bool(re.match(pattern, line[:_LONGEST_STEP]))
