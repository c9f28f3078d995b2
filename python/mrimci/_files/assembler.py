# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts received frames together again, with every gap accounted for."""

import math
import time
from typing import Any, Callable, Optional

from .checked_files import CheckedFiles, Survey
from .copies import Copies
from .packets import Packets
from .spool import Frame, Spool
from .writer import Writer

# A live output waits for so many packets, lest a stranger's be put before a file.
_PACKETS_TO_BEGIN = 4
# Seconds for which a radio listens on: after a file with holes, for parity or a copy, and
# after a whole one, for a hash.
_COPY_WAIT, _HASH_WAIT = 3, 0.25


class Assembler:
    """Takes frames in any order. Check frames decide what belongs to a file, and without
    them `Copies` guesses it.

    Only the end of a capture shows which frames belong together, so the output is
    written then. With `live`, what arrives in order is written at once. With `watches`,
    `ended` is kept up to date. `wanted` is the identifier of the only file to take.
    """

    def __init__(
        self,
        write: Callable[[Any], None],
        live: bool = False,
        watches: bool = False,
        wanted: Optional[bytes] = None,
    ) -> None:
        self._spool, self._wanted = Spool(), wanted
        self.output = Writer(write, live)
        self.checked = CheckedFiles(self._spool, self.output, live or watches, wanted)
        self._copies, self._packets = Copies(self._spool), Packets(self._spool)
        self._good_frames = 0
        self._given_up_at = self._whole_at = math.inf
        self._has_streamed_all = False
        self.parts_behind_hole = 0  # that a live output did not get, in a row
        self.starts: list[int] = []  # where each transmission begins in the output
        self.survey: Optional[Survey] = None  # if the output is a checked file

    @property
    def ended(self) -> bool:
        """Whether a file is whole, or its end has passed and nothing more follows."""
        now = time.monotonic()
        if self.checked.has_verified_file or now > self._given_up_at:
            return True
        is_plain = not self.checked.current and not self._wanted
        return is_plain and now >= self._whole_at + _HASH_WAIT

    @property
    def verified(self) -> bool:
        return bool(self.survey and self.survey.verified and not self.output.missing)

    @property
    def frames_unused(self) -> int:
        """Good parts and packets that were repeats or another station's."""
        rebuilt = self.survey.rebuilt if self.survey else 0
        return self._good_frames - max(0, self.output.frames_written - rebuilt)

    def add(self, frame: Frame) -> None:
        is_good = frame["status"] == "ok"
        heard_until = frame["start"] + is_good * frame["samples"]
        self.output.samples = max(self.output.samples, heard_until)
        if frame["status"] == "other_settings":
            return
        if frame["kind"] == "file_check":
            is_at_end = is_good and self.checked.add_check(frame["payload"])
            if is_at_end or self._given_up_at < math.inf:
                self._given_up_at = time.monotonic() + _COPY_WAIT
            return
        self._good_frames += is_good
        if frame["kind"] != "packet":
            self._add_part(frame)
        elif not self._wanted:
            self._packets.add(frame)
            enough = self._packets.good >= _PACKETS_TO_BEGIN
            if self.output.live and enough and not self.output.early_parts:
                self._put_packets()

    def _add_part(self, frame: Frame) -> None:
        now, is_last = time.monotonic(), frame["kind"] == "file_end"
        is_awaited = not self._wanted or self.checked.current
        self._given_up_at = now + _COPY_WAIT if is_last and is_awaited else math.inf
        if self._whole_at < math.inf:
            self._whole_at = -math.inf  # a part has come in place of a hash
        digest = self._spool.keep(frame)
        self._copies.add(frame, digest)
        if self._copies.has_whole_file:
            self._whole_at = min(self._whole_at, now)
        self.checked.add_part(frame["sequence"], frame["length"], digest)
        if self.output.live and digest and not self._has_streamed_all:
            self._stream(frame["sequence"], frame["payload"], is_last)

    def _stream(self, number: int, payload: bytes, is_last: bool) -> None:
        fits = is_last or self.output.early_bytes == number * len(payload)
        if fits and self.checked.may_stream(number, payload):
            self.output.offer(number, payload)
        self._has_streamed_all = is_last and self.output.early_parts == number + 1
        is_held = number >= self.output.early_parts
        self.parts_behind_hole = self.parts_behind_hole + 1 if is_held else 0

    def finish(self) -> None:
        self.survey = None if self.starts else self.checked.best()
        if self.survey:
            self.starts.append(0)
            self.output.put(self.checked.stretches(self.survey))
            self.output.frames_lost = self.checked.frames_lost(self.survey.file)
        elif not self._wanted:
            self._put_guessed()
        self.output.finish()
        self._spool.close()

    def _put_guessed(self) -> None:
        files = self._copies.files()
        # A few stray parts amid packets are no file.
        packets = 0 if self.output.early_parts else self._packets.good
        if not any(
            file.is_whole or file.good >= (min(2, packets) if file.is_dense else packets)
            for file in files
        ):
            files = []
        if self.starts or not files:
            self._put_packets()
        for file in files:
            self.starts.append(self.output.size)
            self.output.put(self._copies.stretches(file))

    def _put_packets(self) -> None:
        for is_new, stretches in self._packets.take():
            if is_new:
                self.starts.append(self.output.size)
            self.output.put(stretches)
