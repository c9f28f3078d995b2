# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives each frame of a sweep to its point: as received, as lost, or not at all.

Frames are sent at known times. If two arrive as far apart as they were sent, the stream
between them was whole, and whatever is missing there was lost on the air. If not, an
underrun or overflow struck, and the first frame and those missing are left out.
"""

from dataclasses import dataclass
from typing import Any, Callable, NamedTuple, Optional

import numpy as np

from ... import _native
from .schedule import Place, Schedule

# Between the two ends' sample clocks, at most.
_CLOCK_ERROR = 2e-4


class Frame(NamedTuple):
    place: Place
    start: int
    snr_db: float
    counts: Optional[list[int]]  # in the order of count_names; None if it was cut off


@dataclass
class Share:
    """What one visit has given for one link."""

    counts: Any
    lost: int = 0
    left_out: int = 0
    snr_sum: float = 0  # of the frames that were scored, as powers


@dataclass
class Visit:
    level: int
    shares: list[Share]
    probe_snr_db: Optional[float] = None


class Tally:
    """`wanted` says if a level still needs frames. `on_visit` gets each as it ends."""

    def __init__(
        self,
        schedule: Schedule,
        wanted: Callable[[int], bool],
        on_visit: Callable[[Visit], None],
    ) -> None:
        self._schedule, self._wanted, self._on_visit = schedule, wanted, on_visit
        self._last: Optional[Frame] = None
        self._visit = self._new_visit(0)
        self.frames_heard = self.frames_foreign = 0

    def add(
        self, sequence: int, start: int, snr_db: float, counts: Optional[list[int]]
    ) -> None:
        place = self._schedule.place(sequence)
        if place is None:
            self.frames_foreign += 1
            return
        self.frames_heard += 1
        last, self._last = self._last, Frame(place, start, snr_db, counts)
        if last is None:
            self._visit = self._new_visit(place.visit)
            return
        begun = self._visits_begun(last, self._last)
        whole = begun is not None
        self._count(last, whole)
        if place.visit == last.place.visit:
            self._count_missing(last.place.frame + 1, place.frame, whole)
            return
        self._count_missing(last.place.frame + 1, self._schedule.frames, whole)
        self._on_visit(self._visit)
        if begun:
            self._lose_visits(last.place.visit, place.visit, begun - 1)
        self._visit = self._new_visit(place.visit)
        self._count_missing(1, place.frame, whole)

    def finish(self) -> None:
        """The last frame is not counted, as none after it shows that it was whole."""
        if self._last:
            self._last = None
            self._on_visit(self._visit)

    def _new_visit(self, number: int) -> Visit:
        width = len(_native.count_names)
        shares = [Share(np.zeros(width, np.int64)) for _ in self._schedule.slots]
        return Visit(self._schedule.level_of(number), shares)

    def _visits_begun(self, first: Frame, second: Frame) -> Optional[int]:
        """Between two frames, or None if their distance fits no number of them."""
        schedule = self._schedule
        elapsed = second.start - first.start
        within = schedule.offset(second.place.frame) - schedule.offset(first.place.frame)
        begun = round((elapsed - within) / schedule.samples)
        # Echoes move a frame's start.
        slack = schedule.probe.fft_len / 2 + _CLOCK_ERROR * elapsed
        on_time = abs(elapsed - within - begun * schedule.samples) <= slack
        # The sender may skip levels, but never all of them.
        numbers = (second.place.visit - first.place.visit) % schedule.visits
        possible = begun <= numbers <= begun * len(schedule.sweep.levels)
        return begun if on_time and possible and elapsed > 0 else None

    def _count(self, frame: Frame, whole: bool) -> None:
        if frame.place.frame == 0:
            if whole and frame.counts:
                self._visit.probe_snr_db = frame.snr_db
        elif whole and frame.counts:
            share = self._visit.shares[self._schedule.link_of(frame.place.frame)]
            share.counts += frame.counts
            share.snr_sum += 10 ** (frame.snr_db / 10)
        else:
            self._count_missing(frame.place.frame, frame.place.frame + 1, whole)

    def _count_missing(self, first: int, end: int, whole: bool) -> None:
        for frame in range(first, end):
            share = self._visit.shares[self._schedule.link_of(frame)]
            share.lost += whole
            share.left_out += not whole

    def _lose_visits(self, after: int, before: int, sent: int) -> None:
        """Of which nothing was heard. The sender skips no level that is still wanted."""
        schedule = self._schedule
        between = range(after + 1, after + (before - after) % schedule.visits)
        missed = [each for each in between if self._wanted(schedule.level_of(each))]
        # In a recording of a resumed run it did, and then those cannot be told apart.
        for number in missed if len(missed) <= sent else []:
            self._visit = self._new_visit(number)
            self._count_missing(1, schedule.frames, whole=True)
            self._on_visit(self._visit)
