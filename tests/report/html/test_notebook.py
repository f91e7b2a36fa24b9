from dataclasses import replace
from xml.etree import ElementTree

from planspan import evaluate, lognormal, pmf, task
from tests.report.examples import MARKUP, random_band, result_of


def shown(result):
    root = ElementTree.fromstring(result._repr_html_())
    assert root.find("svg/path[@class='band']") is not None
    return " | ".join(root.itertext())


def test_a_result_draws_its_band_and_figures():
    text = shown(evaluate(task(pmf({1: 0.25, 4: 0.75}))))
    assert "P50 | P95 | Mean | Accuracy | 4 | 4 | 3.2" in text
    assert "certain bounds" in text


def test_a_sampled_result_with_an_unbounded_tail():
    assert "Sampled, not certain" in shown(
        evaluate(task(lognormal(0, 2)), method="sample", runs=99)
    )


def test_a_warning_stays_text():
    assert "<script>" in shown(replace(evaluate(task(1)), warnings=(MARKUP,)))


def test_a_million_steps_keep_the_notebook_small():
    assert len(result_of(random_band(0, 10**6))._repr_html_()) < 100_000
