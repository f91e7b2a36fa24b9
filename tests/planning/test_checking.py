import dataclasses
import itertools
import random

import pytest

from planspan.planning.checking import check
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.plans import read_plans
from planspan.reading.text import read_source
from tests.planning.deliveries import deliveries
from tests.planning.examples import (
    CROSSED,
    CROSSING,
    FERRY,
    LOGISTICS,
    MADE,
    ORDER,
    SHIPPED,
    WORKSHOP,
    finding,
    outline,
    printed,
    shop,
)

ABC = "(:operator (!a) () () ()) (:operator (!b) () () ()) (:operator (!c) () () ())"


def test_transport_two_gives_back_the_papers_tree():
    texts = [
        (SHIPPED / "transport-two" / n).read_text()
        for n in ("domain.jshop", "problem.shop", "problem.plan")
    ]
    tree = finding(*texts).tree
    assert outline(tree) == [
        "()",
        [
            "(transport-two p1 p2)",
            ["(transport p1)", ["(dispatch t1 l1)", 0, 1], 2, 3, ["(return t1 l1)", 4, 5]],
            ["(transport p2)", ["(dispatch t2 l2)", 6, 7], 8, 9, ["(return t2 l2)", 10, 11]],
        ],
    ]
    assert tree.children[0].ordering == ()
    assert tree.children[0].children[0].ordering == ((0, 1), (1, 2), (2, 3))


def test_interleaved_tasks_are_told_apart():
    assert outline(finding(FERRY, CROSSING, CROSSED).tree)[1:] == [
        ["(carry a west)", ["(fetch east)", 0], 1, ["(fetch west)", 4], 5],
        ["(carry b west)", ["(fetch east)", 2], 3, ["(fetch west)", 6], 7],
    ]


@pytest.mark.parametrize(
    ("dropped", "position", "cause"),
    [
        ([6, 7], None, "the task (carry b west) is left undone"),
        ([7], None, "the task (carry b west) is left undone"),
        (
            [1],
            3,
            "step 4, (sail east west), cannot run: it undoes (ferry east), which is protected",
        ),
        ([0], 0, "at step 1, (board a east), (ferry east) does not hold"),
    ],
)
def test_damaged_plans_are_invalid(dropped, position, cause):
    plan = printed(CROSSED)
    actions = tuple(action for at, action in enumerate(plan.actions) if at not in dropped)
    found = finding(FERRY, CROSSING, dataclasses.replace(plan, actions=actions))
    assert (found.status, found.position) == ("invalid", position)
    assert cause in found.cause


@pytest.mark.parametrize(
    ("methods", "tasks", "plan", "status"),
    [
        ("", "(!a) (!b)", "(!b) (!a)", "invalid"),
        ("", "(!a)", "(!a) (!a)", "invalid"),
        ("", "(!a)", "(!!inop) (!a)", "valid"),
        ("", ":unordered ((!a) (!b)) (!c)", "(!a) (!c) (!b)", "valid"),
        ("", ":unordered ((!a) (:immediate !b)) (!c)", "(!a) (!c) (!b)", "invalid"),
        ("(:method (m) ((p)) ((!a)) () ((!b)))", "(m)", "(!b)", "invalid"),
        ("(:method (m) ((p)) ((!a))) (:method (m) () ((!b)))", "(m)", "(!b)", "valid"),
        (
            "(:method (m) () ())",
            "(m) (:unordered (m) (m)) (!a) (:immediate m) (!b)",
            "(!a) (!b)",
            "valid",
        ),
        (
            "(:method (m) () ((m) (!b))) (:method (m) () ((!a)))",
            "(m)",
            "(!a) (!b) (!b) (!b)",
            "valid",
        ),
        ("(:method (m) () ((m)))", "(m)", "(!a)", "invalid"),
        ("(:method (m) ((call Custom)) ((!a))) (:method (m) () ((!b)))", "(m)", "(!b)", "valid"),
        (
            "(:method (m) ((call Custom)) ((!a))) (:method (m) () ((!b)))",
            "(m)",
            "(!a)",
            "undecided",
        ),
        ("(:method (do ?task) () (?task))", "(do (!a))", "(!a)", "undecided"),
    ],
)
def test_task_networks(methods, tasks, plan, status):
    assert shop(ABC + methods, "(p)", tasks, plan).status == status


def test_a_method_is_chosen_early_only_before_an_empty_subtask():
    items = ABC + "(:operator (!spoil) () ((p)) ()) (:method (none) () ())"
    case = "(p)", ":unordered (m) (!spoil)", "(!spoil) (!a)"
    assert shop(items + "(:method (m) ((p)) ((!a)))", *case).status == "invalid"
    assert shop(items + "(:method (m) ((p)) ((none) (!a)))", *case).status == "valid"


def test_values_that_the_plan_does_not_show_are_tried_in_turn():
    items = """(:operator (!take) ((item ?x)) ((item ?x)) ((held ?x)))
               (:operator (!use ?x) ((held ?x)) () ())"""
    case = items, "(item a) (item b) (item c)", "(!take) (!take) (!use ?x) (!use ?y)"
    assert shop(*case, "(!take) (!take) (!use c) (!use b)").status == "valid"
    assert shop(*case, "(!take) (!take) (!use c) (!use d)").position == 3


def test_jshop2s_unbound_variables_and_listed_effects():
    items = """(:operator (!set ?facts) () ((forall (?x) (old ?x) ((old ?x)))) ?facts)
               (:operator (!see ?x) ((new ?x) (not (old ?y))) () ())"""
    plan = "(!set ((new 1.0)))\n(!see VAR0)"
    assert shop(items, "(old a)", "(!set ((new 1))) (!see 1)", plan).status == "valid"


def test_a_deep_recursion_needs_no_python_stack():
    items = """(:operator (!tick ?n) () () ())
               (:method (count ?n) ((call = ?n 0)) () () ((!tick ?n) (count (call - ?n 1))))"""
    plan = " ".join(f"(!tick {n})" for n in range(1200, 0, -1))
    assert shop(items, "", "(count 1200)", plan).status == "valid"


def test_the_search_says_when_it_gives_up(monkeypatch):
    monkeypatch.setattr("planspan.planning.checking.MAX_WORK", 150)
    found = finding(FERRY, CROSSING, CROSSED)
    assert found.status == "undecided"
    assert "the search for a decomposition gave up" in found.cause


def test_the_tasks_of_a_very_long_plan_are_not_checked(monkeypatch):
    monkeypatch.setattr("planspan.planning.checking.MAX_DECOMPOSED_ACTIONS", 7)
    found = finding(FERRY, CROSSING, CROSSED)
    assert (found.status, "only up to 7 actions" in found.cause) == ("undecided", True)


def test_hddl_orderings_types_and_constraints():
    (make,) = finding(WORKSHOP, ORDER, MADE).tree.children
    assert (make.task, make.method) == (("make", "stool"), "by-hand")
    assert {(make.children[a], make.children[b]) for a, b in make.ordering} == {
        (1, 3),
        (1, 2),
        (0, 2),
    }
    assert finding(WORKSHOP, ORDER, MADE.replace("axe", "saw")).status == "invalid"
    assert finding(WORKSHOP, ORDER.replace("?x - item", "?x - table"), MADE).status == "invalid"


def test_a_printed_hddl_tree_must_be_right():
    steps = "==>\n0 glue stool\n1 cut stool axe\n2 pack stool\n3 sand stool\n"
    assert finding(
        WORKSHOP, ORDER, steps + "root 4\n4 make stool -> by-hand 0 1 2 3\n<=="
    ).as_printed
    wrong = finding(WORKSHOP, ORDER, steps + "root 4 3\n4 make stool -> by-hand 0 1 2\n<==")
    assert (wrong.status, "printed task tree" in wrong.cause) == ("invalid", True)


def shuffles(one, other):
    for places in itertools.combinations(range(len(one + other)), len(one)):
        first, second = iter(one), iter(other)
        yield "".join(next(first if at in places else second) for at in range(len(one + other)))


@pytest.mark.parametrize("seed", range(25))
def test_the_search_accepts_exactly_the_language_of_random_methods(seed):
    chance, longest = random.Random(seed), 4
    rules = [
        (head, chance.random() < 0.4, chance.choices("abxyz", k=chance.choice([0, 1, 2, 2, 2])))
        for head in "xxyyzz"
    ]
    words = {"a": {"a"}, "b": {"b"}, "x": set(), "y": set(), "z": set()}
    for _ in range(12):
        for head, unordered, body in rules:
            for parts in itertools.product(*(list(words[symbol]) for symbol in body)):
                if len("".join(parts)) <= longest:
                    words[head] |= set(
                        shuffles(*parts) if unordered and parts[1:] else ["".join(parts)]
                    )
    methods = "".join(
        f"(:method ({head}) () ({':unordered' * unordered} "
        f"{' '.join(f'(!{s})' if s in 'ab' else f'({s})' for s in body)}))"
        for head, unordered, body in rules
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("planspan.planning.checking.MAX_WORK", 3000)
        for word in ("".join(w) for n in (1, 2, 3) for w in itertools.product("ab", repeat=n)):
            status = shop(ABC + methods, "", "(x)", " ".join(f"(!{c})" for c in word)).status
            assert status == "valid" if word in words["x"] else status != "valid", (methods, word)


@pytest.mark.parametrize("width", [1, 4, 20])
def test_random_interleavings_recover_and_no_prefix_does(width):
    problem, steps = deliveries(8, seed=width, width=width)
    assert finding(LOGISTICS, problem, "\n".join(steps)).status == "valid"
    assert (
        "is left undone" in finding(LOGISTICS, problem, "\n".join(steps[: len(steps) // 2])).cause
    )


def corpus_case(corpus, path):
    folder = corpus / path.parent.name.removesuffix("-trees")
    (problem,) = (other for other in folder.glob(f"{path.stem}.*") if other.suffix != ".plan")
    name = {"pddl": "logistics.pddl", "hddl": "transport.hddl"}.get(folder.name, "logistics.jshop")
    domain = read_domain(read_source(corpus / "domains" / name))
    return read_plans(read_source(path))[0], domain, read_problem(read_source(problem))


@pytest.mark.parametrize("folder", ["ipc2000", "random", "pddl", "hddl"])
def test_corpus_plans_are_valid(corpus, folder):
    statuses = [
        check(*corpus_case(corpus, path)).status for path in (corpus / folder).glob("*.plan")
    ]
    assert set(statuses) == {"valid"}


def parents(node, found):
    for child in node.children:
        if isinstance(child, int):
            found[child] = node.task
        else:
            parents(child, found)
    return found


@pytest.mark.parametrize("folder", ["ipc2000-trees", "random-trees", "hddl"])
def test_flattened_trees_recover(corpus, folder):
    for path in (corpus / folder).glob("*.plan"):
        plan, domain, problem = corpus_case(corpus, path)
        tree = check(dataclasses.replace(plan, hierarchy=None), domain, problem).tree
        ours, theirs = parents(tree, {}), parents(plan.hierarchy, {})
        assert ours.keys() == theirs.keys()
        # A step that names its package can belong to one task only.
        loads = [at for at, a in enumerate(plan.actions) if "load" in a.name or a.name == "drop"]
        assert [ours[at] for at in loads] == [theirs[at] for at in loads]
        if len(plan.actions) < 150:
            assert check(dataclasses.replace(plan, hierarchy=tree), domain, problem).as_printed
