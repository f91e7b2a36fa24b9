"""The files under a directory, in an order that depends on their names alone."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from planspan.core.errors import PlanspanError


@dataclass(frozen=True, slots=True)
class Selection:
    """Shell patterns, matched against a name or against a path from the top directory."""

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()

    def includes(self, relative: str) -> bool:
        return not self.include or _matches(relative, self.include)

    def excludes(self, relative: str) -> bool:
        return _matches(relative, self.exclude)


@dataclass(frozen=True, slots=True)
class Folder:
    """A directory with the names of its `files`, and of those among them that were `selected`."""

    path: str
    files: Sequence[str] = ()
    selected: Sequence[str] = ()
    error: PlanspanError | None = None


def walk(top: str, selection: Selection) -> Iterator[Folder]:
    """`top` and the directories below it, each before its own subdirectories.

    Hidden names are left out. Links are followed, unless they lead back to a directory above. A
    dangling link counts as a file, so that it is reported when it is read.
    """
    pending: list[tuple[str, str, frozenset[str]]] = [(top, "", frozenset())]
    while pending:
        path, prefix, above = pending.pop()
        real = os.path.realpath(path)
        if real in above:
            continue
        try:
            files, directories = _listing(path)
        except OSError as error:
            yield Folder(path, error=PlanspanError(f"cannot read: {error.strerror}", path))
            continue
        selected = [
            name
            for name in files
            if selection.includes(prefix + name) and not selection.excludes(prefix + name)
        ]
        yield Folder(path, files, selected)
        pending += [
            (os.path.join(path, name), f"{prefix}{name}/", above | {real})
            for name in reversed(directories)
            if not selection.excludes(prefix + name)
        ]


def _listing(path: str) -> tuple[list[str], list[str]]:
    files, directories = [], []
    with os.scandir(path) as entries:
        for entry in entries:
            if entry.name.startswith("."):
                continue
            if os.path.isdir(entry):
                directories.append(entry.name)
            elif os.path.isfile(entry) or not os.path.exists(entry):  # reading a pipe would hang
                files.append(entry.name)
    return sorted(files), sorted(directories)


def _matches(relative: str, patterns: Sequence[str]) -> bool:
    """Whether a pattern fits the path or a directory above it, whole or by its last name."""
    names = relative.split("/")
    forms = [*names, *("/".join(names[: end + 1]) for end in range(1, len(names)))]
    return any(
        fnmatchcase(form, pattern.removeprefix("./").removeprefix("**/").removesuffix("/"))
        for pattern in patterns
        for form in forms
    )
