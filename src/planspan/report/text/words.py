"""Pieces of sentences."""

from collections.abc import Sequence


def listed(words: Sequence[str], most: int | None = None) -> str:
    """The words as a list in a sentence, with a count for those after the first `most`.

    >>> listed(["a"]), listed(["a", "b", "c"]), listed(["a", "b", "c"], most=1)
    ('a', 'a, b and c', 'a and 2 more')
    """
    *others, last = words[:most]
    if left_out := len(words) - len(others) - 1:
        others, last = [*others, last], f"{left_out:,} more"
    return f"{', '.join(others)} and {last}" if others else last
