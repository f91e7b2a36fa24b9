import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from planspan import PlanspanError, evaluate
from planspan.core.plans import Activities, Plan
from planspan.core.structures.tasks import task
from planspan.report.charts.plots import check_plot, plot_figure, save_plot
from tests.report.examples import RELAY, band, loaded, random_band, result_of

matplotlib = pytest.importorskip("matplotlib")


def entry(name, cdf, **fields):
    return Plan(name, 1, 1, None, (), (), Activities(task(1))), result_of(cdf, **fields)


def words_in(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize(
    ("name", "magic"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_same_input_gives_the_same_bytes(tmp_path, monkeypatch, name, magic):
    plan = loaded(tmp_path, "relay.plan", RELAY)
    entries = [(plan, evaluate(plan))]
    save_plot(tmp_path / name, entries, [165])
    first = (tmp_path / name).read_bytes()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}):
        save_plot(tmp_path / name, entries, [165])
    assert first.startswith(magic)
    assert (tmp_path / name).read_bytes() == first


def test_the_drawn_region_contains_the_band_and_the_deadline_is_marked():
    true = random_band(1, 200_000, width=0.001)
    axes = plot_figure([entry("a", true)], [90_000]).axes[0]
    middles = (true.time[:-1:97] + true.time[1::97]) / 2
    for side, inward in ((true.lower, 1e-9), (true.upper, -1e-9)):
        points = np.column_stack([middles, side[:-1:97] + inward])
        assert axes.patches[0].get_path().contains_points(points).all()
    assert list(axes.lines[0].get_xdata()) == [90_000, 90_000]


@pytest.mark.filterwarnings("error")
def test_names_stay_text(tmp_path):
    names = ["_hidden", "$\\bad{x$", "<b>&計画", "bell\a\udcff"]
    save_plot(tmp_path / "a.svg", [entry(name, band([1, 2], [0.5, 1])) for name in names], [1])
    assert {*names[:3], "bell\\x07\\udcff", "deadline 1"} <= set(words_in(tmp_path / "a.svg"))


def test_a_title_stays_text(tmp_path):
    save_plot(tmp_path / "a.svg", [entry("$\\bad{x$", band([0], [1]))], [])
    assert "$\\bad{x$" in words_in(tmp_path / "a.svg")


def test_a_sampled_band_says_so(tmp_path):
    save_plot(tmp_path / "a.svg", [entry("a", random_band(0, 50), confidence=0.95)], [])
    assert "Sampled, not certain. The band holds at 95% confidence." in words_in(tmp_path / "a.svg")


def test_many_candidates_are_summed_up():
    figure = plot_figure([entry(f"p{i}", random_band(i, 20)) for i in range(50)], [10])
    assert figure.axes[0].get_legend().get_texts()[-1].get_text() == "42 more"
    assert "Only the first 40 of 50 plans are drawn." in figure.get_supxlabel()


def test_an_unknown_format_is_refused():
    with pytest.raises(PlanspanError, match=r"a\.jpg: .* \.png, \.svg or \.pdf"):
        check_plot("a.jpg")


def test_a_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(PlanspanError, match="needs Matplotlib"):
        check_plot("a.png")
