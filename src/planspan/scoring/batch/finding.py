"""The jobs in a directory: each file, with the problem that has its name."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.reading.text import read_source
from planspan.scoring.batch.jobs import Job, Outcome
from planspan.scoring.inputs.pairing import Pairing
from planspan.scoring.inputs.walking import Folder, Selection, walk
from planspan.scoring.records import error_record


@dataclass(frozen=True, slots=True)
class Search:
    """Where the plans are, and their problems.

    Attributes:
        top: The directory to walk.
        selection: Which files are scored. Any file may be a problem, whatever this says.
        pairing: Finds each plan's problem.
        output: A file to leave out, since the batch writes it.
    """

    top: str
    selection: Selection
    pairing: Pairing
    output: str | None = None


def count_files(search: Search) -> int:
    return sum(len(paths) + bool(folder.error) for folder, paths in _folders(search))


def selected_files(search: Search) -> Iterator[str]:
    return (path for _, paths in _folders(search) for path in paths)


def find_jobs(search: Search) -> Iterator[tuple[str, Job | Outcome]]:
    """Each selected file in order: a job, or its outcome if reading it was enough to tell."""
    for folder, paths in _folders(search):
        if folder.error:
            yield folder.path, Outcome((error_record(folder.path, None, folder.error),))
        for path in paths:
            try:
                file = read_source(path)
                yield path, Job(file, *search.pairing.pair(file, search.top))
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
