"""The candidates for a ranking, from files and directories."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.core.plans import Plan
from planspan.pipeline import Rejected
from planspan.reading.text import read_source
from planspan.scoring.inputs.arguments import Inputs
from planspan.scoring.inputs.pairing import Pairing
from planspan.scoring.inputs.walking import Selection, walk


@dataclass(frozen=True, slots=True)
class Failure:
    """A plan that cannot be scored or, when `index` is `None`, a whole file."""

    source: str
    index: int | None
    error: PlanspanError

    @property
    def reason(self) -> str:
        """The error on one line, without repeating the name of the file."""
        if self.error.source not in (None, self.source):
            return self.error.summary
        place = f"line {self.error.line}: " if self.error.line else ""
        return place + self.error.cause


@dataclass(slots=True)
class Gathered:
    """`problems` names the problem file of each plan file that has one."""

    plans: list[Plan] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    problems: dict[str, str] = field(default_factory=dict)
    passed_over: int = 0


def gather(
    paths: Iterable[str], inputs: Inputs, pairing: Pairing, announce: Callable[[str], object]
) -> Gathered:
    """The plans in these files, and in the files under these directories.

    A file that was named must be planner output, or `PlanspanError` is raised. One that was found
    is passed over if it is something else. `announce` is called with each file before it is read.
    """
    gathered = Gathered()

    def add(path: str, top: str | None = None) -> None:
        announce(path)
        source = read_source(path)
        paired = pairing.pair(source, top)
        for each in inputs.load(source, paired):
            if isinstance(each, Rejected):
                gathered.failures.append(Failure(path, each.index, each.error))
            else:
                gathered.plans.append(each)
        if problem := paired.problem or inputs.problem:
            gathered.problems[path] = problem.name

    for path in paths:
        if path != "-" and os.path.isdir(path):
            _search(path, add, gathered)
        else:
            add(path)
    return gathered


def _search(directory: str, add: Callable[[str, str], None], gathered: Gathered) -> None:
    for folder in walk(directory, Selection()):
        if folder.error:
            gathered.failures.append(Failure(folder.path, None, folder.error))
        for name in folder.selected:
            path = os.path.join(folder.path, name)
            try:
                add(path, directory)
            except NotAPlanError:
                gathered.passed_over += 1
            except PlanspanError as error:
                gathered.failures.append(Failure(path, None, error))
