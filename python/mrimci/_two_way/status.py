# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station's counters say about the last moments, for people to read."""

import math
from collections import deque
from typing import Any, Mapping


class Rates:
    """The growth of the counters, over the shortest span of at least `seconds`."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._readings: deque[tuple[float, Mapping[str, Any]]] = deque()

    def add(self, time: float, statistics: Mapping[str, Any]) -> None:
        self._readings.append((time, statistics))
        while len(self._readings) > 2 and time - self._readings[1][0] >= self._seconds:
            self._readings.popleft()

    def grew(self, key: str) -> float:
        return float(self._readings[-1][1][key] - self._readings[0][1][key])

    def goodput(self, bytes_key: str) -> float:
        """In bits per second."""
        span = self._readings[-1][0] - self._readings[0][0]
        return 8 * self.grew(bytes_key) / span if span > 0 else 0

    def repeated_share(self) -> float:
        """Of the frames with data. NaN if there were none."""
        frames = self.grew("data_frames_sent")
        return min(1, self.grew("repeats") / frames) if frames else math.nan


def advice(rates: Rates) -> str:
    """The likely reason why a link is down."""
    if rates.grew("frames_other"):
        return "frames use other link settings; give both stations the same ladder"
    if rates.grew("frames_received"):
        return "the peer is heard, but does not hear us; check our transmit side"
    if rates.grew("frames_ignored") or rates.grew("frames_damaged"):
        return "frames are damaged or not for us; check the gains and the addresses"
    return "nothing is heard; check the peer, the frequencies and the gains"
