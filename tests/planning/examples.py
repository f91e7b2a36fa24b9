"""Small domains, problems and plans written inline."""

import dataclasses
from pathlib import Path

from planspan.core.terms import term_text
from planspan.planning.checking import check
from planspan.planning.settings import setting_of
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.plans import read_plans
from planspan.reading.text import Source

SHIPPED = Path(__file__).resolve().parents[2] / "domains"
LOGISTICS = (SHIPPED / "logistics/domain.jshop").read_text("utf-8")

# Operators without preconditions, as in SHOP's own Logistics: protections and methods do the work.
FERRY = """
(defdomain ferry (
  (:operator (!sail ?from ?to) () ((ferry ?from)) ((ferry ?to) (:protection (ferry ?to))))
  (:operator (!!hold ?fact) () () ((:protection ?fact)))
  (:operator (!board ?car ?at) () ((at ?car ?at) (:protection (ferry ?at))) ((aboard ?car)))
  (:operator (!land ?car ?at) () ((aboard ?car) (:protection (ferry ?at))) ((at ?car ?at)))
  (:method (carry ?car ?to) ((at ?car ?from))
    ((fetch ?from) (:immediate !board ?car ?from) (fetch ?to) (:immediate !land ?car ?to)))
  (:method (fetch ?to)
    here ((ferry ?to)) ((!!hold (ferry ?to)))
    away ((ferry ?from)) ((!sail ?from ?to)))))
"""
CROSSING = """
(defproblem crossing ferry ((ferry west) (at a east) (at b east))
  (:unordered (carry a west) (carry b west)))
"""
CROSSED = """(!sail west east) (!board a east) (!!hold (ferry east)) (!board b east)
(!sail east west) (!land a west) (!!hold (ferry west)) (!land b west)"""

WORKSHOP = """
(define (domain workshop)
  (:requirements :typing :hierarchy :method-preconditions)
  (:types chair table - item  tool)
  (:constants saw - tool)
  (:predicates (cut ?i - item) (rough ?i - item))
  (:task make :parameters (?i - item))
  (:method by-hand
    :parameters (?i - item ?t - tool)
    :task (make ?i)
    :precondition (rough ?i)
    :subtasks (and (d (pack ?i)) (a (cut ?i ?t)) (b (glue ?i)) (c (sand ?i)))
    :ordering (and (< a c) (< a d) (b < d))
    :constraints (not (= ?t saw)))
  (:action cut :parameters (?i - item ?t - tool) :effect (cut ?i))
  (:action glue :parameters (?i - item))
  (:action sand :parameters (?i - item) :precondition (cut ?i) :effect (not (rough ?i)))
  (:action pack :parameters (?i - item)))
"""
ORDER = """
(define (problem order) (:domain workshop)
  (:objects stool - chair axe - tool)
  (:htn :parameters (?x - item) :subtasks (make ?x))
  (:init (rough stool)))
"""
MADE = "(glue stool) (cut stool axe) (pack stool) (sand stool)"


def plan_text(steps):
    """Steps written side by side, one to a line."""
    return steps.replace(") (", ")\n(")


def printed(text):
    return read_plans(Source("a.plan", text if "==>" in text else plan_text(text)))[0]


def finding(domain, problem, plan):
    return check(
        printed(plan) if isinstance(plan, str) else plan,
        read_domain(Source("domain", domain)),
        read_problem(Source("problem", problem)),
    )


def setting(domain, problem, plan, planner=None):
    texts = Source("domain", domain), problem and Source("problem", problem)
    return setting_of(dataclasses.replace(printed(plan), planner=planner), *texts, None)


def shop(items, facts, tasks, plan):
    """The finding for a SHOP domain and problem given by their contents."""
    return finding(f"(defdomain d ({items}))", f"(defproblem p d ({facts}) ({tasks}))", plan)


def outline(node):
    """A tree as nested lists, without the tasks that have no actions."""
    if isinstance(node, int):
        return node
    children = [child for child in map(outline, node.children) if child != []]
    return [term_text(node.task), *children] if children else []
