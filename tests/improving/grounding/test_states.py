from planspan.improving.grounding.states import Facts, Memo
from planspan.improving.search.effort import Effort

HERE, THERE, ROAD = ("at", "van", "depot"), ("at", "van", "market"), ("road", "depot", "market")


def facts():
    return Facts([HERE, ROAD], lambda fact: fact[0] == "at", Effort())


def test_facts_that_never_change_hold_in_every_state():
    assert [facts().holds(fact, 0) for fact in (HERE, ROAD)] == [False, True]


def test_an_answer_is_good_whatever_lies_outside_its_view():
    known, memo = facts(), Memo()
    memo.put(known.view_of([HERE]), known.initial, "yes")
    assert memo.get(known.initial | known.bit(THERE))[1] == "yes"
    assert memo.get(0) is None


def test_a_view_takes_in_a_fact_that_is_met_after_it_was_made():
    known, memo = facts(), Memo()
    memo.put(known.view_of([("at", "?", "market")]), known.initial, "nobody is there")
    assert memo.get(known.initial | known.bit(THERE)) is None
    assert memo.get(known.initial | known.bit(("at", "van", "harbour")))
