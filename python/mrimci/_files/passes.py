# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts the parts that were heard into passes: one sending of one file each.

A header names neither its file nor its sender. But within a pass the numbers rise and
the parts are equally long, and every part takes its time, whether it arrives or not.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Callable, Optional

from .pieces import Part, Piece, Pieces

# So many parts may be missing without a trace in time, as in the core's accounting.
UNTIMED_GAP = 100
# A part this far ahead of both its neighbours is none of theirs.
_FAR_AHEAD = 8
_MAX_SIZES = 16


@dataclass
class _Pass:
    piece: Piece
    newest: Part
    pace: float = math.inf  # the fewest samples from one part to the next
    # A part that does not follow `newest` waits for the next to show what it is.
    waiting: Optional[Part] = None

    def had_time(self, before: Part, after: Part) -> bool:
        """For the parts between, or for those that begin another pass."""
        rising = after.number > before.number and not before.is_last
        between = after.number - before.number - 1 if rising else after.number
        pace = self.newest.samples if math.isinf(self.pace) else self.pace
        return after.start - before.start - before.samples >= (between - 0.5) * pace


class Passes:
    """Follows one pass for each length of part, and hands on each that ends."""

    def __init__(self, pieces: Pieces, on_end: Callable[[Piece], None]) -> None:
        self._pieces, self._on_end = pieces, on_end
        self._open: dict[int, _Pass] = {}
        self._ended: Optional[_Pass] = None  # the latest that had a last part
        self._heard: Counter[int] = Counter()  # parts of each length
        self._usual_size = 0
        self.steps_back = 0  # those that left no time to begin another pass

    def add(self, part: Part) -> None:
        size = self._size_for(part) if part.is_last else part.length
        self._heard[size] += not part.is_last
        self._usual_size = max(self._usual_size, size, key=self._heard.__getitem__)
        current = self._open.pop(size, None)
        if current and current.waiting:
            current = self._settle(current, part)
        if not current:
            current = self._begin(part, self._ended)
        elif part.number == current.newest.number + 1:
            self._extend(current, part)
        elif not part.is_copy_of(current.newest):
            current.waiting = part
        if current.newest.is_last:
            self._end(current)
        else:
            self._open[size] = current
        if len(self._open) > _MAX_SIZES:
            self._flush(self._open.pop(next(iter(self._open))))

    def finish(self) -> None:
        while self._open:
            self._flush(self._open.pop(next(iter(self._open))))

    def is_open_since(self, heard: int) -> bool:
        """Whether a pass of several parts began before that, and has not ended."""
        return any(
            each.piece.good > 1 and each.piece.passes[0][0] < heard
            for each in self._open.values()
        )

    def _size_for(self, last: Part) -> int:
        """That of the pass which this part ends best, or 0 for none."""
        fitting = [size for size in reversed(self._open) if size >= last.length]
        usual = self._usual_size
        gaps: dict[int, int] = {}
        for size in fitting:
            # One part of a rare length is more likely a stranger's.
            if self._heard[size] == 1 < self._heard[usual] and usual >= last.length:
                continue
            for part in self._open[size].newest, self._open[size].waiting:
                if part and part.number < last.number:
                    gaps[size] = last.number - part.number
        return min(gaps, key=gaps.__getitem__, default=0)

    def _settle(self, current: _Pass, following: Optional[Part]) -> Optional[_Pass]:
        """Places the waiting part. Returns the pass that is open after it."""
        before, part, current.waiting = current.newest, current.waiting, None
        assert part
        if following and self._is_stray(current, part, following):
            stray = self._pieces.begin(part)
            stray.is_stray = stray.out_of_turn = True
            stray.is_intruder = (
                not before.number - 1 <= part.number <= (following.number + 1)
            )
            self._on_end(stray)
            return current
        gap = part.number - before.number - 1
        if 0 <= gap <= UNTIMED_GAP or (gap > 0 and current.had_time(before, part)):
            self._extend(current, part)
        else:
            ended, current = current, self._begin(part, current)
            self._end(ended)
        if not part.is_last:
            return current
        self._end(current)
        return None

    def _is_stray(self, current: _Pass, part: Part, following: Part) -> bool:
        before = current.newest
        goes_on = following.number == before.number + 1 or (
            before.number < following.number < part.number - _FAR_AHEAD
        )
        return goes_on and not (
            current.had_time(before, part) and current.had_time(part, following)
        )

    def _begin(self, part: Part, earlier: Optional[_Pass]) -> _Pass:
        piece = self._pieces.begin(part)
        if earlier and not earlier.had_time(earlier.newest, part):
            piece.out_of_turn = earlier.piece.out_of_turn = True
            self.steps_back += 1
        self._ended = None
        return _Pass(piece, part)

    def _extend(self, current: _Pass, part: Part) -> None:
        before = current.newest
        if not current.had_time(before, part):
            current.piece.out_of_turn = True
        elif part.number == before.number + 1:
            current.pace = min(current.pace, part.start - before.start)
        self._pieces.extend(current.piece, part)
        current.newest = part

    def _flush(self, current: _Pass) -> None:
        remaining = self._settle(current, None) if current.waiting else current
        if remaining:
            self._end(remaining)

    def _end(self, current: _Pass) -> None:
        self._ended = current if current.newest.is_last else None
        self._on_end(current.piece)
