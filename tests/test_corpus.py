"""Real planner output against the corpus's reference probabilities."""

import csv
from collections import defaultdict

import planspan

# The corpus states this accuracy for its sampled figures.
TOLERANCE = 0.0015


def test_every_reference_probability_is_inside_its_interval(corpus):
    groups = defaultdict(list)
    with open(corpus / "expected.csv", newline="") as file:
        for row in csv.DictReader(file):
            groups[row["plan"], row["model"], row["order"]].append(row)
    assert groups
    for (name, model, order), rows in groups.items():
        model = corpus / model if model.endswith(".toml") else model
        (plan,) = planspan.load(corpus / name, model=model, order=order)
        result = planspan.evaluate(plan)
        assert result.width <= 0.01, name
        for row in rows:
            lower, upper = result.probability(float(row["deadline"]))
            assert plan.timed_actions == int(row["timed_actions"])
            assert lower - TOLERANCE <= float(row["probability"]) <= upper + TOLERANCE, row
