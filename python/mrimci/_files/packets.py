# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins plain packets, as flowgraphs send them, in the order of their numbers."""

from typing import Iterator, Optional

from .. import _native
from .spool import Frame, Spool, Stretch

# More packets than a new sender needs until it is followed.
_WAITING = 64


class Packets:
    """The core's accounting says whose each packet is, and where it stands."""

    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._accounting = _native.frame_accounting()
        self._heard = 0
        self._written: Optional[tuple[int, int, int]] = None  # sender, position, length
        self.good = 0
        spool.run(
            "CREATE TABLE packets (sender, position, length, data, heard, followed,"
            " UNIQUE (sender, position))"
        )

    def add(self, frame: Frame) -> None:
        how, sender, position = self._accounting.add(frame)
        self._heard += 1
        data = frame["payload"] if frame["status"] == "ok" else None
        self.good += data is not None
        if how == "resumed":
            self._spool.run(
                "DELETE FROM packets WHERE sender = ? AND position > ?", sender, position
            )
        self._spool.run(
            "INSERT OR IGNORE INTO packets VALUES (?, ?, ?, ?, ?, ?)",
            *(sender, position, frame["length"], data, self._heard),
            how not in ("foreign", "repeated"),
        )

    def take(self) -> Iterator[tuple[bool, Iterator[Stretch]]]:
        """Each sender's packets since the last call, and whether it is a new sender."""
        for sender in self._senders():
            yield not self._written or self._written[0] != sender, self._stretches(sender)
        # Those of a sender that is not followed yet may still be wanted, for a while.
        self._spool.run(
            "DELETE FROM packets WHERE followed OR heard < ?", self._heard - _WAITING
        )

    def _senders(self) -> list[int]:
        """The busiest, and those that were followed before or after it."""
        followed = self._spool.run(
            "SELECT sender, count(*), min(heard), max(heard) FROM packets GROUP BY sender"
            " HAVING max(followed) ORDER BY min(heard)"
        ).fetchall()
        if not followed:
            return []
        busiest, _, begins, ends = max(followed, key=lambda row: row[1])
        return [
            sender
            for sender, count, first, last in followed
            if sender == busiest or (count > 1 and (last < begins or first > ends))
        ]

    def _stretches(self, sender: int) -> Iterator[Stretch]:
        """A lost packet is taken to be as long as the one before it."""
        for position, length, data in self._spool.run(
            "SELECT position, length, data FROM packets WHERE sender = ?"
            " ORDER BY position",
            sender,
        ):
            if self._written and self._written[0] == sender:
                lost = position - self._written[1] - 1
                if lost < 0:
                    continue
                yield Stretch(lost * self._written[2], lost_frames=lost)
            self._written = sender, position, length
            yield Stretch(length, data)
