"""The files under a directory, in an order that depends on their names alone."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import accumulate
from pathlib import PurePath

from planspan.core.errors import PlanspanError


@dataclass(frozen=True, slots=True)
class Selection:
    """Shell patterns, matched against a name or against a path from the top directory."""

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()

    def includes(self, relative: str) -> bool:
        return not self.include or any(_matches(relative, each) for each in self.include)

    def excludes(self, relative: str) -> bool:
        return any(_matches(relative, each) for each in self.exclude)


@dataclass(frozen=True, slots=True)
class Folder:
    """A directory with the sorted names in it. A walk has `selected` some of the `files`."""

    path: str
    files: Sequence[str] = ()
    directories: Sequence[str] = ()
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
        folder = _list_folder(path)
        selected = [
            name
            for name in folder.files
            if selection.includes(prefix + name) and not selection.excludes(prefix + name)
        ]
        yield replace(folder, selected=selected)
        pending += [
            (os.path.join(path, name), f"{prefix}{name}/", above | {real})
            for name in reversed(folder.directories)
            if not selection.excludes(prefix + name)
        ]


def unmatched(top: str, patterns: Sequence[str]) -> list[str]:
    """The patterns that fit nothing under `top`."""
    left = list(patterns)
    for folder in walk(top, Selection()) if left else ():
        above = PurePath(os.path.relpath(folder.path, top))
        for name in (*folder.files, *folder.directories):
            left = [each for each in left if not _matches((above / name).as_posix(), each)]
        if not left:
            break
    return left


def _list_folder(path: str) -> Folder:
    """One directory. Pipes and devices are left out, since reading one may never end."""
    try:
        names = sorted(name for name in os.listdir(path) if not name.startswith("."))
    except OSError as error:
        return Folder(path, error=PlanspanError(f"cannot read: {error.strerror}", path))
    files, directories = [], []
    for name in names:
        inside = os.path.join(path, name)
        if os.path.isfile(inside) or not os.path.exists(inside):
            files.append(name)
        elif os.path.isdir(inside):
            directories.append(name)
    return Folder(path, files, directories)


def _matches(relative: str, pattern: str) -> bool:
    """Whether the pattern fits the path or a directory above it. Without a slash it fits names."""
    names = relative.split("/")
    pattern = pattern.replace(os.sep, "/").removesuffix("/")
    if "/" not in pattern:
        return any(fnmatchcase(name, pattern) for name in names)
    anchored = pattern if pattern.startswith(("./", "**/")) else f"./{pattern}"
    paths = accumulate(names, lambda above, name: f"{above}/{name}", initial=".")
    return any(fnmatchcase(path, anchored) for path in paths)
