"""One small plan in every layout, as the planners print it."""

from planspan.reading.plans import read_plans
from planspan.reading.text import Source

STEPS = ["(load p1 t1 a)", "(drive t1 a b)", "(unload p1 t1 b)"]

JSHOP2 = """\
Plan cost: 3.0

(!load p1 t1 a)
(!drive t1 a b)
(!unload p1 t1 b)
--------------------
"""
SHORT = "(((!LOAD P1 T1 A) (!DRIVE T1 A B)\n  (!UNLOAD P1 T1 B)))\n"
LONG = "(((!LOAD P1 T1 A) 1.0\n  (!DRIVE T1 A B) 1.0\n  (!UNLOAD P1 T1 B) 1.0))\n"
SHOP2_TREE = """\
((((DELIVER P1 B) (1.0 (!LOAD P1 T1 A) 0)
   ((GET-TO T1 B) (1.0 (!DRIVE T1 A B) 1))
   (1.0 (!UNLOAD P1 T1 B) 2))))
"""
SHOP3_TREE = """\
((((DELIVER P1 B) BY-TRUCK
   ((1.0 (!LOAD P1 T1 A) 0) ((GET-TO T2 B) NIL NIL)
    ((GET-TO T1 B) DIRECT ((1.0 (!DRIVE T1 A B) 1)))
    (1.0 (!UNLOAD P1 T1 B) 2)))))
"""
HIERARCHICAL = """\
==>
0 load p1 t1 a
1 drive t1 a b
2 unload p1 t1 b
root 3
3 deliver p1 b -> by-truck 0 4 2
4 get-to t1 b -> direct 1
<==
"""
RULE = "=" * 70


def search(problem, count, value=None):
    return (
        f"\nDefining problem {problem} ...\n\n{'-' * 75}\n"
        f"Problem #<SHOP2::PROBLEM {problem}> with :WHICH = :FIRST, :VERBOSE = :PLANS\n\n"
        "Totals: Plans Mincost Maxcost Expansions Inferences  CPU time  Real time\n"
        f"           {count}     3.0     3.0         38        115     0.007      0.008\n"
        + (f"\nPlans:\n{value}\n" if value else "")
    )


def report(*plans):
    numbered = "".join(f"Plan #{n}:\n{plan}\n" for n, plan in enumerate(plans, 1))
    return f"\n{len(plans)} plan(s) were found:\n\n{numbered}Time Used = 0.016\n"


# These say where they end, so that a cut at any byte can be noticed.
TERMINATED = {
    "jshop2": JSHOP2,
    "jshop2-report": report(JSHOP2),
    "jshop2-list": f"[{JSHOP2}]\n",
    "shop-transcript": search("ONE", 1, SHORT),
    "shop-long": search("ONE", 1, LONG),
    "shop-value": LONG,
    "shop-one-plan": LONG[1:-2],
    "shop2-tree": SHOP2_TREE,
    "shop3-tree": SHOP3_TREE,
    "shop3-command": f"{RULE}\n"
    + "".join(f"  {n}: (!{step[1:].upper()}: 1.00\n" for n, step in enumerate(STEPS, 1))
    + f"{RULE}\n",
    "hierarchical": HIERARCHICAL,
    "hierarchical-shop3": "==>\n1 (load p1 t1 a)\n2 (drive t1 a b)\n3 (unload p1 t1 b)\nroot 4\n"
    "4 (deliver p1 b) -> by-truck 1 5 3\n5 (get-to t1 b) -> direct 2\n<==\n",
}
OPEN_ENDED = {
    "ipc": "".join(f"{step}\n" for step in STEPS),
    "fast-downward": "".join(f"{step}\n" for step in STEPS) + "; cost = 3 (unit cost)\n",
    "shop-steps": "".join(f"(!{step[1:].upper()}\n" for step in STEPS),
    "numbered": "".join(f"{n}: {step}\n" for n, step in enumerate(STEPS)),
    "time-stamped": "".join(f"{5 * n}.001: {step} [5.0]\n" for n, step in enumerate(STEPS)),
}
LAYOUTS = TERMINATED | OPEN_ENDED


def read(text):
    return read_plans(Source("a.plan", text))


def steps(text):
    return [[str(action) for action in plan.actions] for plan in read(text)]
