# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps parts, tags and parity in the spool, and finds or rebuilds a file's parts."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, Iterator, NamedTuple, Optional

from .. import _native
from .check_frame import MAX_STRIDE, TAG_BYTES, Block, CheckFrame, Manifest, tag_of
from .spool import Spool

_LONGEST_SPAN = MAX_STRIDE * _native.max_block_size
_BLOCKS_PER_PART = 4  # a file may be sent again with another redundancy


@dataclass(eq=False)
class CheckedFile:
    key: int
    manifest: Manifest
    frames: int = 0  # check frames heard
    tagged_end: int = 0  # one past the highest part with a tag
    # The parts from the first on that are at hand already, and their hash.
    ready: int = 0
    digest: Any = field(default_factory=hashlib.sha256)

    @property
    def end(self) -> int:
        """Parts from this number on are not its own. Tags may lag by two runs."""
        return self.manifest.parts or self.tagged_end + 2 * _native.max_block_size


class Found(NamedTuple):
    data: bytes
    is_sure: bool  # a tag or parity vouches for it
    is_rebuilt: bool = False


class CheckedParts:
    def __init__(self, spool: Spool) -> None:
        self._run = spool.run
        for table in (
            "heard (number, tag, length, digest, PRIMARY KEY (number, tag))"
            " WITHOUT ROWID",
            "tags (file, number, tag, PRIMARY KEY (file, number)) WITHOUT ROWID",
            "blocks (file, first, size, stride, PRIMARY KEY (file, first, size, stride))"
            " WITHOUT ROWID",
            "parity (file, first, size, stride, row, data,"
            " UNIQUE (file, first, size, stride, row))",
            "rebuilt (file, number, data, sure, UNIQUE (file, number))",
        ):
            self._run(f"CREATE TABLE {table}")

    def _insert(self, table: str, *values: Any) -> bool:
        marks = ", ".join("?" * len(values))
        statement = f"INSERT OR IGNORE INTO {table} VALUES ({marks})"
        return self._run(statement, *values).rowcount > 0

    def add_part(self, number: int, length: int, digest: Optional[bytes]) -> bool:
        """Returns whether it is new. Without a digest, only its header was heard."""
        return self._insert("heard", number, (digest or b"")[:TAG_BYTES], length, digest)

    def add_check(self, file: CheckedFile, frame: CheckFrame) -> bool:
        """Returns whether it tells anything new."""
        if frame.row is not None:
            self._insert("blocks", file.key, *frame.block)
            return self._insert("parity", file.key, *frame.block, frame.row, frame.body)
        added = [
            self._insert("tags", file.key, number, tag)
            for number, tag in zip(frame.block.numbers, frame.tags)
        ]
        if added:
            file.tagged_end = max(file.tagged_end, frame.block.numbers[-1] + 1)
        return any(added)

    def tag(self, file: CheckedFile, number: int) -> Optional[bytes]:
        query = "SELECT tag FROM tags WHERE file = ? AND number = ?"
        return next((tag for tag, in self._run(query, file.key, number)), None)

    def find(self, file: CheckedFile, number: int) -> Optional[Found]:
        """Where the tag was lost, a part that has no rival will do, but is not sure."""
        tag, length = self.tag(file, number), file.manifest.length_of(number)
        lengths = (length if file.manifest.length else 1), length
        heard = self._run(
            "SELECT data FROM heard JOIN payloads USING (digest) WHERE number = ? AND"
            " tag BETWEEN ? AND ? AND length BETWEEN ? AND ? LIMIT 2",
            *(number, tag or b"", tag or b"\xff" * TAG_BYTES, *lengths),
        ).fetchall()
        if tag and heard:
            return Found(heard[0][0], True)
        query = "SELECT data, sure FROM rebuilt WHERE file = ? AND number = ?"
        for data, is_sure in self._run(query, file.key, number):
            if not tag or tag == tag_of(data):
                return Found(data, bool(tag or is_sure), True)
        return Found(heard[0][0], False) if len(heard) == 1 else None

    def found(self, file: CheckedFile) -> Iterator[tuple[int, Found]]:
        """In order. The work is that of what was heard, whatever length a file claims."""
        for (number,) in self._run(
            "SELECT number FROM heard WHERE number < ?2 UNION SELECT number FROM rebuilt"
            " WHERE file = ?1 AND number < ?2 ORDER BY 1",
            *(file.key, file.end),
        ):
            if part := self.find(file, number):
                yield number, part

    def count(self, expression: str, end: int = 2**32) -> int:
        query = f"SELECT count({expression}) FROM heard WHERE number < ?"
        return int(self._run(query, end).fetchone()[0])

    def blocks(self, file: CheckedFile) -> Iterator[Block]:
        query = "SELECT first, size, stride FROM blocks WHERE file = ?"
        return (Block(*row) for row in self._run(query, file.key))

    def blocks_with(self, file: CheckedFile, number: int) -> list[Block]:
        rows = self._run(
            "SELECT first, size, stride FROM (SELECT * FROM blocks WHERE file = ?1 AND"
            " first BETWEEN ?2 - ?3 AND ?2 ORDER BY first DESC LIMIT 256) WHERE"
            " (?2 - first) % stride = 0 AND ?2 < first + size * stride LIMIT ?4",
            *(file.key, number, _LONGEST_SPAN, _BLOCKS_PER_PART),
        )
        return [Block(*row) for row in rows]

    def repair(self, file: CheckedFile, block: Block, last_chance: bool = False) -> int:
        """Returns how many more of the block's frames it needs.

        Parts that are not sure are rebuilt too. At the last chance they are relied on, if
        the parity does not suffice otherwise.
        """
        found = [self.find(file, number) for number in block.numbers]
        known = [part.data if part and part.is_sure else b"" for part in found]
        if all(known):
            return 0
        rows = dict(
            self._run(
                "SELECT row, data FROM parity WHERE (file, first, size, stride) ="
                " (?, ?, ?, ?)",
                *(file.key, *block),
            )
        )
        shortage = max(0, known.count(b"") - len(rows))
        if shortage and not last_chance:
            return shortage
        if shortage:
            known = [part.data if part else b"" for part in found]
        for number, had, data in zip(
            block.numbers, known, _native.rebuilt_parts(known, rows)
        ):
            if not had and number < file.end:
                data = data[: file.manifest.length_of(number)]
                self._insert("rebuilt", file.key, number, data, not shortage)
        return shortage
