"""Definitions and their items, and SHOP3's `:include` of one domain in another."""

import functools
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from planspan.core.errors import LimitError, PlanspanError
from planspan.core.terms import LispString
from planspan.reading.domains.definitions import IncludedLine
from planspan.reading.domains.forms import NIL, Form, form, read_forms, unquoted, walk
from planspan.reading.text import Source, read_source

DOMAINS = ("defdomain", "make-domain")
PROBLEMS = ("defproblem", "make-problem")
MAX_INCLUDE_DEPTH = 10


@dataclass(frozen=True, slots=True)
class DomainSource(Source):
    """A domain's text with that of the files it includes, so that it can be read anywhere."""

    included: tuple[Source, ...] = ()


def definitions_in(file: Form) -> Iterator[Form]:
    """The domains and problems of a file, wherever Lisp code has put them."""
    heads = ("define", *DOMAINS, *PROBLEMS)
    return (item for item in walk(file, closed=("defmacro", *heads)) if item.head in heads)


def name_of(definition: Form) -> str:
    """The name in `(define (domain name) ...)` or `(defdomain (name :option value) ...)`."""
    name = unquoted(definition[1]) if len(definition) > 1 else NIL
    if isinstance(name, Form) and definition.head == "define":
        return str(name[-1]) if name else "unnamed"
    return (name.head or "unnamed") if isinstance(name, Form) else str(name)


def items_of(definition: Form) -> Iterator[Form]:
    """A domain's operators, methods and so on, out of whatever lists they stand in."""
    pending = [(definition, item) for item in reversed(definition[2:])]
    while pending:
        parent, datum = pending.pop()
        item = parent.as_list(unquoted(datum), "an operator, a method or an axiom")
        if item.head is None:
            pending.extend((item, inner) for inner in reversed(item))
        else:
            yield item


def included_names(definition: Form) -> set[str]:
    return {name_of(item) for item in walk(definition) if item.head == ":include"}


def with_includes(source: Source) -> Source:
    """The source of a domain, with the files beside it that it includes read from disk."""
    if isinstance(source, DomainSource) or ":include" not in source.text.lower():
        return source
    files: dict[str, Source] = {}

    folders = {os.path.realpath(os.path.dirname(source.name)), _real_folder(source.name)}

    def fetch(path: str) -> Source | None:
        if path not in files and os.path.isfile(path) and _real_folder(path) in folders:
            files[path] = read_source(path)
        return files.get(path)

    file = _forms(source, is_included=False)
    for definition in definitions_in(file):
        if definition.head in DOMAINS:
            try:
                _Expansion(source, fetch).items(definition, file, ())
            except PlanspanError as error:
                # One without a file is the definition's own, reported if that is ever read.
                if error.source:
                    raise
    return DomainSource(source.name, source.text, tuple(files.values()))


def _real_folder(path: str) -> str:
    return os.path.dirname(os.path.realpath(path))


def expanded(definition: Form, file: Form, source: Source) -> Form:
    """The definition with the items of each included domain in place. Opens no file."""
    files = {each.name: each for each in getattr(source, "included", ())}
    items = _Expansion(source, files.get).items(definition, file, ())
    return form((*definition[:2], *items), definition.line)


class _Expansion:
    """Takes each domain in once, however many others include it."""

    def __init__(self, source: Source, fetch: Callable[[str], Source | None]) -> None:
        self._source = source
        self._fetch = fetch
        self._taken: set[str] = set()

    def items(self, definition: Form, file: Form, outer: tuple[str, ...]) -> list[Form]:
        chain = (*outer, name_of(definition))
        items = []
        for item in items_of(definition):
            if item.head != ":include":
                items.append(item)
            elif (name := name_of(item)) in chain:
                cycle = ", ".join((*chain[chain.index(name) :], name))
                raise item.fault(f"these domains include each other in a cycle: {cycle}")
            elif len(chain) > MAX_INCLUDE_DEPTH:
                cause = f"included domains may nest {MAX_INCLUDE_DEPTH} levels deep"
                raise LimitError(cause, line=item.line)
            elif name not in self._taken:
                self._taken.add(name)
                items += self.items(*self._find(item, name, file), chain)
        return items

    def _find(self, item: Form, name: str, file: Form) -> tuple[Form, Form]:
        """The included definition and its file. One in the same file comes first."""
        if definition := _domain_named(name, file):
            return definition, file
        path = os.path.join(os.path.dirname(self._source.name), self._file_name(item, name))
        if not (source := self._fetch(path)):
            cause = f"domain '{name}' is not here, and '{path}' is no file beside this one"
            raise item.fault(cause)
        other = _forms(source, is_included=True)
        if not (definition := _domain_named(name, other)):
            raise item.fault(f"'{path}' has no domain called '{name}'")
        return definition, other

    def _file_name(self, item: Form, name: str) -> str:
        match item[2:]:
            case ():
                written = name
            case (LispString() as path,) | ("#p", LispString() as path):
                written = path.written[1:-1].removeprefix("./")
            case _:
                raise item.fault(f"Lisp is never run; give the file of '{name}' as a string")
        if os.path.basename(written) != written or "\\" in written:
            cause = f"only a file beside the domain can be included, not '{written}'"
            raise item.fault(f"{cause}; copy it there, or append it to the domain")
        # Lisp takes the ending that the name lacks from the file being loaded.
        ending = os.path.splitext(self._source.name)[1] if item[2:] else ".lisp"
        return written if "." in written else written + ending


def _domain_named(name: str, file: Form) -> Form | None:
    for definition in definitions_in(file):
        is_domain = definition.head in DOMAINS or definition[1:2] == (("domain", name),)
        if is_domain and name_of(definition) == name:
            return definition
    return None


@functools.lru_cache(16)
def _forms(source: Source, is_included: bool) -> Form:
    file = read_forms(source)
    for item in walk(file) if is_included else ():
        if item.line is not None:
            item.line = line = IncludedLine(item.line)
            line.source = source.name
    return file
