"""Which facts of a problem are its distances, and what is said of the others."""

import pytest

import planspan as ps

TRANSPORT = 'extends = "transport"\nactions.drive.move.speed = 60\n'


@pytest.fixture
def drive(tmp_path):
    def driven(facts, model=TRANSPORT):
        problem = f"(define (problem p) (:domain d) (:objects t a b) (:init {facts}) (:goal (and)))"
        for name, text in {"p.pddl": problem, "m.toml": model, "a.plan": "(drive t a b)"}.items():
            (tmp_path / name).write_text(text)
        (plan,) = ps.load(tmp_path / "a.plan", tmp_path / "m.toml", tmp_path / "p.pddl")
        return pytest.approx(ps.evaluate(plan).mean.upper), " ".join(plan.warnings)

    return driven


@pytest.mark.parametrize(
    ("facts", "setting"),
    [
        ("(= (road-length a b) 45) (= (fuel-demand a b) 9)", ""),
        ("(= (distance b a) 45)", ""),
        ("(= (leg a b) 45)", 'distance_fact = "LEG"'),
        ("(= (leg a b) 45)", 'distance_fact = ["way", "leg"]\ndistances.a.b = 7'),
        ("(= (road-length a b) 45)", 'distance_fact = "road-length"\ndistances.a.b = 7'),
    ],
)
def test_a_model_names_its_distance_fact(drive, facts, setting):
    assert drive(facts, TRANSPORT + setting) == (45, "")


@pytest.mark.parametrize(
    ("facts", "setting", "time", "unused"),
    [
        ("(= (road-length a b) 45)", "distances.a.b = 7", 7, "road-length"),
        ("(= (road-length a b) 45) (= (distance a b) 8)", "", 8, "road-length"),
        ("(= (distance a b) 45)", 'distance_fact = "km"', 20, "distance"),
        ("(= (entfernung a b) 45)", "", 20, "entfernung"),
        ("(= (road a b) 45)", "", 20, "road"),
    ],
)
def test_distance_like_facts_that_go_unused_are_named(drive, facts, setting, time, unused):
    found, warnings = drive(facts, TRANSPORT + setting)
    assert found == time
    assert f"'{unused}' facts are not used" in warnings


def test_a_model_without_moves_leaves_distances_unused(drive):
    assert "has no move" in drive("(= (distance a b) 45)", "actions.drive.duration = 3")[1]


def test_times_are_not_offered_as_distances(drive):
    assert "are not used" not in drive("(= (travel-time a b) 45)")[1]


def test_a_missing_distance_points_to_the_facts_that_may_hold_it(drive):
    model = '[actions.drive]\nparameters = ["t", "from", "to"]\nduration.scale = "distance"'
    with pytest.raises(ps.PlanspanError, match='distance_fact = "km"'):
        drive("(= (km a b) 45)", model)


@pytest.mark.parametrize(("speed", "is_doubted"), [(60, True), (60_000, False)])
def test_a_table_in_metres_beside_slow_speeds(drive, tmp_path, speed, is_doubted):
    (tmp_path / "d.csv").write_text("from,to,distance (m)\na,b,3000\n")
    model = TRANSPORT.replace("60", str(speed)) + 'distances = "d.csv"'
    assert ("m per hour" in drive("", model)[1]) == is_doubted
