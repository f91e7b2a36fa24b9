"""The page as headless Chromium lays it out.

The page allows no script, so a second local page holds it in a frame and measures it there.
"""

import dataclasses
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
    "--hide-scrollbars",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
PHONE = 375
PAGES = ["relay", "ranking", "names", "deep", "estimate", "estimates", "slow"]
MEASURE = """
<script>
function measure(frame) {
  const page = frame.contentDocument;
  page.querySelectorAll("details").forEach(node => { node.open = true; });
  const shown = node => node.closest("svg")?.checkVisibility() ?? true;
  const all = selector => [...page.querySelectorAll(selector)].filter(shown);
  const box = node => node.getBoundingClientRect();
  const clipped = text => box(text).left < box(text.ownerSVGElement).left - 1
    || box(text).right > box(text.ownerSVGElement).right + 1;
  const band = all("path.band")[0];
  const marks = all(".bands > line[stroke-width='8']");
  return {
    headings: all("h2").map(node => node.innerText.trim()),
    verdictBottom: box(page.querySelector("#verdict")).bottom,
    answer: box(page.querySelector("#verdict b")).toJSON(),
    firstFigures: all("#verdict td:nth-child(2)").map(node => box(node).right),
    scrolling: all("body *")
      .filter(node => node instanceof frame.contentWindow.HTMLElement)
      .filter(node => node.scrollWidth > node.clientWidth + 1 && node.clientWidth)
      .map(node => [node.className, node.firstElementChild?.tagName]),
    smallestText: Math.min(...all("svg text:not([transform])").filter(t => box(t).width)
      .map(t => box(t).height)),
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
    plan, exact = entry("a-plan-whose-name-is-" + "very-" * 12 + "long.plan", RELAY)
    estimate = evaluate(plan, 0.2, method="sample")
    wide = plan, dataclasses.replace(exact, converged=False, estimate=estimate)
    slow = entry("slow.json", {"sequence": [{"duration": {"uniform": [1e11, 1.5e11]}}]})
    desk = {
        "relay": relay,
        "ranking": report_html(ranking, [105]),
        "names": report_html([entry("names.json", names)], [1e9]),
        "deep": report_html([(as_plan(deep, None), evaluate(deep))], []),
        "estimate": report_html([wide], [150, 165, 170], 0.9, levels=[0.999]),
        "estimates": report_html([wide, entry("relay.plan", RELAY)], []),
        "slow": report_html([slow], [1.25e11]),
    }
    assert list(desk) == PAGES
    pages = {name: (page, 1100) for name, page in desk.items()}
    pages |= {f"{name}-phone": (page, PHONE) for name, page in desk.items()}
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


@pytest.mark.parametrize("name", [*PAGES, *(f"{name}-phone" for name in PAGES)])
def test_nothing_is_fetched_clipped_or_too_wide(seen, name):
    page = seen[name]
    assert (page["requests"], page["foreign"], page["overflow"], page["clipped"]) == (0, 0, 0, [])


@pytest.mark.parametrize("name", PAGES)
def test_on_a_phone_the_answer_comes_first_and_only_tables_scroll_sideways(seen, name):
    page = seen[f"{name}-phone"]
    assert page["answer"]["bottom"] < 300
    assert max([page["answer"]["right"], *page["firstFigures"]]) <= PHONE
    assert {tuple(each) for each in page["scrolling"]} <= {("frame", "TABLE")}
    assert page["smallestText"] >= 11
    assert all(width <= PHONE for width, _ in page["bands"])


def test_a_ranking_draws_each_band_and_the_best_plan_beneath(seen):
    assert len(seen["ranking"]["bands"]) == 2
    assert seen["ranking"]["leaders"] == ["undecided", "gamble", "steady", "undecided"]


def test_markup_in_a_name_is_read_as_text(seen):
    assert MARKUP.replace("\x1b", "\\x1b") in seen["names"]["outline"]


def test_a_tree_deeper_than_a_browser_nests_is_laid_out(seen):
    assert seen["deep"]["outline"].startswith("sequence")
