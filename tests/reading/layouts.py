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
STAMPED = "".join(f"{5 * n}.000: {step}  [5.000]\n" for n, step in enumerate(STEPS))
WORDS = [step[1:-1].split() for step in STEPS]
CALLS = [f"{name}({', '.join(arguments)})" for name, *arguments in WORDS]
GROUNDED = [f"{name}[{','.join(arguments)}]" for name, *arguments in WORDS]


def lines(pattern, items=STEPS):
    return "".join(pattern.format(item, n=n) + "\n" for n, item in enumerate(items))


# Terminal output, cut down to the lines that matter.
LOGS = {
    "fast-downward-log": "[t=0.01s, 100 KB] Actual search time: 0.001s\n"
    + lines("{} (2)", map(" ".join, WORDS))
    + "[t=0.01s, 100 KB] Plan length: 3 step(s).\n[t=0.01s, 100 KB] Plan cost: 6\n",
    "ff": "ff: found legal plan as follows\n\nstep"
    + lines("    {n}: {}", map(" ".join, WORDS)).upper()
    + "plan cost: 3.000000\n\ntime spent:    0.00 seconds searching\n",
    "lpg": "Plan computed:\n   Time: (ACTION) [action Duration; action Cost]\n"
    + lines(" {n}.0000: {} [D:1.00; C:0.10]")
    + "\nSolution number: 1\nTotal time: 0.04\nActions:         3\nDuration:        3.000\n",
    "lpg-saved": "; Version LPG-td-1.4\n; NrActions 3\n\n" + lines("{n}:   {} [1]"),
    "enhsp": "Problem Solved\n\nFound Plan:\n" + lines("{n}.0: {}") + "\nPlan-Length:3\n",
    "optic": "Number of literals: 9\nLooking for achievers for goal index 0, fact (at p1 b)\n"
    " (unload p1 t1 b) (unload p1 t2 b)\nb (2.000 | 5.000)(G)\n"
    f"; Plan found with metric 15.000\n; Time 0.01\n{STAMPED}\n"
    " * All goal deadlines now no later than 15.000\n\nProblem Unsolvable\n"
    f";;;; Solution Found\n; Cost: 15.000\n{STAMPED}",
    "popf": f"b (2.000 | 5.000);;;; Solution Found\n; Cost: 15.000\n{STAMPED}",
    "kairos": f"; cost = 15\n; makespan = 15.000\n{STAMPED}kairos: solved (proven optimal)\n",
    "up": "status: SOLVED_SATISFICING\nplan: SequentialPlan:\n" + lines("    {}", CALLS),
    "up-temporal": "TimeTriggeredPlan:\n" + lines("    {n}.0: {} [1.0]", CALLS),
    "up-partial-order": "PartialOrderPlan:\n  actions:\n"
    + lines("    {n}) {}", CALLS)
    + "  constraints:\n    0 < 1 ,2\n",
    "lilotane": f"0.075 Found a solution at layer 4.\n{HIERARCHICAL}"
    "0.077 End of solution plan. (counted length of 3)\n",
    "panda": "- Status: Solved\n- Found solution of length 5\n==>\n"
    + lines("{n} {}", GROUNDED)
    + "7 __method_precondition_direct[t1]\nroot 8\n8 __top[] -> __top_method 9\n"
    "9 deliver[p1,b] -> <by-truck;get-to[t1,b];direct;1;0,-1,-2,2> 0 7 1 2\n<==\n",
    "panda-trace": "- Status: Solved\n- Found solution of length 4\n- Total costs of actions: 3\n"
    "by-truck @ deliver[p1,b]\n" + lines("{}", GROUNDED),
    "gtpyhop": "FP> find_plan, verbose=2:\n    todo_list = [('deliver', 'p1', 'b')]\n"
    "depth 1 todo_list [('drive', 't1', 'a', 'b')]\n"
    f"FP> result = {list(map(tuple, WORDS))}\n",
    "python": f"{list(map(tuple, WORDS))}\n".replace("), ", "),\n "),
}
OPEN_ENDED = {
    "ipc": "".join(f"{step}\n" for step in STEPS),
    "fast-downward": "".join(f"{step}\n" for step in STEPS) + "; cost = 3 (unit cost)\n",
    "shop-steps": "".join(f"(!{step[1:].upper()}\n" for step in STEPS),
    "numbered": "".join(f"{n}: {step}\n" for n, step in enumerate(STEPS)),
    "time-stamped": "".join(f"{5 * n}.001: {step} [5.0]\n" for n, step in enumerate(STEPS)),
}
LAYOUTS = TERMINATED | OPEN_ENDED


def read(text, solves=None):
    return read_plans(Source("a.plan", text), solves)


def steps(text, solves=None):
    return [[str(action) for action in plan.actions] for plan in read(text, solves)]


def warnings(text, solves=None):
    return " ".join(warning for plan in read(text, solves) for warning in plan.warnings)


def outline(node):
    return node if isinstance(node, int) else (*node.task[:1], *map(outline, node.children))
