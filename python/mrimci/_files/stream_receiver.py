# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes a stream's packets on as its frames arrive."""

import threading
from typing import Any, Callable

from .. import _native
from .spool import Frame


class StreamReceiver:
    """Its clock is the samples, so a slow computer repairs as much as a fast one.

    Between two frames in a pipe there may be no samples, and then the wait counts.
    """

    def __init__(self, write: Callable[[Any], None], rate: float) -> None:
        self._write, self._rate = write, rate
        self._decoder = _native.stream_decoder()
        self._lock = threading.Lock()
        # At the end of the latest frame.
        self._seconds, self._sample = 0.0, 0
        self._waited = 0.0  # for samples, since then
        self.frames = 0

    @property
    def ended(self) -> bool:
        return bool(self._decoder.ended())

    def add(self, frame: Frame) -> None:
        with self._lock:
            end = frame["start"] + frame["samples"]
            self._seconds, self._sample, self._waited = self._time_at(end), end, 0
            self.frames += 1
            self._pass_on(self._decoder.add(frame["payload"], self._seconds))

    def advance(self, sample: int, waited: float = 0) -> None:
        """All frames up to this sample were added. Overdue holes are given up."""
        # The thread that adds frames may be stuck in a write.
        if self.frames and self._lock.acquire(blocking=False):
            try:
                self._waited += waited
                self._pass_on(self._decoder.poll(self._time_at(sample)))
            finally:
                self._lock.release()

    def finish(self) -> dict[str, Any]:
        self._pass_on(self._decoder.flush())
        counts = self._decoder.statistics()
        keys = "packets bytes parts_rebuilt parts_lost joined_at streams".split()
        return {
            **{key: counts[key] for key in keys},
            "frames_unused": counts["frames_foreign"],
            "repair_delay": self._decoder.delay(),
        }

    def _time_at(self, sample: int) -> float:
        return self._seconds + max((sample - self._sample) / self._rate, self._waited)

    def _pass_on(self, packets: list[bytes]) -> None:
        for packet in packets:
            self._write(packet)
