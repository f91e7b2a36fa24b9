"""The quick search against the one that does just what the planner does."""

import itertools
import random

import pytest

from planspan.core.printed import Action, PrintedPlan
from planspan.planning.checking import check
from planspan.planning.htn.emulation import Emulation
from planspan.planning.logic.backtracking import UNLIMITED
from planspan.planning.logic.unification import Bindings
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.text import Source

OPERATORS = "(:operator (!a) () () ((p))) (:operator (!b) () ((p)) ())"


def random_texts(seed):
    """Methods without recursion, rich in tasks that are immediate or have no actions."""
    chance = random.Random(seed)
    urgency = chance.choice([0, 0.2, 0.5])

    def tasks(names, counts):
        chosen = chance.choices(names, k=chance.choice(counts))
        listed = " ".join(f"({':immediate ' * (chance.random() < urgency)}{n})" for n in chosen)
        return f"((:unordered {listed}))" if chosen and chance.random() < 0.6 else f"({listed})"

    methods = [
        f"(:method ({head}) {chance.choice(['()', '((p))', '((not (p)))'])} "
        f"{tasks(['!a', '!b', *below, *below], [0, 1, 1, 2] if below else [0, 0, 1, 2])})"
        for head, below in [("x", "yz"), ("y", "z"), ("z", "")] * 2
    ]
    top = " ".join(tasks(["x", "x", "y", "!a", "!b"], [1, 1, 2]) for _ in range(2))
    domain = f"(defdomain d ({OPERATORS} {' '.join(methods)}))"
    return Source("d", domain), Source("p", f"(defproblem p d ((p)) (:unordered {top}))")


@pytest.mark.parametrize("seed", range(30, 46))
def test_both_accept_the_same_plans(seed):
    texts, as_lisp = random_texts(seed), bool(seed % 2)
    domain, problem = read_domain(texts[0], None, as_lisp), read_problem(texts[1], None, as_lisp)
    for word in (w for length in range(4) for w in itertools.product("ab", repeat=length)):
        actions = tuple(map(Action, word))
        bindings = Bindings(UNLIMITED, domain.language)
        is_valid = Emulation(actions, domain, problem, bindings, False, None).run(10**6)
        status = check(PrintedPlan("a.plan", 1, actions), domain, problem).status
        assert status == ("valid" if is_valid else "invalid"), (texts, word)
