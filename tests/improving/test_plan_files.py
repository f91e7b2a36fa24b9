from decimal import Decimal
from itertools import product

import pytest

from planspan.core.printed import Action, Decomposition, Layout
from planspan.core.terms import LispString
from planspan.improving.plan_files import plan_text
from planspan.improving.search.neighbourhoods import Draft
from planspan.reading.plans import read_plans
from planspan.reading.text import Source

PLAIN = (Action("load", ("box", 2.5)), Action("rest"), Action("drive", ("van",)))
LISPY = (Action("note", (("at", "van"), LispString("Dock 1")), internal=True), *PLAIN[1:])
SHOPS = (Layout.JSHOP2, Layout.SHOP)
TREE = Decomposition((), (Decomposition(("deliver", "box"), (0, 2), "by-van"), 1))


def read_back(draft, layout, is_shop):
    (plan,) = read_plans(Source("best", plan_text(draft, layout, is_shop)))
    return plan


def shape(node):
    return node if isinstance(node, int) else (node.task, [*map(shape, node.children)])


@pytest.mark.parametrize(
    ("layout", "actions"),
    [
        *product((Layout.JSHOP2, Layout.SHOP, Layout.HIERARCHICAL), (LISPY, LISPY[1:2], ())),
        *product((Layout.SEQUENTIAL, Layout.HIERARCHICAL), (PLAIN, PLAIN[:1], ())),
    ],
)
def test_a_flat_plan_reads_back_in_its_layout(layout, actions):
    plan = read_back(Draft(actions), layout, is_shop=layout in SHOPS or actions is LISPY)
    assert (plan.actions, plan.layout, plan.hierarchy) == (actions, layout, None)


@pytest.mark.parametrize(
    ("layout", "actions"),
    [(Layout.SHOP, LISPY), (Layout.HIERARCHICAL, LISPY), (Layout.HIERARCHICAL, PLAIN)],
)
def test_a_tree_reads_back(layout, actions):
    plan = read_back(Draft(actions, TREE), layout, actions is LISPY)
    assert (plan.actions, shape(plan.hierarchy)) == (actions, shape(TREE))


def test_times_read_back():
    action = Action("drive", ("van",), start=Decimal("0.0200"), duration=Decimal("1E+2"))
    (again,) = read_back(Draft((action,)), Layout.TEMPORAL, False).actions
    assert (again, again.start, again.duration) == (action, action.start, action.duration)
