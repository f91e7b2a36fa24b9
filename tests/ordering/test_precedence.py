import pytest

from planspan.loading import load_source
from planspan.reading.models.model_files import read_model
from planspan.reading.text import Source

DOMAIN = """(defdomain d ((:operator (!a) () () ()) (:operator (!b) () () ())
  (:method (t) () ((!a) (!b))) (:method (t) () ((!b) (!a)))))"""


@pytest.mark.parametrize(
    ("text", "orders"),
    [
        ("(!a)\n(!b)\n", [("causal",)]),
        ("(!a)\n(!b)\n\n(!b)\n(!a)\n", [("hierarchy", "causal")] * 2),
    ],
)
def test_a_tree_that_told_plans_apart_orders_them_too(tmp_path, text, orders):
    (model := tmp_path / "model.toml").write_text('[actions."*"]\nduration = 1')
    problem, domain = Source("p", "(defproblem p d () ((t)))"), Source("d", DOMAIN)
    plans = load_source(Source("a.plan", text), read_model(model), problem, domain)
    assert [plan.order for plan in plans] == orders
    assert ("--order causal" in str(plans[0].warnings)) == (len(plans) == 2)
