"""What a domain and a problem say, whatever language they were written in."""

from collections.abc import Iterator
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Literal, TypeAlias

from planspan.core.printed import Edge
from planspan.core.terms import Term

# Predicates of our own, which no file can clash with. `(TYPE truck t1)` types an object,
# `(VALUE fuel t1 30)` gives a PDDL function's value, and `(PROTECTION fact)` is SHOP's.
TYPE = ":type"
VALUE = ":value"
PROTECTION = ":protection"

Fact: TypeAlias = tuple[Term, ...]

# `lisp` is SHOP2 and SHOP3, and `pddl` includes HDDL.
Language: TypeAlias = Literal["jshop2", "lisp", "pddl"]


class IncludedLine(int):
    """The number of a line in the included file `source`."""

    source: str


@dataclass(frozen=True, slots=True)
class Call:
    """A function applied to arguments. Only arithmetic and the like is ever evaluated."""

    function: str
    arguments: tuple["Template", ...]
    line: int | None = None


# A term that may hold calls and variables (`"?x"`). A dotted list is `(head, ".", tail)`.
Template: TypeAlias = "str | int | float | Call | tuple[Template, ...]"


@dataclass(frozen=True, slots=True)
class Atom:
    term: Template


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple["Formula", ...] = ()


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class Not:
    """Negation as failure. `forall` and `imply` are written with it."""

    goal: "Formula"


@dataclass(frozen=True, slots=True)
class Check:
    """Holds unless the expression's value is `nil`."""

    expression: Template


@dataclass(frozen=True, slots=True)
class Assign:
    """Unifies `target` with `value`, or with `each` of its items in turn."""

    target: Template
    value: Template
    each: bool = False


@dataclass(frozen=True, slots=True)
class Collect:
    """`setof` and `bagof`: `target` is the list of `item` over the solutions of `goal`."""

    item: Template
    goal: "Formula"
    target: Template
    unique: bool


@dataclass(frozen=True, slots=True)
class First:
    """`:first`: only the solution that the planner comes to first."""

    goal: "Formula"
    line: int | None = None


@dataclass(frozen=True, slots=True)
class Sorted:
    """`:sort-by`: solutions in the order of `key`. Under `:first`, only those tied for best."""

    key: Template
    goal: "Formula"
    descending: bool
    best_only: bool = False


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A malformed piece that SHOP would load too, and stumble on only if it came to use it."""

    cause: str
    line: int | None


Formula: TypeAlias = Atom | And | Or | Not | Check | Assign | Collect | First | Sorted | Unreadable
TRUE = And()


@dataclass(frozen=True, slots=True)
class Effect:
    """A change made once for each solution of `condition`.

    `add` and `delete` change the fact `target`, or with `spread` each fact of that list.
    `increase` and `assign` change the PDDL function `target` by or to `amount`.
    """

    kind: Literal["add", "delete", "increase", "assign"]
    target: Template
    condition: Formula = TRUE
    amount: Template = 0
    spread: bool = False


@dataclass(frozen=True, slots=True)
class Operator:
    """`name` has no leading `!`, as in `Action`. `cost` is SHOP's; PDDL's is an effect."""

    name: str
    parameters: tuple[Template, ...]
    precondition: Formula
    effects: tuple[Effect, ...]
    internal: bool = False
    cost: "Template | None" = None


@dataclass(frozen=True, slots=True)
class DurationBound:
    """`?duration` stands in this `relation` to `amount`, whose functions `lookups` reads."""

    relation: Literal["=", "<=", ">="]
    amount: Template
    lookups: Formula = TRUE
    at_end: bool = False


@dataclass(frozen=True, slots=True)
class DurativeAction:
    """PDDL 2.1's. `start` and `end` are its snap actions, and `invariant` holds between them."""

    name: str
    parameters: tuple[Template, ...]
    bounds: tuple[DurationBound, ...]
    start: Operator
    invariant: Formula
    end: Operator


@dataclass(frozen=True, slots=True)
class TimedLiteral:
    """A change that the problem makes at a fixed time: a timed initial literal or fluent."""

    time: float
    effect: Effect


@dataclass(frozen=True, slots=True)
class Subtask:
    """An `immediate` subtask starts as soon as those ordered before it are done."""

    term: Template
    immediate: bool = False


@dataclass(frozen=True, slots=True)
class Network:
    """Subtasks in a topological order, and `(earlier, later)` positions among them."""

    subtasks: tuple[Subtask, ...] = ()
    ordering: tuple[Edge, ...] = ()

    @property
    def has_one_first(self) -> bool:
        """Whether the first subtask comes before all the others."""
        return len({later for _, later in self.ordering}) == len(self.subtasks) - 1


@dataclass(frozen=True, slots=True, eq=False)
class Branch:
    """`constraint` (HDDL's types and `:constraints`) is checked once the subtasks are done.

    JSHOP2 runs a method's outermost `:unordered` in the order written, and that is `as_run`.
    """

    label: str | None
    precondition: Formula
    network: Network
    constraint: Formula = TRUE
    as_run: Network | None = None


@dataclass(frozen=True, slots=True)
class Method:
    """Only the first branch whose precondition holds applies."""

    head: tuple[Template, ...]
    branches: tuple[Branch, ...]


@dataclass(frozen=True, slots=True)
class Axiom:
    """Only the first tail that holds applies."""

    head: tuple[Template, ...]
    tails: tuple[Formula, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Domain:
    """Operators, methods and axioms by name, each in the order written."""

    name: str
    source: str
    language: Language
    operators: dict[str, list[Operator]] = field(default_factory=dict)
    methods: dict[str, list[Method]] = field(default_factory=dict)
    axioms: dict[str, list[Axiom]] = field(default_factory=dict)
    supertypes: dict[str, list[str]] = field(default_factory=dict)
    constants: list[tuple[Term, str]] = field(default_factory=list)
    durative: dict[str, DurativeAction] = field(default_factory=dict)
    malformed: list[Unreadable] = field(default_factory=list)

    @property
    def is_shop(self) -> bool:
        return self.language != "pddl"

    def method_names(self) -> set[str]:
        branches = (b for same in self.methods.values() for method in same for b in method.branches)
        return {branch.label for branch in branches if branch.label}

    def as_jshop2_runs_it(self) -> "Domain":
        def as_run(method: Method) -> Method:
            branches = (replace(b, network=b.as_run or b.network) for b in method.branches)
            return replace(method, branches=tuple(branches))

        methods = {name: list(map(as_run, same)) for name, same in self.methods.items()}
        return replace(self, methods=methods)


@dataclass(frozen=True, slots=True, eq=False)
class Problem:
    """`facts` come with their lines, and `objects` with their types. `tasks` may be absent."""

    name: str
    source: str
    domain_name: str | None
    facts: dict[Fact, int | None]
    tasks: Branch | None
    goal: Formula = TRUE
    objects: tuple[tuple[Term, str], ...] = ()
    timed: tuple[TimedLiteral, ...] = ()


def is_variable(term: object) -> bool:
    return isinstance(term, str) and term.startswith("?")


def place_of(line: int | None, domain: Domain) -> str:
    """`file:line` for a line of the domain, or of a file that it includes."""
    source = line.source if isinstance(line, IncludedLine) else domain.source
    return source if line is None else f"{source}:{line}"


def conjuncts(formula: Formula) -> list[Formula]:
    """The parts that must all hold, with nested conjunctions opened."""
    if isinstance(formula, And):
        return [inner for part in formula.parts for inner in conjuncts(part)]
    return [formula]


def variables_in(value: object) -> list[str]:
    """The variables of a template or formula, each once, in order."""
    return list(dict.fromkeys(filter(is_variable, words_in(value))))


def words_in(value: object) -> Iterator[str]:
    """The symbols of a definition, or of any part of one, in order."""
    return (part for part in parts_of(value) if isinstance(part, str))


def parts_of(value: object) -> Iterator[object]:
    """A definition and all that is in it, in order."""
    pending = [value]
    while pending:
        yield (item := pending.pop())
        if isinstance(item, tuple | list):
            pending.extend(reversed(item))
        elif isinstance(item, dict):
            pending.extend(reversed(item.items()))
        elif not isinstance(item, str) and is_dataclass(item):
            pending.extend(getattr(item, name) for name in reversed(item.__dataclass_fields__))
