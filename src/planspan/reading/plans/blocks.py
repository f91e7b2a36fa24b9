"""What a stretch of planner output can say. Dialects make these, and `reconciling` weighs them."""

from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from planspan.core.printed import Action, Decomposition, Layout


class Rendering(NamedTuple):
    """One plan in one form. `hierarchy` refers to positions in this rendering's `actions`.

    Attributes:
        is_exact: Strings and keywords kept their marks.
        positions: For a tree, where it says that each of its actions stands in the whole plan.
    """

    line: int
    actions: tuple[Action, ...]
    layout: Layout
    hierarchy: Decomposition | None = None
    planner: str | None = None
    warnings: tuple[str, ...] = ()
    is_exact: bool = False
    positions: tuple[int, ...] | None = None
    is_cut_by_replay: bool = False

    def warned(self, *warnings: str) -> "Rendering":
        return self._replace(warnings=(*self.warnings, *warnings))


class Kind(Enum):
    """How far a listing can be trusted on the actions of its plans."""

    # Both ends are marked.
    CLOSED = auto()
    # A step a line: only the text around it says where it ends.
    OPEN = auto()
    # Task trees, which may lack actions.
    TREES = auto()
    # Empty plans, unless they merely stand in for a value beside real plans.
    PLACEHOLDER = auto()


class Pieces(NamedTuple):
    """Another reading of a list of steps, as several plans.

    Without `is_likely`, only another witness makes it worth a word.
    """

    plans: tuple[Rendering, ...]
    sign: str
    is_likely: bool


class Listing(NamedTuple):
    """Plans printed together. Equal plans in different `form`s are one; in one form, several.

    `is_early` marks plans that are printed during the search, before its `Count`, and
    `is_labelled` an open list whose steps have numbers or times.
    """

    line: int
    plans: tuple[Rendering, ...]
    form: str
    kind: Kind = Kind.CLOSED
    pieces: Pieces | None = None
    is_early: bool = False
    is_labelled: bool = False

    @property
    def layout(self) -> Layout:
        return self.plans[0].layout


class Heading(NamedTuple):
    """A plan follows. A `form` replaces that of its listing."""

    line: int
    form: str | None = None


class Quantity(Enum):
    """What a planner can state about one plan."""

    LENGTH = auto()
    # The length before the planner took out steps of its own making.
    GROSS_LENGTH = auto()
    COST = auto()
    # The value of a metric that the plan alone does not give.
    METRIC = auto()
    MAKESPAN = auto()
    # The time at which some step ends.
    AN_END = auto()


class Claim(NamedTuple):
    """A figure about the plan below or, if it `is_trailing`, about the plan above."""

    line: int
    quantity: Quantity
    value: Decimal
    is_trailing: bool = False
    name: str = ""


class Start(NamedTuple):
    """A call of a planner begins. One that `goes_on` searches past its first plan."""

    line: int
    problem: str | None = None
    goes_on: bool | None = None


class Defined(NamedTuple):
    """A problem was loaded."""

    line: int
    problem: str


class Count(NamedTuple):
    """How many plans a call found, perhaps with their least and greatest cost."""

    line: int
    plans: int
    costs: tuple[Decimal, Decimal] | None = None


class Scope(Enum):
    """What a report of failure is about."""

    # The current call, which may have found plans all the same, as an anytime search has.
    CALL = auto()
    # A call of its own.
    APART = auto()
    # Perhaps nothing: NIL is the value of many Lisp calls.
    UNSURE = auto()


class Failure(NamedTuple):
    line: int
    scope: Scope = Scope.CALL


class Prompt(NamedTuple):
    """The user typed a command, whose `text` is empty if the session does not echo it."""

    line: int
    text: str = ""
    prints_several: bool = False


class Doubt(NamedTuple):
    """A warning for the plans of the call, and an error if the file has no plan."""

    line: int
    cause: str


class Chatter(NamedTuple):
    """Text that a dialect knows to hold no plan. It keeps the `text` of which it is less sure."""

    line: int
    text: str = ""


class Skipped(NamedTuple):
    """Text that no dialect knows."""

    line: int
    text: str


Block: TypeAlias = (
    Listing
    | Heading
    | Claim
    | Start
    | Defined
    | Count
    | Failure
    | Prompt
    | Doubt
    | Chatter
    | Skipped
)
