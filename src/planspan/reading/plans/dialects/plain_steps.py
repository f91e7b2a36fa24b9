"""Steps in parentheses, with nothing to mark the ends of the plan.

(drive t1 a b)                   IPC sequential plans, SHOP's pprint-plan
0: (drive t1 a b)                SHOP's write-pddl-plan
0.001: (drive t1 a b) [5.0]      temporal plans
"""

import itertools
import re
from collections.abc import Sequence

from planspan.core.printed import Action, Layout
from planspan.reading.plans.blocks import Kind, Listing, Pieces, Rendering
from planspan.reading.plans.dialects.lisp.repl import CODE
from planspan.reading.plans.syntax.calls import check_length
from planspan.reading.plans.syntax.line_rules import Dialect, Opening, Taken, compiled
from planspan.reading.plans.syntax.parentheses import COMMENT, form_end
from planspan.reading.plans.syntax.step_lists import cut, is_timed, numbered, parse_steps, timed

_OPENING = r"(\d+(?:\.\d+)?(?:e-?\d+)? ?: ?)?(?=\((?!\s*(?:\(|nil[\s)]|#[\s)])))"
_TAIL = r" ?(?:: ?-?[\d.]+|\[[^\]\n]*\]\)?)? ?(?:;.*)?$| ?(?=\()"
_BLANKS = re.compile(r"\s*")


def _read(at: Opening) -> Taken | None:
    end, gaps = _extent(at)
    if end is None:
        return None
    steps = parse_steps(at.span(at.match.start(), end))
    layout = Layout.SHOP if at.ahead(r"\([^\s()!]*!", at.match.end()) else Layout.SEQUENTIAL
    if is_timed(steps):
        plans, pieces = [timed(at.line, steps)], _timed_pieces(steps, gaps)
    elif steps[0].start is not None:
        plans, pieces = numbered(at.source, steps, layout), None
    else:
        plans, pieces = [Rendering(at.line, tuple(steps), layout)], _pieces(steps, gaps, layout)
    listing = Listing(at.line, tuple(plans), "steps", Kind.OPEN, pieces)
    return [listing._replace(is_labelled=bool(at.match[1]))], end


def _extent(at: Opening) -> tuple[int | None, dict[int, bool]]:
    """Where the steps end, and for each step after a gap, whether that holds a blank line."""
    text, position, end = at.text, at.match.start(), None
    gaps: dict[int, bool] = {}
    for index in itertools.count():
        if (step_end := _step_end(text, position)) is None:
            gaps.pop(index, None)
            break
        check_length(at.source, at.line, index + 1)
        position = end = step_end
        while blanks := _BLANKS.match(text, position):
            position = blanks.end()
            if blanks[0].count("\n") > 1:
                gaps[index + 1] = True
            if not (comment := COMMENT.match(text, position)) or at.has_rule_for(position):
                break
            gaps.setdefault(index + 1, False)
            position = comment.end()
    return end, gaps


def _step_end(text: str, start: int) -> int | None:
    opening = compiled(_OPENING).match(text, start)
    end = form_end(text, opening.end(), is_small=True) if opening else None
    if not opening or not end or (not opening[1] and compiled(CODE).match(text, start, end)):
        return None
    tail = compiled(_TAIL).match(text, end)
    return tail.end() if tail else None


def _pieces(steps: Sequence[Action], gaps: dict[int, bool], layout: Layout) -> Pieces | None:
    blanks = [index for index, is_blank in gaps.items() if is_blank]
    # Text that has a blank line after every step is merely double-spaced.
    if len(blanks) == len(steps) - 1 > 1:
        blanks = []
    places = blanks or [index for index, is_blank in gaps.items() if not is_blank]
    if not places:
        return None
    parts = cut(steps, places)
    plans = tuple(Rendering(part[0].line or 1, tuple(part), layout) for part in parts)
    if blanks:
        return Pieces(plans, "a blank line", is_likely=True)
    return Pieces(plans, "a comment", is_likely=_overlap(parts))


def _timed_pieces(steps: Sequence[Action], gaps: dict[int, bool]) -> Pieces | None:
    """A falling time alone starts no plan, since LPG prints one plan out of order."""
    times = [step.start or 0 for step in steps]
    falls = [index for index in range(1, len(steps)) if times[index] < times[index - 1]]
    after_gaps = [index for index in falls if index in gaps]
    if not falls or not (after_gaps or all(times[index] <= times[0] for index in falls)):
        return None
    parts = cut(steps, after_gaps or falls)
    plans = tuple(timed(part[0].line or 1, part) for part in parts)
    return Pieces(plans, "a time that starts again", bool(after_gaps) or _overlap(parts))


def _overlap(parts: Sequence[Sequence[Action]]) -> bool:
    """Whether the parts share most of their steps, as plans for one problem do."""
    return all(
        2 * len(set(one) & set(other)) > min(len(one), len(other))
        for one, other in itertools.pairwise(parts)
    )


DIALECT = Dialect(("(",), ((_OPENING, _read),))
