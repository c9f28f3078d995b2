# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses a receive gain from the input level, and changes it as seldom as it can."""

import math
from collections import deque

# A larger share of clipped values costs SNR.
HARMFUL_CLIPPING = 1e-3
# In dBFS. OFDM peaks lie up to 12 dB above the mean, so louder input clips.
_LOUDEST = -13
# The middle of the manual's range for frames, and the lower end of it.
_SIGNAL, _QUIETEST_SIGNAL = -20, -28
# Until frames arrive the input may be only noise, which must leave room for them.
_NOISE, _QUIETEST_NOISE = -45, -50
# A clipped input is louder than it reads, by an unknown amount.
_CLIPPED_SHARE, _CLIPPED_STEP = 0.05, 10
# Readings that must all be low before the gain rises, as frames may come in bursts.
_HOLD_READINGS = 5


class GainControl:
    """Every change spoils the frame that is arriving, so there is a wide dead band."""

    def __init__(self, lowest: float, highest: float) -> None:
        self._lowest, self._highest = lowest, highest
        self.gain = (lowest + highest) / 2
        self._peaks: deque[tuple[float, bool]] = deque(maxlen=_HOLD_READINGS)
        self._settling = False

    def update(self, peak_db: float, clipped_share: float, frames: bool) -> bool:
        """Takes one reading, and whether frames arrive. Returns if the gain changed."""
        if math.isnan(peak_db):
            return False
        if self._settling:
            self._settling = False
            return False
        self._peaks.append((max(peak_db, -100), frames))
        step = self._step_down(peak_db, clipped_share) or self._step_up()
        gain = min(max(round(self.gain + step), self._lowest), self._highest)
        if not step or gain == self.gain:
            return False
        self.gain = gain
        # The next reading still holds samples of the old gain.
        self._settling = True
        self._peaks.clear()
        return True

    def _step_down(self, peak_db: float, clipped_share: float) -> float:
        if peak_db <= _LOUDEST:
            return 0
        return _SIGNAL - peak_db - _CLIPPED_STEP * (clipped_share > _CLIPPED_SHARE)

    def _step_up(self) -> float:
        if len(self._peaks) < _HOLD_READINGS:
            return 0
        loudest = max(peak for peak, _ in self._peaks)
        # Frames are counted late: those of the first readings may have come before them.
        if any(frames for _, frames in list(self._peaks)[2:]):
            return _SIGNAL - loudest if loudest < _QUIETEST_SIGNAL else 0
        return _NOISE - loudest if loudest < _QUIETEST_NOISE else 0
