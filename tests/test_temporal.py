"""Temporal plans from end to end: random ones against their definition, and real ones."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import planspan
from planspan.core.plans import activities_of
from planspan.core.structures.events import constraints_of
from planspan.core.structures.tasks import step_nodes
from tests.oracle import assert_encloses, exact_law
from tests.planning.temporal import peer, reference
from tests.planning.temporal.examples import action, cause, domain, loaded, problem

FACTS = "pqrs"
TIMES = ("at start", "over all", "at end")
# Any duration is allowed, so that a plan can be checked again with other durations.
ANY_LENGTH = "(>= ?duration 0)"


def literal(fact, truth):
    return f"({fact})" if truth else f"(not ({fact}))"


def random_plan(rng):
    """Steps, the initial facts and timed literals. No two events share a time."""

    def literals(*counts):
        return {fact: rng.random() < 0.65 for fact in rng.sample(FACTS, rng.choice(counts))}

    count = rng.randint(3, 5)
    times = rng.sample(range(1, 40), 2 * count + 1)
    steps = [
        {
            "span": sorted(times[2 * index : 2 * index + 2]),
            "needs": {when: literals(0, 0, 0, 1) for when in TIMES},
            "makes": {when: literals(0, 1, 1) for when in TIMES[::2]},
        }
        for index in range(count)
    ]
    timed = [(times[-1], *pair) for pair in literals(0, 0, 1).items()]
    return sorted(steps, key=lambda step: step["span"]), set(rng.sample(FACTS, 3)), timed


def final_state(steps, initial, timed):
    """By the definition of PDDL 2.1, or None if the plan fails."""
    events = [(time, {}, {fact: truth}) for time, fact, truth in timed]
    for step in steps:
        for time, when in zip(step["span"], TIMES[::2], strict=True):
            events.append((time, step["needs"][when], step["makes"][when]))
    state = {fact: fact in initial for fact in FACTS}
    for time, needs, makes in sorted(events, key=lambda event: event[0]):
        if not needs.items() <= state.items():
            return None
        state |= makes
        running = (step for step in steps if step["span"][0] <= time < step["span"][1])
        if not all(step["needs"]["over all"].items() <= state.items() for step in running):
            return None
    return state


def texts(steps, initial, timed):
    def written(parts):
        return " ".join(
            f"({when} {literal(*pair)})" for when in parts for pair in parts[when].items()
        )

    actions = (
        action(f"a{index}", ANY_LENGTH, written(step["needs"]), written(step["makes"]))
        for index, step in enumerate(steps)
    )
    init = [
        *(f"({fact})" for fact in sorted(initial)),
        *(f"(at {t} {literal(f, v)})" for t, f, v in timed),
    ]
    spans = (step["span"] for step in steps)
    plan = "; ".join(f"{s}: (a{index}) [{e - s}]" for index, (s, e) in enumerate(spans))
    return domain(*actions), problem(" ".join(init)), plan


def valid_plans(count, seed):
    rng = random.Random(seed)
    plans = (random_plan(rng) for _ in itertools.count())
    return itertools.islice((plan for plan in plans if final_state(*plan)), count)


def test_verdicts_follow_the_definition():
    rng = random.Random(0)
    for plan in (random_plan(rng) for _ in range(80)):
        assert (cause(*texts(*plan)) == "valid") == (final_state(*plan) is not None), texts(*plan)


def test_every_schedule_of_the_order_runs_and_ends_in_the_same_state():
    rng, moved = random.Random(1), 0
    for steps, initial, timed in valid_plans(60, seed=1):
        plan = loaded(*texts(steps, initial, timed), spread=(0, 1000))
        graph, may_close = activities_of(plan).structure, "closes" in str(plan.warnings)
        for _ in range(10):
            starts, ends = [], []
            for task, before in zip(graph.tasks, graph.predecessors, strict=True):
                # Tiny gaps keep any two events apart.
                starts.append(max((ends[i] for i in before), default=0) + rng.random() / 1e6)
                length = rng.uniform(0, 9) ** 2 if task.name else task.duration.low
                ends.append(starts[-1] + length + rng.random() / 1e6)
            other = [
                step | {"span": [starts[nodes.start], ends[nodes.finish]]}
                for step, nodes in zip(steps, step_nodes(graph), strict=True)
            ]
            if not may_close:
                assert final_state(other, initial, timed) == final_state(steps, initial, timed)
                moved += other != sorted(other, key=lambda step: step["span"])
    assert moved > 100


def test_bounds_on_event_graphs_hold_against_enumeration(tmp_path):
    (model := tmp_path / "model.toml").write_text(
        '[actions."*"]\nduration = { scale = "printed", by = { samples = [0.5, 1, 3] } }'
    )
    kinds = Counter()
    for steps, initial, _ in valid_plans(60, seed=2):
        if final_state(steps, initial, []) is None:
            continue
        domain_text, problem_text, plan_text = texts(steps, initial, [])
        printed = reference.last_plan(plan_text.replace("; ", "\n"))
        draws = itertools.product(*(np.array([0.5, 1, 3]) * step.duration for step in printed))
        pairs = reference.event_pairs(domain_text, printed)
        times = reference.makespans(pairs, np.array(list(draws)).T)
        law = {Fraction(t): Fraction(n, len(times)) for t, n in sorted(Counter(times).items())}
        plan = loaded(domain_text, problem_text, plan_text, model=model)
        graph = activities_of(plan).structure
        assert exact_law(graph) == law
        assert_encloses(planspan.evaluate(plan), law)
        kinds.update(link.type for waits in constraints_of(graph) for link in waits)
    assert min(kinds[kind] for kind in ("FS", "SS", "FF", "SF")) >= 5


def load_from_corpus(path, **options):
    files = path.with_name(f"{path.name[:3]}.pddl"), path.with_name("domain.pddl")
    return planspan.load(path, "printed", *files, **options)[-1]


def test_no_real_plan_takes_longer_than_printed(corpus):
    """The small plans whose times are rounded. benchmarks/temporal.py takes all."""
    paths = sorted(corpus.glob("temporal/*-time/p0[13].*.plan"))
    assert len(paths) == 15
    for path in paths:
        makespan = planspan.evaluate(load_from_corpus(path)).quantile(1).upper
        assert makespan <= reference.printed_makespan(path.read_text()), path


@pytest.mark.parametrize(
    "name",
    [
        "depots-time/p01.lpg-console.plan",
        "depots-time-simple/p01.aries-str.plan",
        "rovers-time-simple/p12.lpg-console.plan",
        "rovers-optic/p01.optic.plan",
        "satellite-time-simple/p01.tamer.plan",
        "zenotravel-time/p03.kairos.plan",
    ],
)
def test_real_plans_agree_with_an_independent_sampler(corpus, name):
    path = corpus / "temporal" / name
    result = planspan.evaluate(load_from_corpus(path, spread=(0.9, 1.3)))
    texts = path.with_name("domain.pddl").read_text(), path.read_text()
    assert result.converged
    assert (
        reference.disagreement(result, reference.sampled_makespans(*texts, (0.9, 1.3), 40_000)) <= 1
    )


def test_verdicts_agree_with_unified_planning(corpus):
    found = list(peer.verdicts(corpus / "temporal/driverlog-time-simple/p03.kairos.plan", 12))
    assert [finding.status == "valid" for _, finding, _ in found] == [ok for *_, ok in found]
    assert {ok for *_, ok in found} == {True, False}
