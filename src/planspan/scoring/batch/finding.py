"""The jobs in a directory: each file, with the problem that has its name."""

import os
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.reading.domains.sniffing import is_problem
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file
from planspan.reading.text import Source, read_source
from planspan.scoring.batch.jobs import Job, Outcome
from planspan.scoring.inputs.walking import Folder, Selection, list_folder, walk
from planspan.scoring.records import error_record

_HEAD_BYTES = 2**16


@dataclass(frozen=True, slots=True)
class Search:
    """Where the plans are, and their problems.

    Attributes:
        top: The directory to walk.
        selection: Which files are scored. Any file may be a problem, whatever this says.
        output: A file to leave out, since the batch writes it.
        pairs: Whether to look for each plan's problem.
        problems: Where to look, when not beside the plan: a directory, flat or laid out like `top`.
    """

    top: str
    selection: Selection
    output: str | None = None
    pairs: bool = True
    problems: str | None = None


def count_files(search: Search) -> int:
    return sum(len(paths) + bool(folder.error) for folder, paths in _folders(search))


def find_jobs(search: Search) -> Iterator[tuple[str, Job | Outcome]]:
    """Each selected file in order: a job, or its outcome if reading it was enough to tell."""
    flat = [] if search.problems is None else [list_folder(search.problems)]
    for folder, paths in _folders(search):
        if folder.error:
            yield folder.path, Outcome((error_record(folder.path, None, folder.error),))
        if search.problems is not None:
            mirror = os.path.join(search.problems, os.path.relpath(folder.path, search.top))
            places = flat if folder.path == search.top else [list_folder(mirror), *flat]
        else:
            places = [folder] if search.pairs else []
        for path in paths:
            try:
                yield path, _job(read_source(path), places)
            except NotAPlanError:
                yield path, Outcome()
            except PlanspanError as error:
                yield path, Outcome((error_record(path, None, error),))


def _folders(search: Search) -> Iterator[tuple[Folder, list[str]]]:
    output = os.path.split(os.path.realpath(search.output)) if search.output else None
    for folder in walk(search.top, search.selection):
        real = os.path.realpath(folder.path)
        names = (name for name in folder.selected if (real, name) != output)
        yield folder, [os.path.join(folder.path, name) for name in names]


def _job(file: Source, places: Sequence[Folder]) -> Job:
    try:
        return Job(file, _paired_problem(file.name, places))
    except PlanspanError:
        if is_task_file(file):
            return Job(file)
        read_plans(file)  # a file that is no plan needs no problem either: this passes it over
        raise


def _paired_problem(path: str, places: Sequence[Folder]) -> Source | None:
    """The problem whose name is the longest start of the plan's: `a.pddl` for `a.plan.2`."""
    parts = os.path.basename(path).split(".")
    for place in places:
        for length in range(len(parts), 0, -1):
            others = (other for other in _named(place, ".".join(parts[:length])) if other != path)
            found = [problem for other in others if (problem := _problem_in(other))]
            if len(found) > 1:
                names = " and ".join(problem.name for problem in found)
                raise PlanspanError(f"{names} could each be its problem; rename all but one", path)
            if found:
                return found[0]
    return None


def _named(folder: Folder, stem: str) -> Iterator[str]:
    """The files called `stem`, with one suffix or none."""
    names = folder.files
    bare = names[bisect_left(names, stem) : bisect_right(names, stem)]
    # "/" is the character after ".".
    dotted = names[bisect_left(names, f"{stem}.") : bisect_left(names, f"{stem}/")]
    for name in (*bare, *dotted):
        if stem in (name, os.path.splitext(name)[0]):
            yield os.path.join(folder.path, name)


def _problem_in(path: str) -> Source | None:
    """The file, if it is a problem. One that may be, but cannot be read, raises its error."""
    try:
        source = read_source(path)
    except NotAPlanError:
        return None
    except PlanspanError:
        if _may_be_problem(path):
            raise
        return None
    return source if is_problem(source) else None


def _may_be_problem(path: str) -> bool:
    """Judge a file that is damaged or too large by how it starts."""
    try:
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return True
    return is_problem(Source(path, head.replace(b"\0", b"").decode("latin-1")))
