# SPDX-License-Identifier: GPL-3.0-or-later
"""For files without check frames: guesses which passes are copies of one file.

Passes are copies if they share a part and differ in none. Passes that share no part
are joined only if nothing else was heard that they could belong to.
"""

from typing import Iterator, Optional

from .passes import UNTIMED_GAP, Passes
from .pieces import Part, Piece, Pieces
from .spool import Frame, Spool, Stretch

# A piece is another sender's if the gap to it is so many times all that arrived.
_GAP_PER_PART = 16
# The search for pieces that share no part is made for so many files.
_MAX_SEARCHES = 8


def _strength(piece: Piece) -> tuple[bool, int, bool, int]:
    return piece.is_dense, piece.good, not piece.is_stray, -piece.key


def _is_far(one: Piece, other: Piece) -> bool:
    gap = max(other.lowest - one.highest, one.lowest - other.highest)
    return gap > UNTIMED_GAP and (
        other.good < 2 or gap > _GAP_PER_PART * (one.good + other.good)
    )


def _interrupts(piece: Piece, main: Piece) -> bool:
    return any(
        begin < last and first < end
        for first, last in piece.passes[:_MAX_SEARCHES]
        for begin, end in main.passes
    )


class Copies:
    def __init__(self, spool: Spool) -> None:
        self._pieces = Pieces(spool)
        self._passes = Passes(self._pieces, self._join_copies)
        self._closed: set[Piece] = set()
        self._heard = 0
        self.has_whole_file = False

    def add(self, frame: Frame, digest: Optional[bytes]) -> None:
        self._heard += 1
        self._passes.add(
            Part(
                frame["sequence"],
                frame["length"],
                frame["kind"] == "file_end",
                digest,
                self._heard,
                frame["start"],
                frame["samples"],
            )
        )

    def files(self) -> list[Piece]:
        """The best file, and others sent before or after it, in the order heard."""
        self._passes.finish()
        # In a random order, every second step goes back.
        shuffled = self._passes.steps_back > max(1, self._heard / 5)
        searched: set[Piece] = set()
        for _ in range(_MAX_SEARCHES):
            if rest := [each for each in self._closed if each not in searched]:
                searched.add((self._pool if shuffled else self._join_rest)(rest))
        if not self._closed:
            return []
        main = max(self._closed, key=_strength)
        others = [
            piece
            for piece in self._closed - {main}
            if (piece.is_whole or (piece.is_dense and piece.good > 1))
            and not piece.is_stray
            and not _interrupts(piece, main)
        ]
        return sorted([main, *others], key=lambda piece: min(piece.passes))

    def stretches(self, file: Piece) -> Iterator[Stretch]:
        return self._pieces.stretches(file)

    def _merge(self, into: Piece, other: Piece, doubtful: bool = False) -> None:
        self._pieces.merge(into, other, doubtful)
        self._closed.remove(other)

    def _join_copies(self, piece: Piece) -> None:
        self._closed.add(piece)
        copies = [
            (other, shared)
            for other, shared in self._pieces.sharing(piece)
            if other in self._closed and self._pieces.agree(piece, other)
        ]
        if len(copies) > 1 and copies[0][1] == copies[1][1]:
            if not self._pieces.agree(copies[0][0], copies[1][0]):
                # It has only what two versions of a file have in common.
                copies = []
        for other, _ in copies:
            if self._pieces.agree(piece, other):
                piece, other = sorted((piece, other), key=lambda each: -each.good)
                self._merge(piece, other)
        amid_another = piece.is_stray or self._passes.is_open_since(piece.passes[0][0])
        self.has_whole_file |= piece.is_whole and not amid_another

    def _join_rest(self, pieces: list[Piece]) -> Piece:
        """Gives the best piece the others that fit it, though they share no part."""
        file = max(pieces, key=_strength)
        has_rival = self._pieces.is_contested(file)
        contested = 0
        for other in sorted(pieces, key=lambda each: (not each.out_of_turn, each.lowest)):
            if other is file or not file.has_shape_of(other) or _is_far(file, other):
                continue
            if numbers := self._pieces.contested(file, other):
                if other.is_stray and not other.is_intruder:
                    contested += 1
                    self._pieces.doubt(file, numbers[0])
            elif not has_rival or not other.good or file.is_whole:
                # Where the order is natural, a new pass may well be a new file.
                file.out_of_turn |= other.out_of_turn
                self._merge(file, other, doubtful=not file.out_of_turn)
        if contested > 1:
            self._pieces.doubt(file)
        return file

    def _pool(self, pieces: list[Piece]) -> Piece:
        """Where the order means nothing, all parts of one length make one file."""
        farthest = UNTIMED_GAP + _GAP_PER_PART * self._heard
        near = [each for each in pieces if each.highest < farthest] or pieces[:1]
        sizes: dict[int, list[Piece]] = {}
        for each in near:
            sizes.setdefault(each.part_size or 0, []).append(each)
        alike = max(sizes.values(), key=lambda group: sum(each.good for each in group))
        model = alike[0]
        pooled = [each for each in near if each.has_size_of(model)]
        if not model.part_size:
            pooled = [model]
        ends = {each.last for each in pooled if each.last}
        file = min(pooled, key=lambda each: (not each.last, each.last, -each.good))
        contested: set[int] = set()
        for other in pooled:
            if other is not file:
                contested.update(self._pieces.contested(file, other))
                self._merge(file, other)
        for number in contested:
            self._pieces.doubt(file, number)
        if len(contested) > 1 or len(ends) > 1:
            self._pieces.doubt(file)
        return file
