"""Where the command line is read otherwise than Typer would read it."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from typer.core import TyperCommand

from planspan.report.terminal.printing import plain, print_notice

# Their values are matched against the files of a batch, not against the current directory.
_PATTERN_OPTIONS = ("--include", "--exclude")


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Warns of a repeated option that takes one value: Typer keeps the last without a word."""
        values, _, given = self.make_parser(ctx).parse_args(args=list(args))
        rest = super().parse_args(ctx, args)
        for option, count in Counter(given).items():
            if count > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                repeated = f"{option.opts[0]} takes one value but is given {count} times"
                last = values[str(option.name)]
                print_notice(plain(f"{repeated}; only the last, {last}, is used"))
        return rest


def expanded(words: Sequence[str]) -> Iterator[str]:
    """The words with `~`, variables and wildcards expanded, which Windows leaves to the program.

    Typer would expand them all, and so turn `--include *.plan` into the plans of the current
    directory.
    """
    for before, word in zip(["", *words], words, strict=False):
        is_pattern = before in _PATTERN_OPTIONS or word.partition("=")[0] in _PATTERN_OPTIONS
        if is_pattern or os.path.lexists(word):
            yield word
        else:
            path = os.path.expandvars(os.path.expanduser(word))
            yield from sorted(glob.glob(path, recursive=True)) or [path]
