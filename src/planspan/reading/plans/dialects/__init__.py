"""One module for each planner's way of printing, in folders by the family of planner.

A dialect says what its text states and judges nothing: it may import `blocks` and `syntax`.
"""

from planspan.reading.plans.dialects import plain_steps, remarks
from planspan.reading.plans.dialects.htn import ipc_hierarchical, jshop2, lilotane, panda, pyhop
from planspan.reading.plans.dialects.lisp import repl, shop_command, shop_reports
from planspan.reading.plans.dialects.pddl import (
    enhsp,
    fast_downward,
    ff,
    kairos,
    lpg,
    optic,
    unified_planning,
)

# Rules are tried in this order, so the more general dialects come last.
DIALECTS = tuple(
    module.DIALECT
    for module in (
        *(fast_downward, ff, lpg, enhsp, optic, kairos, unified_planning),
        *(jshop2, ipc_hierarchical, lilotane, panda, pyhop),
        *(shop_reports, shop_command, repl),
        *(remarks, plain_steps),
    )
)
