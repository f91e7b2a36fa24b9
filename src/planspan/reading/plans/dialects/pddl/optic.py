"""OPTIC and POPF. Each better plan stands under comments, and the last is printed twice.

; Plan found with metric 5.000
0.000: (drive t1 a b)  [5.000]

Problem Unsolvable
;;;; Solution Found
; Cost: 5.000
0.000: (drive t1 a b)  [5.000]
"""

from decimal import Decimal

from planspan.reading.plans.blocks import Chatter, Claim, Failure, Heading, Quantity, Start
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, claim, mark

_PROGRESS = r"(?:b \([^()\n]*\)|\(g\))++"
_METRIC_IS_TIME = ("limit on -1.000*<special>\n", "No metric specified - using makespan")
# These lines quote ground actions and facts.
_ANALYSIS = (
    r"looking for achievers .*(\n \(.*)?",
    r"(looking at numeric|no troublesome|for limits:|action \d+ -|non-constant-bounded) .*",
    r"(assignment numeric|have identified|- duration of|resorting to|running wa\*) .*",
    r"\([^()\n]*\) (has|is|can|must) .*",
)


def _read_found(at: Opening) -> Taken:
    is_time = any(sign in at.text for sign in _METRIC_IS_TIME)
    quantity = Quantity.MAKESPAN if is_time else Quantity.METRIC
    metric = Claim(at.line, quantity, Decimal(at.match[1]), name="metric")
    return [Heading(at.line, "found"), metric], at.match.end()


DIALECT = Dialect(
    ("plan found with metric", ";;;; solution found", "number of literals:"),
    (
        (rf"[^;\n]*+; plan found with metric ({NUMBER}).*", _read_found),
        mark(r"[^;\n]*+;;;; solution found.*", lambda line: Heading(line, "final")),
        claim(rf"; cost: ({NUMBER}) ?$", Quantity.METRIC, "cost"),
        mark(r"number of literals:.*", Start),
        mark(r"(;+ ?)?problem unsolvable.*|.{0,80}?problem has been deemed unsolvable.*", Failure),
        mark("|".join((_PROGRESS, r"\* all goal deadlines .*", *_ANALYSIS)), Chatter),
    ),
)
