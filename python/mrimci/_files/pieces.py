# SPDX-License-Identifier: GPL-3.0-or-later
"""A piece is a set of parts that are known to belong to one file."""

import itertools
import math
from dataclasses import dataclass, field
from typing import Iterator, NamedTuple, Optional

from .spool import Spool, Stretch


class Part(NamedTuple):
    number: int
    length: int
    is_last: bool
    digest: Optional[bytes]  # None if only its header arrived
    heard: int  # how many parts came before it
    start: int  # in samples
    samples: int

    def is_copy_of(self, other: "Part") -> bool:
        return (
            self.number == other.number
            and self.length == other.length
            and self.is_last == other.is_last
            and self.digest == other.digest
        )


@dataclass(eq=False)
class Piece:
    key: int
    part_size: Optional[int] = None  # None while only the last part is known
    last: Optional[tuple[int, int]] = None  # the last part's number and length
    lowest: float = math.inf
    highest: float = -math.inf
    good: int = 0
    # When each of its passes began and ended, counted in parts heard.
    passes: list[tuple[int, int]] = field(default_factory=list)
    # It came in an order, or at a pace, that no sender could have kept.
    out_of_turn: bool = False
    # One part amid a pass. It is an intruder if that pass was unbroken around it.
    is_stray: bool = False
    is_intruder: bool = False

    @property
    def is_whole(self) -> bool:
        return self.last is not None and self.good == self.last[0] + 1

    @property
    def is_dense(self) -> bool:
        """Whether half of the parts up to its highest are there."""
        return 2 * self.good > self.highest

    def has_size_of(self, other: "Piece") -> bool:
        sizes = {self.part_size, other.part_size} - {None}
        lengths = [each.last[1] for each in (self, other) if each.last]
        return len(sizes) < 2 and all(
            size and length <= size for size in sizes for length in lengths
        )

    def has_shape_of(self, other: "Piece") -> bool:
        """Whether the headers of both could describe one file."""
        if self.last and other.last:
            return self.last == other.last and self.has_size_of(other)
        return self.has_size_of(other) and not any(
            one.last and two.highest >= one.last[0]
            for one, two in ((self, other), (other, self))
        )


class Pieces:
    """Holds the pieces' parts in the spool."""

    def __init__(self, spool: Spool) -> None:
        self._run = spool.run
        self._keys = itertools.count()
        self.all: dict[int, Piece] = {}
        self._run(
            "CREATE TABLE parts (piece, number, length, digest, doubtful,"
            " PRIMARY KEY (piece, number)) WITHOUT ROWID"
        )
        self._run("CREATE INDEX by_content ON parts (number, digest, piece)")

    def begin(self, part: Part) -> Piece:
        piece = Piece(next(self._keys), passes=[(part.heard, part.heard)])
        self.all[piece.key] = piece
        self.extend(piece, part)
        return piece

    def extend(self, piece: Piece, part: Part) -> None:
        """For a piece of one pass, and a part above all that it has."""
        self._run(
            "INSERT INTO parts VALUES (?, ?, ?, ?, 0)",
            *(piece.key, part.number, part.length, part.digest),
        )
        if part.is_last:
            piece.last = part.number, part.length
        else:
            piece.part_size = part.length
        piece.lowest, piece.highest = min(piece.lowest, part.number), part.number
        piece.good += part.digest is not None
        piece.passes = [(piece.passes[0][0], part.heard)]

    def sharing(self, piece: Piece) -> list[tuple[Piece, int]]:
        """Other pieces that have some of its parts, and how many: the closest first."""
        # Only the latest few per part, or many versions of a file would take for ever.
        found = self._run(
            "SELECT other.piece, count(*) FROM parts AS own CROSS JOIN parts AS other ON"
            " other.number = own.number AND other.piece IN (SELECT piece FROM parts WHERE"
            " number = own.number AND digest = own.digest AND piece != own.piece ORDER BY"
            " piece DESC LIMIT 8) WHERE own.piece = ? GROUP BY 1 ORDER BY 2 DESC, 1 DESC",
            piece.key,
        )
        return [(self.all[key], count) for key, count in found]

    def contested(self, one: Piece, other: Piece) -> list[int]:
        """Some of the numbers for which the two hold different bytes."""
        small, large = sorted((one, other), key=lambda each: each.good)
        rows = self._run(
            "SELECT a.number FROM parts AS a CROSS JOIN parts AS b ON b.piece = ? AND"
            " b.number = a.number WHERE a.piece = ? AND a.digest != b.digest LIMIT 2",
            *(large.key, small.key),
        )
        return [number for number, in rows]

    def agree(self, one: Piece, other: Piece) -> bool:
        return one.has_shape_of(other) and not self.contested(one, other)

    def is_contested(self, piece: Piece) -> bool:
        """Whether any piece holds other bytes for a full-length part of this file."""
        return bool(
            self._run(
                "SELECT 1 FROM parts WHERE length = ? GROUP BY number"
                " HAVING min(digest) != max(digest) LIMIT 1",
                piece.part_size,
            ).fetchone()
        )

    def merge(self, into: Piece, other: Piece, doubtful: bool = False) -> None:
        """Fills the holes of `into`. Parts beyond its last are left out."""
        limit = math.inf if into.last is None else into.last[0]
        if other.last != into.last:
            limit -= 1
        self._run("DELETE FROM parts WHERE piece = ? AND number > ?", *(other.key, limit))
        into.good += self._run(
            "INSERT OR REPLACE INTO parts SELECT ?1, number, length, digest,"
            " doubtful OR ?3 FROM parts AS new WHERE piece = ?2 AND digest IS NOT NULL"
            " AND NOT EXISTS (SELECT 1 FROM parts WHERE piece = ?1 AND number ="
            " new.number AND digest IS NOT NULL)",
            *(into.key, other.key, doubtful),
        ).rowcount
        self._run(
            "UPDATE OR IGNORE parts SET piece = ? WHERE piece = ?", into.key, other.key
        )
        self._run("DELETE FROM parts WHERE piece = ?", other.key)
        into.part_size = into.part_size or other.part_size
        into.last = into.last or other.last
        into.lowest = min(into.lowest, other.lowest)
        into.highest = into.last[0] if into.last else max(into.highest, other.highest)
        into.passes += other.passes
        into.is_stray = into.is_intruder = False
        del self.all[other.key]

    def doubt(self, piece: Piece, number: Optional[int] = None) -> None:
        """Marks one part, or all, as perhaps another file's."""
        self._run(
            "UPDATE parts SET doubtful = 1 WHERE piece = ? AND number BETWEEN ? AND ?",
            piece.key,
            *((0, piece.highest) if number is None else (number, number)),
        )

    def stretches(self, piece: Piece) -> Iterator[Stretch]:
        expected = 0
        for number, length, data, doubtful in self._run(
            "SELECT number, length, data, doubtful FROM parts LEFT JOIN payloads USING"
            " (digest) WHERE piece = ? ORDER BY number",
            piece.key,
        ):
            if lost := number - expected:
                yield Stretch(piece.part_size and lost * piece.part_size, None, lost)
            yield Stretch(length, data, doubtful=bool(doubtful))
            expected = number + 1
        if not piece.last:
            yield Stretch(None, lost_frames=1)
