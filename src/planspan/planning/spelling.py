"""What the arguments in a printed plan stand for, where printing has lost something."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product

from planspan.core.printed import Decomposition, PrintedPlan
from planspan.core.terms import LispString, Term, plain
from planspan.planning.htn.tree_walks import bottom_up
from planspan.planning.logic.patterns import Rounded
from planspan.reading.domains.definitions import Domain, Problem, words_in

# How many ways to put quote marks and colons back are tried. Each costs a whole check.
MAX_SPELLINGS = 8


def as_meant(plan: PrintedPlan, domain: Domain, problem: Problem) -> PrintedPlan:
    """The plan in the domain's kind of terms. JSHOP2 prints `VAR0` for a variable never bound."""
    words = {word for action in plan.actions for word in action.arguments if type(word) is str}
    unbound = {word for word in words if domain.is_shop and re.fullmatch(r"var\d+", word)}
    unbound -= set(words_in((domain, problem))) if unbound else set()

    def meant(atom: Term) -> Term:
        if type(atom) is str:
            return f"?{atom}" if atom in unbound else atom
        atom = atom if domain.language == "lisp" else plain(atom)
        return Rounded(atom) if type(atom) is float else atom

    return _respelled(plan, meant)


def with_marks(plan: PrintedPlan, domain: Domain, problem: Problem) -> Iterator[PrintedPlan]:
    """The other plans that print like this one. SHOP3's commands print `"s"` and `:s` as `s`."""
    printed = dict.fromkeys(words_in([action.arguments for action in plan.actions]))
    if domain.language != "lisp" or any(isinstance(word, LispString) for word in printed):
        return
    meanings: dict[str, list[Term]] = {}
    for word in dict.fromkeys(words_in((domain, problem))):
        bare = str(word) if isinstance(word, LispString) else word.removeprefix(":")
        if bare in printed:
            meanings.setdefault(bare, []).append(word)
    for choice in islice(product(*meanings.values()), MAX_SPELLINGS):
        chosen = dict[Term, Term](zip(meanings, choice, strict=True))
        if any(bare != word for bare, word in chosen.items()):
            yield _respelled(plan, partial(_looked_up, chosen))


def _looked_up(meanings: dict[Term, Term], atom: Term) -> Term:
    return meanings.get(atom, atom)


def _respelled(plan: PrintedPlan, change: Callable[[Term], Term]) -> PrintedPlan:
    def changed(terms: tuple[Term, ...]) -> tuple[Term, ...]:
        return tuple([changed(t) if isinstance(t, tuple) else change(t) for t in terms])

    actions = tuple(replace(each, arguments=changed(each.arguments)) for each in plan.actions)
    nodes: dict[Decomposition | int, Decomposition] = {}
    tree = None
    for node in bottom_up(plan.hierarchy) if plan.hierarchy else ():
        children = tuple(nodes.get(child, child) for child in node.children)
        task = node.task[:1] + changed(node.task[1:])
        nodes[node] = tree = replace(node, task=task, children=children)
    return replace(plan, actions=actions, hierarchy=tree)
