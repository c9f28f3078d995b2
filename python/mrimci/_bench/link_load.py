# SPDX-License-Identifier: GPL-3.0-or-later
"""Test frames of any link settings, at an SNR that makes the decoder work as on air."""

from functools import cached_property
from pathlib import Path
from typing import Any, Optional

import numpy as np

from .. import _native
from .._checks import Array
from . import meters

MARGIN_DB = 3
_LOWEST_DB, _HIGHEST_DB = -10.0, 54.0
_STEP_DB = 0.125
_TRIAL_FRAMES = 40


class LinkLoad:
    """Back-to-back frames on AWGN, with one receive antenna for each stream."""

    def __init__(self, folder: Path, settings: Any, payload: int = 1000) -> None:
        self.settings, self.payload = settings, payload
        self._folder = folder
        self._sizes = _native.describe_link(settings, payload)
        self._clean = self._at_antennas(meters.test_frames(settings, payload))
        self._noise = meters.noise(self._clean.size, 1).reshape(self._clean.shape)

    def _at_antennas(self, ports: Array) -> Array:
        """Space-time schemes need paths that differ."""
        if len(ports) == 1:
            return ports
        gains = meters.noise(len(ports) ** 2, 1).reshape(len(ports), -1)
        mixing = np.linalg.qr(gains)[0][: self.settings.streams] * np.sqrt(len(ports))
        return (mixing @ ports).astype(np.complex64)

    def samples(self, snr_db: float, count: Optional[int] = None) -> Array:
        """[antenna, sample]"""
        voltage = np.float32(_native.noise_voltage(snr_db, self.settings))
        return self._clean[:, :count] + voltage * self._noise[:, :count]

    def _mostly_arrives(self, snr_db: float) -> bool:
        samples = self.samples(snr_db, _TRIAL_FRAMES * self._sizes["frame_samples"])
        receiver = _native.link_receiver(self.settings, antennas=len(samples))
        receiver.push(samples)
        receiver.flush()
        sent = samples.shape[1] // self._sizes["frame_samples"]
        return bool(receiver.statistics()["frames_ok"] >= 0.9 * sent)

    @cached_property
    def threshold_db(self) -> float:
        """Where a tenth of the frames fail, by bisection."""
        low, high = _LOWEST_DB, _HIGHEST_DB
        while high - low > _STEP_DB:
            middle = (low + high) / 2
            low, high = (low, middle) if self._mostly_arrives(middle) else (middle, high)
        if high == _HIGHEST_DB:
            raise ValueError(f"frames with these settings fail even at {high:g} dB")
        return high

    @property
    def usual_snr_db(self) -> float:
        """Without a code, the work does not depend on the SNR."""
        above = self.threshold_db + MARGIN_DB
        return max(above, meters.CLEAN_DB) if self.settings.code == "none" else above

    def stored(self, snr_db: float, name: str = "capture") -> list[Path]:
        samples = self.samples(snr_db)
        paths = [self._folder / f"{name}{antenna}" for antenna in range(len(samples))]
        for path, row in zip(paths, samples):
            row.tofile(path)
        return paths

    def receiving(self, name: str = "capture") -> meters.Meter:
        paths = self.stored(self.usual_snr_db, name)
        return meters.receiving(paths, self.settings, share_lost=0.05)

    def failing(self) -> meters.Meter:
        """The decoder runs longest just below the threshold."""
        paths = self.stored(self.threshold_db - 0.25, "failing")
        return meters.receiving(paths, self.settings, share_lost=None)
