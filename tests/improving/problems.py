"""Small problems whose best plans are known, and a way to improve and check them."""

from pathlib import Path

import planspan
from planspan.improving.improvement import improve

COURIER = """(defdomain courier
  ((:operator (!round-trip ?van ?parcel) ((waiting ?parcel)) ((waiting ?parcel)) ((done ?parcel)))
   (:method (deliver ?parcel) ((van ?van)) ((!round-trip ?van ?parcel)))))"""
TRIPS = '[actions.round-trip]\nparameters = ["van", "parcel"]\nholds = ["van"]\nduration = 30\n'
LISP = "(in-package :shop-user)\n"

ROADS = """(define (domain roads) (:predicates (at ?v ?p))
  (:action drive :parameters (?v ?from ?to) :precondition (at ?v ?from)
    :effect (and (not (at ?v ?from)) (at ?v ?to))))"""
ERRAND = """(define (problem errand) (:domain roads) (:objects van depot market harbour)
  (:init (at van depot)) (:goal (at van market)))"""
DETOUR = "(drive van depot harbour)\n(drive van harbour depot)\n(drive van depot market)\n"
ANY_ACTION = '[actions."*"]\nduration = 30\n'


def fleet(vans, parcels, tasks=None):
    facts = [f"(van van{n})" for n in range(vans)] + [f"(waiting p{n})" for n in range(parcels)]
    tasks = tasks or f"(:unordered {' '.join(f'(deliver p{n})' for n in range(parcels))})"
    return f"(defproblem trip courier ({' '.join(facts)}) {tasks})"


def one_van(parcels):
    return "".join(f"(!round-trip van0 p{n})\n" for n in range(parcels))


def written(domain, problem, model, plan=None):
    """Writes the files to the current directory, and gives the arguments that name them."""
    files = {"domain": domain, "problem": problem, "model.toml": model, "given": plan}
    for name, text in files.items():
        if text is not None:
            Path(name).write_text(text)
    return {"domain": "domain", "problem": "problem", "model": "model.toml"}


def improved(domain, problem, model, plan=None, **options):
    """The improvement, once its plan has passed `validate` and given the same bounds again."""
    files = written(domain, problem, model, plan)
    found = improve("given" if plan else None, **files, **{"budget": 0.12, **options})
    Path("best").write_text(found.text)
    (verdict,) = planspan.validate("best", domain="domain", problem="problem")
    assert (verdict.status, verdict.warnings) == ("valid", ())
    loading = {key: options[key] for key in ("order", "spread") if key in options}
    (again,) = planspan.load("best", **files, **loading)
    assert planspan.evaluate(again).mean == found.after.mean
    assert again.order == (found.given or again).order
    return found


def makespan(found):
    return round(found.after.mean.upper, 6)
