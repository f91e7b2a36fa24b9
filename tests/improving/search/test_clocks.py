"""The search's clocks against the order rules that `load` applies."""

import random

import pytest

import planspan
from planspan.core.printed import Layout
from planspan.durations.timer import ActionTimer
from planspan.improving.grounding.queries import Prover
from planspan.improving.htn.derivations import Deriver, Grain
from planspan.improving.htn.dispatching import Dispatcher, Policy
from planspan.improving.htn.expansion import Expander
from planspan.improving.htn.neighbours import Decompositions
from planspan.improving.plan_files import plan_text
from planspan.improving.search.clocks import Clocks, advance
from planspan.improving.search.draws import Draws
from planspan.improving.search.effort import Effort
from planspan.improving.search.objective import sampled_makespans
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.models.model_files import read_model
from planspan.reading.text import read_source

MODEL = """[actions."*"]\nparameters = ["one", "other"]\nholds = ["one", "other"]\nduration = 7
[actions.drive-truck]\nparameters = ["truck"]\nholds = ["truck"]\nduration = 19\n"""


@pytest.mark.parametrize("grain", [Grain.SUBJECT, Grain.ACTION])
@pytest.mark.parametrize("order", ["resources", "hierarchy", "hierarchy,causal", "sequential"])
def test_clocks_give_the_makespan_of_the_written_plan(root, tmp_path, order, grain):
    folder, model, plan = root / "domains" / "logistics", tmp_path / "m.toml", tmp_path / "plan"
    domain, problem = folder / "domain.jshop", folder / "two-cities.shop"
    model.write_text(MODEL)
    draws, chance = Draws(ActionTimer(read_model(model)), 0), random.Random(0)
    clocks = Clocks(order.split(","), draws)
    prover = Prover(read_domain(read_source(domain)), read_problem(read_source(problem)), Effort())
    expander = Expander(Deriver(prover, draws), clocks, grain)
    steps = Dispatcher(expander, chance).completed(expander.start(), Policy(noise=5), 1e6)
    plan.write_text(plan_text(Decompositions(expander, chance).draft(steps), Layout.SHOP, True))
    (loaded,) = planspan.load(plan, model, problem, domain, order)
    expected = planspan.evaluate(loaded).mean.lower
    assert advance([0.0] * len(clocks), steps)[0] == pytest.approx(expected)
    assert sampled_makespans(steps, clocks) == pytest.approx(expected)
