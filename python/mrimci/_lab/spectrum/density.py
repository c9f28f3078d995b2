# SPDX-License-Identifier: GPL-3.0-or-later
"""The power spectral density by Welch's method (1967), and what follows from it."""

from dataclasses import dataclass
from typing import Optional

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from ..._checks import Array

# The window's noise bandwidth is two bins, so this resolves 100 kHz in 20 MHz, as the
# masks of IEEE 802.11 ask.
_BINS_PER_CHANNEL = 400
# The squared windows then add up to a constant, so every sample counts alike.
_OVERLAP = 8


def decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, 1e-30))


@dataclass(frozen=True)
class Density:
    frequencies: Array  # rising, in even steps
    powers: Array  # of each bin

    def dbr(self) -> Array:
        """Relative to the highest density inside the channel."""
        return decibels(self.powers / self.powers[abs(self.frequencies) <= 0.5].max())

    def _bin_edges(self) -> Array:
        half = (self.frequencies[1] - self.frequencies[0]) / 2
        return np.append(self.frequencies - half, self.frequencies[-1] + half)

    def power_between(self, low: float, high: float) -> float:
        shares = np.diff(np.clip(self._bin_edges(), low, high)) / np.diff(
            self._bin_edges()
        )
        return float(shares @ self.powers)

    def occupied_bandwidth(self) -> float:
        """It leaves out 0.5% of the power on each side (ITU-R SM.328)."""
        below = np.append(0, np.cumsum(self.powers)) / self.powers.sum()
        low, high = np.interp([0.005, 0.995], below, self._bin_edges())
        return float(high - low)

    def aclr_db(self, side: int, width: float) -> Optional[float]:
        """The power in the middle `width` of the channel, over that of its neighbour."""
        if (side * self._bin_edges()).max() < 1 + width / 2:
            return None
        own, beside = (
            self.power_between(at - width / 2, at + width / 2) for at in (0, side)
        )
        return float(decibels(np.array(own)) - decibels(np.array(beside)))

    def highest_beyond(self, offset: float) -> Optional[float]:
        outside = self.dbr()[abs(self.frequencies) >= offset]
        return float(outside.max()) if outside.size else None


class Welch:
    """`span` is the capture's sample rate, and `centre` where its centre lies."""

    def __init__(self, span: float, centre: float) -> None:
        self._span, self._centre = span, centre
        self._hop = fft.next_fast_len(round(span * _BINS_PER_CHANNEL / _OVERLAP))
        self.length = _OVERLAP * self._hop
        self._window = signal.get_window("blackmanharris", self.length)
        self._sum = np.zeros(self.length)
        self._rest = np.zeros(0, complex)
        self.segments = 0

    def push(self, samples: Array) -> None:
        self._rest = np.concatenate([self._rest, samples])
        if len(self._rest) < self.length:
            return
        segments = sliding_window_view(self._rest, self.length)[:: self._hop]
        spectra = fft.fft(segments * self._window, overwrite_x=True)
        self._sum += (spectra.real**2 + spectra.imag**2).sum(axis=0)
        self.segments += len(segments)
        self._rest = self._rest[len(segments) * self._hop :]

    def density(self) -> Density:
        frequencies = fft.fftshift(fft.fftfreq(self.length, 1 / self._span))
        return Density(frequencies + self._centre, fft.fftshift(self._sum))
