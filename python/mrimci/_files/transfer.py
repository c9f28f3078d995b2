# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into frames, and puts it together again with every gap accounted for."""

import hashlib
import math
import tempfile
import time
from typing import Any, BinaryIO, Callable, Iterable, Iterator, Optional

from .copies import Copies
from .packets import Packets
from .spool import Frame, Spool, Stretch

Parts = Iterator[tuple[bytes, str]]

_ZEROS = bytes(1 << 20)
# Zeros for missing bytes may take as much room as the capture does in cf32, and this.
_ZEROS_PER_SAMPLE, _FREE_ZEROS = 8, 1 << 16
# A live output waits for so many packets, lest a stranger's be put before a file.
_PACKETS_TO_BEGIN = 4
_RANGES_SHOWN = 20
_COPY_WAIT = 3  # seconds for which a radio listens on after a file with holes


def file_parts(file: BinaryIO, size: int, name: str, copies: int = 1) -> Parts:
    """Each payload with its frame's kind. An empty file is refused at the call."""
    first = file.read(size)
    if not first:
        raise ValueError(f"{name} is empty; allowed: 1 byte or more")

    def parts(part: bytes, source: Any) -> Parts:
        while following := source.read(size):
            yield part, "file_part"
            part = following
        yield part, "file_end"

    def repeated() -> Parts:
        # A pipe cannot be read again, and a file might change between its copies.
        with tempfile.TemporaryFile() as kept:
            for part in parts(first, file):
                kept.write(part[0])
                yield part
            for _ in range(copies - 1):
                kept.seek(0)
                yield from parts(kept.read(size), kept)

    return parts(first, file) if copies == 1 else repeated()


def numbered(parts: Parts) -> Iterator[tuple[int, bytes, str]]:
    """Each copy counts from 0."""
    sequence = 0
    for payload, kind in parts:
        yield sequence, payload, kind
        sequence = 0 if kind == "file_end" else (sequence + 1) % 2**32


def _add_range(ranges: list[list[Any]], first: int, end: Optional[int]) -> None:
    if ranges and ranges[-1][1] == first and end is not None:
        ranges[-1][1] = end
    elif first != end:
        ranges.append([first, end])


class Assembler:
    """Takes frames in any order, and writes zeros for what is missing.

    Only the end of a capture shows which frames belong together, so the output is
    written then. With `live`, what arrives in order is written at once.
    """

    def __init__(self, write: Callable[[Any], None], live: bool = False) -> None:
        self._write, self._live = write, live
        self._spool = Spool()
        self._copies, self._packets = Copies(self._spool), Packets(self._spool)
        self._good_frames = self._frames_written = 0
        self._samples = self._zeros_spent = self._zeros_due = 0
        # The start of a file that a live output has already got.
        self._early_parts = self._early_bytes = 0
        self._early_digest, self._final_digest = hashlib.sha256(), hashlib.sha256()
        self.size = 0
        self.frames_lost = 0
        self._given_up_at = math.inf
        # Where each transmission begins in the output.
        self.starts: list[int] = []
        # Ranges [first, end). The end is None where the length is unknown.
        self.missing: list[list[Any]] = []
        # Those of the missing ranges that hold bytes, but perhaps another file's.
        self.doubtful: list[list[Any]] = []

    @property
    def ended(self) -> bool:
        """Whether a file is whole, or its end has passed and no copy follows."""
        return self._copies.has_whole_file or time.monotonic() > self._given_up_at

    @property
    def frames_unused(self) -> int:
        """Good frames that were repeats or another station's."""
        return self._good_frames - self._frames_written

    def add(self, frame: Frame) -> None:
        is_good = frame["status"] == "ok"
        self._samples = max(self._samples, frame["start"] + is_good * frame["samples"])
        if frame["status"] == "other_settings":
            return
        self._good_frames += is_good
        if frame["kind"] == "packet":
            self._packets.add(frame)
            enough = self._packets.good >= _PACKETS_TO_BEGIN
            if self._live and enough and not self._early_parts:
                self._put_packets()
        else:
            is_last = frame["kind"] == "file_end"
            self._given_up_at = time.monotonic() + (_COPY_WAIT if is_last else math.inf)
            self._copies.add(frame)
            if self._live and is_good and not self.starts:
                self._write_early(frame, is_last)

    def finish(self) -> None:
        files = self._copies.files()
        # A few stray parts amid packets are no file.
        packets = 0 if self._early_parts else self._packets.good
        if not any(
            file.is_whole or file.good >= (min(2, packets) if file.is_dense else packets)
            for file in files
        ):
            files = []
        if self.starts or not files:
            self._put_packets()
        for file in files:
            self.starts.append(self.size)
            self._put(self._copies.stretches(file))
        # A capture with no good frame leaves an old output file alone.
        if self._frames_written:
            self._write_zeros()
        if self._early_digest.digest() != self._final_digest.digest():
            self._retract_early_bytes()
        self._spool.close()

    def _write_early(self, frame: Frame, is_last: bool) -> None:
        if frame["sequence"] != self._early_parts:
            return
        if self._early_bytes == self._early_parts * frame["length"] or is_last:
            self._write(frame["payload"])
            self._early_digest.update(frame["payload"])
            self._early_parts += 1
            self._early_bytes += frame["length"]
            self._live = not is_last

    def _retract_early_bytes(self) -> None:
        end = self._early_bytes
        for ranges in self.missing, self.doubtful:
            later = [
                [max(first, end), last]
                for first, last in ranges
                if last is None or last > end
            ]
            ranges[:] = [[0, end], *later]

    def _put_packets(self) -> None:
        for is_new, stretches in self._packets.take():
            if is_new:
                self.starts.append(self.size)
            self._put(stretches)

    def _put(self, stretches: Iterable[Stretch]) -> None:
        for length, data, lost_frames, doubtful in stretches:
            allowed = _FREE_ZEROS + _ZEROS_PER_SAMPLE * self._samples - self._zeros_spent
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
                self._frames_written += 1
            self.size += length

    def _write_zeros(self) -> None:
        while self._zeros_due:
            count = min(self._zeros_due, len(_ZEROS))
            self._emit(memoryview(_ZEROS)[:count], self.size - self._zeros_due)
            self._zeros_due -= count

    def _emit(self, data: Any, offset: int) -> None:
        early = max(0, self._early_bytes - offset)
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
