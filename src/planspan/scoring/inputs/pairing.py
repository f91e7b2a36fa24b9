"""Which problem belongs to which plan: the one that has its name."""

import functools
import os
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.reading.domains.sniffing import is_problem
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file
from planspan.reading.text import Source, read_source

_HEAD_BYTES = 2**16
# Directories whose names are kept, since neighbouring plans search the same few.
_LISTINGS_KEPT = 64


class Paired(NamedTuple):
    """A plan's own problem, if it has one, and what to say about the choice."""

    problem: Source | None = None
    warnings: tuple[str, ...] = ()


UNPAIRED = Paired()


def split_problem(problem: str | None) -> tuple[str | None, str | None]:
    """The value of `--problem` as a file and a directory, of which one at most is set."""
    is_directory = problem not in (None, "-") and os.path.isdir(str(problem))
    return (None, problem) if is_directory else (problem, None)


class Pairing:
    """Finds each plan's problem in a `directory` or, if asked, `beside` the plan.

    With neither, the plans have no problem or share one, and a problem beside a plan is only named.
    """

    def __init__(
        self, directory: str | None = None, *, beside: bool = False, shared: Source | None = None
    ) -> None:
        self._directory, self._beside, self._shared = directory, beside, shared
        self._names_in = functools.lru_cache(_LISTINGS_KEPT)(_sorted_names)

    def pair(self, plan: Source, top: str | None = None) -> Paired:
        """`top` is the directory under which the plan was found, if it was not named.

        Raises `PlanspanError` if its problem is damaged, or if two have its name.
        """
        if is_task_file(plan):
            return UNPAIRED
        try:
            problem = self.problem_of(plan.name, top)
        except PlanspanError:
            read_plans(plan)  # a file that is no plan needs no problem either: this says so
            raise
        warnings = []
        if self._directory is not None and problem is None:
            warnings.append(
                f"{self._directory} holds no problem of the plan's name, so it has none"
            )
        if not self._beside:
            warnings += self._unused(plan.name, problem or self._shared)
        return Paired(problem, tuple(warnings))

    def problem_of(self, path: str, top: str | None = None) -> Source | None:
        """The problem whose name is the longest start of the plan's: `a.pddl` for `a.plan.2`."""
        for place in self._places(path, top):
            for others in self._namesakes(path, place):
                found = [problem for other in others if (problem := _problem_in(other))]
                if len(found) > 1:
                    names = " and ".join(problem.name for problem in found)
                    cause = f"{names} could each be its problem; rename all but one"
                    raise PlanspanError(cause, path)
                if found:
                    return found[0]
        return None

    def _places(self, path: str, top: str | None) -> list[str]:
        """The directory of problems may be flat, or laid out like that of the plans."""
        folder = os.path.dirname(path)
        if self._directory is None:
            return [folder] if self._beside else []
        parts = PurePath(os.path.abspath(folder)).parts[1:]
        below = [parts[start:] for start in range(len(parts) + 1)]
        if top is not None:
            below = [PurePath(os.path.relpath(folder, top)).parts, (), *below]
        return [os.path.join(self._directory, *each) for each in dict.fromkeys(below)]

    def _unused(self, path: str, used: Source | None) -> list[str]:
        """A warning if a problem of the plan's name lies beside it, and is not the one used."""
        folder = os.path.dirname(path)
        for others in self._namesakes(path, folder) if path != "-" else ():
            if found := list(filter(_starts_as_problem, others)):
                if used and any(_has_text(other, used.text) for other in found):
                    break
                remedy = f"pass --problem {folder or '.'} to use it"
                if used:
                    remedy = f"--problem gives it {used.name}"
                return [f"the problem {found[0]} lies beside the plan but is not used; {remedy}"]
        return []

    def _namesakes(self, path: str, folder: str) -> Iterator[list[str]]:
        """For each start of the plan's name, the longest first, the other files that have it."""
        parts = os.path.basename(path).split(".")
        for length in range(len(parts), 0, -1):
            names = _named(self._names_in(folder), ".".join(parts[:length]))
            others = (os.path.join(folder, name) for name in names)
            yield [other for other in others if _is_another_file(other, path)]


def _sorted_names(folder: str) -> list[str]:
    try:
        return sorted(name for name in os.listdir(folder or ".") if not name.startswith("."))
    except OSError:
        return []


def _named(names: Sequence[str], stem: str) -> Iterator[str]:
    """The names that are `stem`, with one suffix or none."""
    bare = names[bisect_left(names, stem) : bisect_right(names, stem)]
    # "/" is the character after ".".
    dotted = names[bisect_left(names, f"{stem}.") : bisect_left(names, f"{stem}/")]
    return (name for name in (*bare, *dotted) if stem in (name, os.path.splitext(name)[0]))


def _is_another_file(other: str, path: str) -> bool:
    """Reading a pipe may never end. A dangling link counts, so that it is reported."""
    is_file = os.path.isfile(other) or not os.path.exists(other)
    return is_file and os.path.abspath(other) != os.path.abspath(path)


def _problem_in(path: str) -> Source | None:
    """The file, if it is a problem. One that may be, but cannot be read, raises its error."""
    try:
        source = read_source(path)
    except NotAPlanError:
        return None
    except PlanspanError:
        if not os.access(path, os.R_OK) or _starts_as_problem(path):
            raise
        return None
    return source if is_problem(source) else None


def _starts_as_problem(path: str) -> bool:
    """Judge a file by how it starts, though it may be damaged or too large."""
    try:
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    return is_problem(Source(path, head.replace(b"\0", b"").decode("latin-1")))


def _has_text(path: str, text: str) -> bool:
    try:
        return read_source(path).text == text
    except PlanspanError:
        return False
