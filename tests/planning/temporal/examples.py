"""Small temporal domains, and ways to check and order plans that are given as text."""

from planspan.loading import load_source
from planspan.ordering.event_order import event_order
from planspan.planning.temporal.verdicts import check_temporal
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.models.model_files import read_model
from planspan.reading.plans import read_plans
from planspan.reading.text import Source


def action(name, duration, condition="", effect=""):
    """A durative action without parameters. A duration is a number, or its whole constraint."""
    constraint = duration if "?duration" in str(duration) else f"(= ?duration {duration})"
    return (
        f"(:durative-action {name} :parameters () :duration {constraint} "
        f":condition (and {condition}) :effect (and {effect}))"
    )


def domain(*items):
    return f"(define (domain d) {' '.join(items)})"


def problem(init="", goal="", objects=""):
    return (
        f"(define (problem p) (:domain d) (:objects {objects}) (:init {init}) (:goal (and {goal})))"
    )


def lines(plan):
    """Steps are written side by side, with semicolons between them."""
    return Source("a.plan", plan.replace("; ", "\n") + "\n")


def checked(domain_text, problem_text, plan):
    return check_temporal(
        read_plans(lines(plan))[0],
        read_domain(Source("d.pddl", domain_text)),
        problem_text and read_problem(Source("p.pddl", problem_text)),
    )


def cause(*texts):
    """Why the plan is invalid, or `valid`."""
    finding = checked(*texts).finding
    assert finding.status != "undecided"
    return finding.cause or finding.status


def links(*texts):
    return {link[:3] for link in event_order(checked(*texts).timeline).links}


def loaded(domain_text, problem_text, plan, spread=None, order=None, model="printed"):
    return load_source(
        lines(plan),
        read_model(model, spread),
        problem_text and Source("p.pddl", problem_text),
        domain_text and Source("d.pddl", domain_text),
        order,
    )[0]


# A match must burn for as long as the fuse is mended.
CELLAR = domain(
    action("burn", 8, "", "(at start (light)) (at end (not (light)))"),
    action("mend", 5, "(over all (light))", "(at end (mended))"),
)
# A van stays while it is loaded, and the market takes deliveries while it is open.
COURIER = domain(
    action("load", 4, "(over all (home))", "(at end (loaded))"),
    action("drive", 20, "(at start (home))", "(at start (not (home))) (at end (there))"),
    action(
        "unload", 3, "(at start (open)) (at start (loaded)) (over all (there))", "(at end (done))"
    ),
)
TRIP = "0.000: (load) [4.000]; 4.001: (drive) [20.000]; 24.002: (unload) [3.000]"
