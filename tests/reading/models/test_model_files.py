import pickle

import pytest

import planspan as ps
from planspan.core.errors import PlanspanError
from planspan.core.laws.duration_model import Move, Route, SpeedRange
from planspan.reading.models.model_files import built_in_models, read_model

MODEL = """\
time_unit = "min"
points = 3

[actions.load]   # speed = 1
parameters = ["package", "truck"]
holds = ["package", "truck"]
duration = { uniform = [4, 8] }

[actions."!drive"]
parameters = ["truck", "from", "to"]
holds = ["truck"]
move = { from = "from", to = "to", speed = [30, 60], distance = 20 }

[speeds]
t7 = [20, 40]

[distances]
a.b = 12

[places]
a = [0, 0]
c = [3, 4]
"""


@pytest.fixture
def model(tmp_path):
    def written(text, name="m.toml"):
        (tmp_path / name).write_text(text, "utf-8")
        return read_model(tmp_path / name)

    return written


@pytest.mark.parametrize("name", built_in_models())
def test_built_in_models_load_and_travel(name):
    built_in = read_model(name.upper())
    copy = pickle.loads(pickle.dumps(built_in))
    assert (copy.actions, copy.fingerprint) == (built_in.actions, built_in.fingerprint)
    assert built_in.states_holds != built_in.uses_printed_durations == (name == "printed")


@pytest.mark.parametrize(
    "change",
    [
        str,
        str.upper,
        lambda text: text.replace(" ", "\t"),
        lambda text: f"```toml\n{text}```\n",
        lambda text: f"Points and places: 2024\n[INFO] exported (ok)\n=====\n\n{text}",
    ],
)
def test_models_however_they_are_saved(model, change):
    read = model(change(MODEL))
    assert read.time_unit == "min"
    assert read.actions["load"].time == ps.uniform(4, 8, 3)
    assert read.actions["drive"].time == Move(Route("from", "to", 20), SpeedRange(30, 60))
    assert read.speeds == {"t7": SpeedRange(20, 40)}
    assert read.distances == {("a", "b"): 12, ("b", "a"): 12}
    assert read.places == {"a": (0, 0), "c": (3, 4)}


def test_extending_overrides_key_by_key(model):
    model(MODEL, "base.toml")
    read = model(
        'extends = "base.toml"\npoints = 5\nactions.drive.move.speed = 50\n'
        "distances.b.a = 15\nplaces.c = [1, 1]\n"
    )
    assert read.actions["load"].time == ps.uniform(4, 8, 5)
    assert read.actions["drive"].time == Move(Route("from", "to", 20), SpeedRange(50, 50))
    assert read.distances == {("a", "b"): 15, ("b", "a"): 15}
    assert read.places == {"a": (0, 0), "c": (1, 1)}
    entry = model('extends = "base.toml"\nactions.drive.duration = 7').actions["drive"]
    assert (entry.time, entry.holds) == (ps.fixed(7), ("truck",))


def test_inherited_times_keep_their_length_in_another_unit(model):
    model(MODEL.replace("uniform = [4, 8]", "lognormal = [0, 1]"), "base.toml")
    load = model('extends = "base.toml"\ntime_unit = "s"').actions["load"]
    assert load.time.law.median() == pytest.approx(60)
    read = model('extends = "logistics"\ntime_unit = "h"\nactions.load-truck.duration = 2')
    assert read.actions["load-truck"].time == ps.fixed(2)
    assert read.actions["unload-truck"].time == ps.fixed(1 / 6)


@pytest.mark.parametrize(
    "distances",
    [
        'distances = "d.csv"',
        '[distances]\nfile = "d.csv"',
        'distances = [["a", "b", 1], ["b", "a", 2], ["a", "c", 3]]',
        "[distances]\na = { b = 1, c = 3 }\nb.a = 2",
    ],
)
def test_distances_are_symmetric_unless_both_directions_are_given(model, tmp_path, distances):
    (tmp_path / "d.csv").write_text("a;b;1\nb;a;2\na;c;3\n", "utf-16")
    read = model(f'extends = "logistics"\n{distances}')
    assert read.distances == {("a", "b"): 1, ("b", "a"): 2, ("a", "c"): 3, ("c", "a"): 3}


def test_the_fingerprint_covers_every_file(model, tmp_path):
    def fingerprint(base, table):
        (tmp_path / "d.csv").write_text(table)
        model(base, "base.toml")
        return model('extends = "base.toml"\ndistances = "d.csv"').fingerprint

    first = fingerprint(MODEL, "a,b,1")
    assert fingerprint(MODEL, "a,b,1") == first
    assert fingerprint(MODEL, "a,b,2") != first
    assert fingerprint(MODEL.replace("30", "31"), "a,b,1") != first


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("time_unit =", "timeunit =", 1, "did you mean 'time_unit'"),
        ("time_unit =", "time_unit", 1, "not valid TOML"),
        ("time_unit =", "time_unit:", 1, "not valid TOML"),
        ("time_unit =", "time unit =", 1, "not valid TOML"),
        ('time_unit = "min"', 'extends = "logistic"', 1, "did you mean 'logistics'"),
        ('time_unit = "min"', 'extends = "m.toml"', 1, "cycle"),
        ('"min"', '"weeks"', 1, "expected one of"),
        ("points = 3", "points = 1", 2, "at least 2"),
        ("points = 3", "points = 3\nPOINTS = 4", 3, "given twice"),
        ("points = 3", "points 3", 2, "not valid TOML"),
        ('holds = ["truck"]', 'holds = ["truk"]', 11, "did you mean 'truck'"),
        ('holds = ["truck"]', "", 9, "'holds' is missing here"),
        ('holds = ["truck"]', 'hold = ["truck"]', 11, "did you mean 'holds'"),
        ('holds = ["truck"]', "duration = 1", 12, "not both"),
        ('"from", "to"]', '"from", "From"]', 10, "named twice"),
        ("duration = { uniform = [4, 8] }", "", 4, "needs 'duration' or 'move'"),
        ("{ uniform = [4, 8] }", "-1", 7, "actions.load.duration: .*negative"),
        ("{ uniform = [4, 8] }", "nan", 7, "NaN"),
        ("{ uniform = [4, 8] }", "07:30:00", 7, "expected a number"),
        ("uniform = [4, 8]", "pmf = [[1, 0.5]]", 7, "sum to 0.5"),
        ("uniform = [4, 8]", 'same_as = "driv"', 7, "did you mean 'drive'"),
        ("actions.load", "actions.add-protection", 4, "bookkeeping"),
        ('"!drive"', '"!LOAD"', 9, "given twice"),
        ("[30, 60]", "[60, 30]", 12, "slowest speed comes first"),
        ("[30, 60]", "[0, 30]", 12, "above 0"),
        ("[30, 60]", '{ given = "fog", cases = { a = 1 } }', 12, "unknown scenario 'fog'"),
        (", speed = [30, 60]", "", 12, "needs 'speed'"),
        ('to = "to"', 'to = "from"', 12, "same parameter"),
        ("[20, 40]", '"fast"', 15, "expected a speed"),
        ("a.b = 12", "a.b = -12", 18, "negative"),
        ("a.b = 12", "a = 12", 18, "a.b = 12"),
        ("a.b = 12", 'file = "none.csv"', 18, "there is no file"),
        ("[3, 4]", "[3, 4, 5]", 22, r"expected \[x, y\]"),
        ("[3, 4]", "[3, ", 22, "cut off"),
    ],
)
def test_errors_name_the_line_and_the_cause(model, tmp_path, old, new, line, cause):
    with pytest.raises(PlanspanError, match=cause) as caught:
        model(MODEL.replace(old, new))
    assert (caught.value.source, caught.value.line) == (str(tmp_path / "m.toml"), line)


def test_files_that_are_no_models(model):
    with pytest.raises(PlanspanError, match="not a model"):
        model("(load p1 t1)")
    with pytest.raises(PlanspanError, match="covers no action"):
        model("[places]\na = [1, 2]")
    with pytest.raises(PlanspanError, match="did you mean 'transport'"):
        read_model("transprot")
