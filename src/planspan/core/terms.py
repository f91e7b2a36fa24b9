"""Terms: the arguments of actions, tasks and facts."""

from typing import TypeAlias

# A symbol (lower case, no package prefix), a number or a nested list.
Term: TypeAlias = "str | int | float | tuple[Term, ...]"


def term_text(term: Term) -> str:
    """The term in Lisp syntax."""
    return f"({' '.join(map(term_text, term))})" if isinstance(term, tuple) else str(term)
