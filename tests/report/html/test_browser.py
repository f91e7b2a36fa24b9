"""The page as headless Chromium lays it out.

The page allows no script, so a second local page holds it in a frame and measures it there.
"""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from planspan import evaluate, sequence, task
from planspan.report.html.page import report_html
from planspan.scoring.evaluation import as_plan
from tests.report.examples import MARKUP, RELAY, loaded, written

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no chromium on PATH")

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
MEASURE = """
<script>
function measure(frame) {
  const page = frame.contentDocument;
  const all = selector => [...page.querySelectorAll(selector)];
  const box = node => node.getBoundingClientRect();
  const clipped = text => box(text).left < box(text.ownerSVGElement).left - 1
    || box(text).right > box(text.ownerSVGElement).right + 1;
  const band = page.querySelector("path.band");
  const marks = all(".bands > line[stroke-width='8']");
  return {
    headings: all("h2").map(node => node.innerText.trim()),
    verdictBottom: box(page.querySelector("#verdict")).bottom,
    bands: all("path.band").map(node => [box(node).width, box(node).height]),
    marksOnBand: marks.map(mark => band.isPointInStroke(
      new DOMPoint(mark.x1.baseVal.value, mark.y1.baseVal.value))),
    lanes: all(".lane > text > title").map(node => node.textContent),
    leaders: all(".leaders rect").map(node => node.textContent),
    clipped: all("svg text").filter(t => box(t).width && clipped(t)).map(t => t.textContent),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    foreign: all("script, img, link, iframe").length,
    requests: frame.contentWindow.performance.getEntriesByType("resource").length,
    outline: page.querySelector(".outline").innerText,
  };
}
onload = () => {
  const frames = [...document.querySelectorAll("iframe")];
  const seen = Object.fromEntries(frames.map(frame => [frame.id, measure(frame)]));
  document.body.textContent = JSON.stringify(seen);
};
</script>
"""


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    directory = tmp_path_factory.mktemp("browser")

    def entry(name, content):
        plan = loaded(directory, name, content)
        return plan, evaluate(plan)

    deep = task(1, "innermost")
    for _ in range(700):
        deep = sequence(deep)
    relay = report_html([entry("relay.plan", RELAY)], [165], 0.9)
    ranking = [
        entry("steady", {"sequence": [{"duration": 100}]}),
        entry("gamble", {"sequence": [{"duration": {"pmf": [[50, 0.3], [140, 0.7]]}}]}),
    ]
    names = {"tasks": {MARKUP: {"duration": 3}, "W" * 50: {"duration": 1}}}
    pages = {
        "relay": (relay, 1100),
        "phone": (relay, 380),
        "ranking": (report_html(ranking, [105]), 1100),
        "names": (report_html([entry("names.json", names)], [1e9]), 1100),
        "deep": (report_html([(as_plan(deep, None), evaluate(deep))], []), 1100),
    }
    frames = "".join(
        f'<iframe id="{name}" width="{width}" height="800" srcdoc="{html.escape(page)}"></iframe>'
        for name, (page, width) in pages.items()
    )
    host = written(
        directory, "host.html", f'<!doctype html><meta charset="utf-8">{MEASURE}{frames}'
    )
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={directory / 'profile'}", "--dump-dom"]
    done = subprocess.run([*command, host.as_uri()], capture_output=True, timeout=120, check=True)
    return json.loads(html.unescape(re.search("<body>(.*)</body>", done.stdout.decode(), re.S)[1]))


def test_the_verdict_is_on_the_first_screen_above_a_drawn_band(seen):
    page = seen["relay"]
    assert page["verdictBottom"] < 400
    assert page["headings"] == [
        "When it finishes",
        "Timelines sampled",
        "What decides the makespan sampled",
        "Steps",
        "Assumptions",
    ]
    [(width, height)] = page["bands"]
    assert width > 800
    assert height > 300
    assert page["marksOnBand"] == [True]
    assert page["lanes"] == ["plane", "truck1", "truck2"]


@pytest.mark.parametrize("name", ["relay", "phone", "ranking", "names", "deep"])
def test_nothing_is_fetched_clipped_or_too_wide(seen, name):
    page = seen[name]
    assert (page["requests"], page["foreign"], page["overflow"], page["clipped"]) == (0, 0, 0, [])


def test_a_ranking_draws_each_band_and_the_best_plan_beneath(seen):
    assert len(seen["ranking"]["bands"]) == 2
    assert seen["ranking"]["leaders"] == ["undecided", "gamble", "steady", "undecided"]


def test_markup_in_a_name_is_read_as_text(seen):
    assert MARKUP.replace("\x1b", "\\x1b") in seen["names"]["outline"]


def test_a_tree_deeper_than_a_browser_nests_is_laid_out(seen):
    assert seen["deep"]["outline"].startswith("sequence")
