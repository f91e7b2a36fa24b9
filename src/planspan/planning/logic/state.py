"""One state that a search changes and changes back."""

import random
from collections.abc import Hashable, Iterable
from itertools import count

from planspan.core.terms import Term
from planspan.planning.logic.backtracking import Trail, UnevaluableError
from planspan.planning.logic.history import Vague
from planspan.planning.logic.patterns import Index
from planspan.reading.domains.definitions import Fact


class State:
    """The facts at the latest point, whatever point is asked for. Changes go on the trail.

    The `signature` tells states apart: each fact that has changed flips 128 random bits of it.
    """

    def __init__(self, initial: Iterable[Fact], trail: Trail) -> None:
        self.latest: dict[Fact, int] = {}  # each fact with the serial number of its addition
        self.vague: dict[Term, list[Vague]] = {}
        self.signature = 0
        self._trail = trail
        self._serials = count()
        self._random = random.Random(0)
        self._bits: dict[Hashable, int] = {}
        self._ever: set[Fact] = set()
        self._index = Index[Fact]()
        for fact in initial:
            self._insert(fact)

    def change(self, deleted: Iterable[Fact], added: Iterable[Fact]) -> None:
        trail, signature = self._trail, self.signature
        for fact in deleted:
            if fact in self.latest:
                trail.on_undo(self.latest.__setitem__, fact, self.latest.pop(fact))
                signature ^= self._bits_of(fact)
        for fact in added:
            if fact not in self.latest:
                self._insert(fact)
                trail.on_undo(self.latest.pop, fact)
                signature ^= self._bits_of(fact)
        trail.set(self, "signature", signature)

    def add_vague(self, pattern: Fact, doubt: UnevaluableError) -> None:
        listed = self.vague.setdefault(pattern[0], [])
        listed.append((0, pattern, doubt))
        self._trail.on_undo(listed.pop)
        self._trail.set(self, "signature", self.signature ^ self._bits_of(doubt))

    def candidates(self, pattern: Fact, point: int) -> tuple[list[Fact], int]:
        bucket = self._index.bucket(pattern)
        self._trail.spend(len(bucket) // 64)
        return [fact for fact in bucket if fact in self.latest], point

    def oldest_first(self, pattern: Fact, point: int) -> list[Fact]:
        return sorted(self.candidates(pattern, point)[0], key=self.latest.__getitem__)

    def _bits_of(self, key: Hashable) -> int:
        return self._bits.get(key) or self._bits.setdefault(key, self._random.getrandbits(128))

    def _insert(self, fact: Fact) -> None:
        self.latest[fact] = next(self._serials)
        if fact not in self._ever:
            self._ever.add(fact)
            self._index.add(fact, fact)
