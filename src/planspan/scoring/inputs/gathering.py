"""The candidates for a ranking, from files and directories."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.core.plans import Plan
from planspan.loading import Rejected
from planspan.reading.text import read_source
from planspan.scoring.inputs.arguments import Inputs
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
    plans: list[Plan] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    passed_over: int = 0

    def add(self, source: str, loaded: Iterable[Plan | Rejected]) -> None:
        for each in loaded:
            if isinstance(each, Rejected):
                self.failures.append(Failure(source, each.index, each.error))
            else:
                self.plans.append(each)


def gather(paths: Iterable[str], inputs: Inputs) -> Gathered:
    """The plans in these files, and in the files under these directories.

    A file that was named must be planner output, or `PlanspanError` is raised. One that was found
    is passed over if it is something else.
    """
    gathered = Gathered()
    for path in paths:
        if path != "-" and os.path.isdir(path):
            _search(path, inputs, gathered)
        else:
            source = read_source(path)
            gathered.add(source.name, inputs.load(source))
    return gathered


def _search(directory: str, inputs: Inputs, gathered: Gathered) -> None:
    for folder in walk(directory, Selection()):
        if folder.error:
            gathered.failures.append(Failure(folder.path, None, folder.error))
        for name in folder.selected:
            path = os.path.join(folder.path, name)
            try:
                gathered.add(path, inputs.load(read_source(path)))
            except NotAPlanError:
                gathered.passed_over += 1
            except PlanspanError as error:
                gathered.failures.append(Failure(path, None, error))
