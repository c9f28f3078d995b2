# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps received frames on disk until it is known where they belong."""

import hashlib
import sqlite3
from typing import Any, NamedTuple, Optional

Frame = dict[str, Any]


class Stretch(NamedTuple):
    """A stretch of the output."""

    length: Optional[int]  # None where it is unknown
    data: Optional[bytes] = None  # None where it is missing
    lost_frames: int = 0
    doubtful: bool = False  # received, but perhaps as part of another file


class Spool:
    """A temporary database. SQLite holds 2 MB of it in memory, and the rest in a file."""

    def __init__(self) -> None:
        # A flowgraph adds frames on its own thread, and they are read after it stops.
        self._database = sqlite3.connect("", check_same_thread=False)
        self.run("PRAGMA journal_mode = OFF")
        self.run("CREATE TABLE payloads (digest BLOB PRIMARY KEY, data BLOB)")

    def run(self, statement: str, *values: Any) -> sqlite3.Cursor:
        try:
            return self._database.execute(statement, values)
        except sqlite3.OperationalError as error:
            raise OSError(0, str(error), "the temporary file in $TMPDIR") from None

    def keep(self, frame: Frame) -> Optional[bytes]:
        """Stores a good payload, and returns its digest, which begins with its tag."""
        if frame["status"] != "ok":
            return None
        digest = hashlib.sha256(frame["payload"]).digest()[:16]
        self.run("INSERT OR IGNORE INTO payloads VALUES (?, ?)", digest, frame["payload"])
        return digest

    def close(self) -> None:
        self._database.close()
