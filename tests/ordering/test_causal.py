import random

import networkx as nx
import pytest

from planspan.ordering.causal import causal_edges
from planspan.planning.execution.footprints import possible_footprints
from planspan.planning.execution.replay import replays
from planspan.planning.logic.unification import Bindings
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.text import Source
from tests.planning import examples
from tests.planning.deliveries import deliveries

LAMPS = """
(define (domain lamps)
  (:types lamp)
  (:predicates (on ?l - lamp) (wired ?l - lamp) (seen ?l - lamp) (dark))
  (:functions (total-cost))
  (:action wire :parameters (?l - lamp) :precondition (not (wired ?l))
    :effect (and (wired ?l) (increase (total-cost) 1)))
  (:action light :parameters (?l - lamp) :precondition (not (on ?l))
    :effect (and (when (wired ?l) (on ?l)) (increase (total-cost) 1)))
  (:action look :parameters (?l - lamp) :precondition (on ?l) :effect (seen ?l))
  (:action blackout :parameters () :precondition (not (dark))
    :effect (and (dark) (forall (?l - lamp) (when (on ?l) (not (on ?l)))))))
"""
EVENING = """
(define (problem evening) (:domain lamps) (:objects a b - lamp)
  (:init (= (total-cost) 0)) (:goal (and (seen a) (not (on b)))) (:metric minimize (total-cost)))
"""
LIT = "(wire a) (wire b) (light a) (light b) (look a) (blackout)"


def causal_graph(domain, problem, plan):
    found = examples.finding(domain, problem, plan)
    assert found.status == "valid"
    graph = nx.DiGraph(causal_edges(found.footprints))
    graph.add_nodes_from(range(len(found.footprints)))
    return graph


def assert_linearizations_replay(domain_text, problem_text, plan_text):
    graph, plan = causal_graph(domain_text, problem_text, plan_text), examples.printed(plan_text)
    domain, problem = read_domain(Source("d", domain_text)), read_problem(Source("p", problem_text))
    chance, orders, ends = random.Random(0), set(), set()
    for turn in range(12):
        ranks = {at: chance.random() if turn else at for at in graph}
        order = tuple(nx.lexicographical_topological_sort(graph, key=ranks.get))
        run = next(
            replays(
                [plan.actions[at] for at in order],
                domain,
                problem,
                Bindings(10**6, domain.language),
            )
        )
        # Without preconditions only `stumble` would notice a truck loaded before it arrives.
        assert (run.fault, run.stumble) == (None, None)
        orders.add(order)
        ends.add(frozenset(run.world.history.latest))
    assert len(ends) == 1
    assert len(orders) > 1


def test_random_linearizations_replay():
    assert_linearizations_replay(examples.FERRY, examples.CROSSING, examples.CROSSED)
    assert_linearizations_replay(LAMPS, EVENING, LIT)
    problem, steps = deliveries(8, seed=0)
    assert_linearizations_replay(examples.LOGISTICS, problem, "\n".join(steps))


@pytest.mark.parametrize("folder", ["ipc2000", "ipc2000-trees"])
@pytest.mark.parametrize("name", ["logistics-10-0", "logistics-25-0"])
def test_random_linearizations_of_shop_logistics_replay(corpus, folder, name):
    paths = "domains/logistics.jshop", f"ipc2000/{name}.shop", f"{folder}/{name}.plan"
    assert_linearizations_replay(*((corpus / path).read_text() for path in paths))


def test_protections_order_a_vehicle_but_not_its_passengers():
    graph = causal_graph(examples.FERRY, examples.CROSSING, examples.CROSSED)
    sail, board_a, _, board_b, back = range(5)
    assert all(
        nx.has_path(graph, sail, b) and nx.has_path(graph, b, back) for b in (board_a, board_b)
    )
    assert not nx.has_path(graph, board_a, board_b)


@pytest.mark.parametrize(
    "method",
    [
        "(:method (fill) ((here)) (:unordered (!load a) (!load b)))",
        "(:method (fill) () ((wait) (:unordered (!load a) (!load b))))(:method (wait) ((here)) ())",
    ],
)
def test_method_conditions_count_for_the_actions_beneath(method):
    domain = f"""(defdomain d ({method} (:operator (!load ?x) () () ())
                   (:operator (!arrive) () () ((here))) (:operator (!leave) () ((here)) ())))"""
    problem = "(defproblem p d () (:unordered (!arrive) (fill) (!leave)))"
    graph = causal_graph(domain, problem, "(!arrive) (!load a) (!load b) (!leave)")
    assert set(graph.edges) == {(0, 1), (0, 2), (1, 3), (2, 3)}


@pytest.mark.parametrize(
    "case", [(LAMPS, EVENING, LIT), (examples.FERRY, examples.CROSSING, examples.CROSSED)]
)
def test_the_order_without_a_problem_is_no_weaker_here(case):
    plan, domain = examples.printed(case[2]), read_domain(Source("d", case[0]))
    blind = nx.DiGraph(causal_edges(possible_footprints(plan.actions, domain, "a.plan")))
    assert all(nx.has_path(blind, *edge) for edge in causal_graph(*case).edges)
    assert not nx.has_path(blind, 1, 3) or not nx.has_path(blind, 0, 1)


def assert_agrees_with_unified_planning(domain, problem, plan):
    from unified_planning.io import PDDLReader
    from unified_planning.plans import PlanKind

    theirs = PDDLReader().parse_problem_string(domain, problem)
    sequence = PDDLReader().parse_plan_string(theirs, examples.plan_text(plan))
    position = {action: at for at, action in enumerate(sequence.actions)}
    successors = sequence.convert_to(PlanKind.PARTIAL_ORDER_PLAN, theirs).get_adjacency_list
    expected = {(position[one], position[other]) for one in successors for other in successors[one]}
    assert set(nx.transitive_reduction(causal_graph(domain, problem, plan)).edges) == expected


def test_conditional_effects_agree_with_unified_planning():
    assert_agrees_with_unified_planning(LAMPS, EVENING, LIT)


@pytest.mark.parametrize("name", ["4-0", "7-0", "12-0", "15-0", "22-0", "31-0", "41-1"])
def test_logistics_agrees_with_unified_planning(corpus, name):
    paths = "domains/logistics.pddl", f"pddl/logistics-{name}.pddl", f"pddl/logistics-{name}.plan"
    assert_agrees_with_unified_planning(*((corpus / path).read_text() for path in paths))
