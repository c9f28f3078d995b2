# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes what was received, with zeros for what is missing, and lists where that is."""

import hashlib
from typing import Any, Callable, Iterable, Optional

from .spool import Stretch

_ZEROS = bytes(1 << 20)
# Zeros for missing bytes may take as much room as the capture does in cf32, and this.
_ZEROS_PER_SAMPLE, _FREE_ZEROS = 8, 1 << 16
_RANGES_SHOWN = 20


def _add_range(ranges: list[list[Any]], first: int, end: Optional[int]) -> None:
    if ranges and ranges[-1][1] == first and end is not None:
        ranges[-1][1] = end
    elif first != end:
        ranges.append([first, end])


class Writer:
    """A `live` output gets the start of a file early, and only the rest at the end."""

    def __init__(self, write: Callable[[Any], None], live: bool) -> None:
        self._write, self.live = write, live
        self._zeros_spent = self._zeros_due = 0
        self._early_digest, self._final_digest = hashlib.sha256(), hashlib.sha256()
        self.early_parts = self.early_bytes = 0
        self.samples = 0  # of the capture so far
        self.size = self.frames_written = self.frames_lost = 0
        # Ranges [first, end). The end is None where the length is unknown.
        self.missing: list[list[Any]] = []
        # Those of the missing ranges that hold bytes, but perhaps another file's.
        self.doubtful: list[list[Any]] = []

    def offer(self, number: int, part: bytes) -> bool:
        """Writes a part early, if it is the next one."""
        if not self.live or self.size or number != self.early_parts:
            return False
        self._write(part)
        self._early_digest.update(part)
        self.early_parts += 1
        self.early_bytes += len(part)
        return True

    def put(self, stretches: Iterable[Stretch]) -> None:
        for length, data, lost_frames, doubtful in stretches:
            allowed = _FREE_ZEROS + _ZEROS_PER_SAMPLE * self.samples - self._zeros_spent
            if length is None or (data is None and length > allowed):
                self.frames_lost += lost_frames if length is None else 1
                _add_range(self.missing, self.size, None)
                continue
            self.frames_lost += lost_frames
            if data is None or doubtful:
                _add_range(self.missing, self.size, self.size + length)
            if data is None:
                self._zeros_spent += length
                self._zeros_due += length
            else:
                if doubtful:
                    _add_range(self.doubtful, self.size, self.size + length)
                self._write_zeros()
                self._emit(data, self.size)
                self.frames_written += 1
            self.size += length

    def finish(self) -> None:
        # A capture with no good frame leaves an old output file alone.
        if self.frames_written:
            self._write_zeros()
        if self._early_digest.digest() != self._final_digest.digest():
            self._retract_early_bytes()

    def _retract_early_bytes(self) -> None:
        end = self.early_bytes
        for ranges in self.missing, self.doubtful:
            later = [
                [max(first, end), last]
                for first, last in ranges
                if last is None or last > end
            ]
            ranges[:] = [[0, end], *later]

    def _write_zeros(self) -> None:
        while self._zeros_due:
            count = min(self._zeros_due, len(_ZEROS))
            self._emit(memoryview(_ZEROS)[:count], self.size - self._zeros_due)
            self._zeros_due -= count

    def _emit(self, data: Any, offset: int) -> None:
        early = max(0, self.early_bytes - offset)
        self._final_digest.update(data[:early])
        if len(data) > early:
            self._write(data[early:])


def describe_ranges(ranges: list[list[Any]]) -> str:
    words = [
        f"an unknown number at {first}" if end is None else f"{first} to {end - 1}"
        for first, end in ranges[:_RANGES_SHOWN]
    ]
    if len(ranges) > _RANGES_SHOWN:
        words.append(f"and {len(ranges) - _RANGES_SHOWN} more ranges that --json lists")
    return ", ".join(words)
