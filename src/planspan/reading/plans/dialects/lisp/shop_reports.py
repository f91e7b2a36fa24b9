"""What `find-plans` and `find-plans-stack` print while they run.

Problem #<PROBLEM ONE> with :WHICH = :FIRST, :VERBOSE = :PLANS

Totals: Plans Mincost Maxcost Expansions Inferences  CPU time  Real time
           1     1.0     1.0         38        115     0.007      0.008

Plans:
(((!DRIVE T1 A B)))
"""

from decimal import Decimal

from planspan.core.printed import Layout
from planspan.reading.names import object_name
from planspan.reading.plans.blocks import (
    Chatter,
    Count,
    Defined,
    Failure,
    Kind,
    Listing,
    Rendering,
    Start,
)
from planspan.reading.plans.dialects.lisp.shop_values import VALUE, read_value
from planspan.reading.plans.syntax.calls import ABBREVIATED
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, compiled, mark

_HEADER = r"(?:problem (?:#<\S+ )?([^\s>]+).{0,200}? with )?:which ?= ?:?([\w-]*)(.*)"
_TOTALS = rf"totals: plans.*\n\s*(\d{{1,9}}) (?:({NUMBER}) ({NUMBER})(?!\S)|\S+ \S+).*"
_LABEL = r"(plans|plan trees|solution plan found successfully\.+):\s*+(?=\(|nil\b|#\s|\Z)"


def _read_header(at: Opening) -> Taken:
    """Takes the trace of the search too: it quotes steps that were only tried."""
    totals = compiled(rf"({_TOTALS})|:which ?=").search(at.text, at.match.end())
    if not totals or not totals[1]:
        raise at.error("the output is cut off: this search has no 'Totals'")
    name, which, options = at.match.groups()
    goes_on = which.lower() not in ("first", "random") or "optimize" in options.lower()
    return [Start(at.line, name and object_name(name), goes_on)], totals.start()


def _read_totals(at: Opening) -> Taken:
    plans, least, most = at.match.groups()
    costs = (Decimal(least), Decimal(most)) if least else None
    return [Count(at.line, int(plans), costs)], at.match.end()


def _refuse_cut(at: Opening) -> Taken:
    raise at.error("the output is cut off or damaged: no figures follow 'Totals'")


def _read_labelled(at: Opening) -> Taken | None:
    label, start = at.match[1].lower(), at.match.end()
    is_early = label.startswith("solution")
    if start == len(at.text):
        raise at.error("the output is cut off before its plans")
    if at.text[start] == "#":
        raise at.source.error_at(ABBREVIATED, start)
    if nil := at.ahead(r"nil\b", start):
        empty = (Rendering(at.line, (), Layout.SHOP, planner="shop"),)
        early = Listing(at.line, empty, "announced", is_early=True)
        return [early if is_early else Failure(at.line)], nil.end()
    if not at.ahead(VALUE, start):
        return None
    listings, end = read_value(at, start, are_trees="trees" in label, is_expected=True)
    return [_as_printed(listing, is_early) for listing in listings], end


def _as_printed(listing: Listing, is_early: bool) -> Listing:
    kind = Kind.CLOSED if listing.kind is Kind.PLACEHOLDER else listing.kind
    # The stack search prints its plans without the quote marks of strings.
    plans = tuple(plan._replace(is_exact=not is_early) for plan in listing.plans)
    return Listing(
        listing.line, plans, "announced" if is_early else "printed", kind, None, is_early
    )


def _read_defined(at: Opening) -> Taken:
    return [Defined(at.line, object_name(at.match[1]))], at.match.end()


DIALECT = Dialect(
    (":which", "totals:", "plans:", "plan trees:", "solution plan found", "defining problem"),
    (
        (r"(?!;).{0,80}?defining problem (\S+) \.\.\..*", _read_defined),
        (_HEADER, _read_header),
        (_TOTALS, _read_totals),
        (r"totals: plans", _refuse_cut),
        (_LABEL, _read_labelled),
        mark(r"(state is: #<|backtracking:|depth \d+, ).*", Chatter),
    ),
)
