# SPDX-License-Identifier: GPL-3.0-or-later
"""How a signal's instantaneous power is distributed, without its pauses."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Optional

import numpy as np
from scipy import signal

from ..._checks import Array
from .density import decibels

# An amplifier also meets the peaks that lie between the link's samples.
_MIN_SPAN = 4
_FILTER_REACH = 32  # in the capture's samples, to each side

# A block of so many link samples is a pause if it is this much weaker than the bursts.
_BLOCK, _PAUSE_DB = 64, 10
# Each block's samples are sorted into a histogram around the block's own level.
_STEPS_PER_DB, _REACH_DB = 100, 40
_BINS = 2 * _REACH_DB * _STEPS_PER_DB


@dataclass(frozen=True)
class Ccdf:
    levels_db: Array  # above the mean, rising
    shares: Array  # of the samples that pass each
    samples: int

    def level_at(self, share: float) -> Optional[float]:
        """None if there are too few samples to tell."""
        if self.samples * share < 1:
            return None
        return float(self.levels_db[np.argmax(self.shares <= share)])

    def peak_db(self) -> float:
        return float(self.levels_db[np.argmax(self.shares == 0)])


class PowerHistogram:
    """`span` is the capture's sample rate, in channel widths."""

    def __init__(self, span: float) -> None:
        self._factor = math.ceil(_MIN_SPAN / span - 1e-9)
        self._block = round(_BLOCK * span * self._factor)
        self._history = np.zeros(0, complex)
        self._rest = np.zeros(0)
        # By the blocks' level in whole dB.
        self._counts: dict[int, Array] = defaultdict(lambda: np.zeros(_BINS, np.int64))
        self._energy: dict[int, float] = defaultdict(float)

    def push(self, samples: Array) -> None:
        values, sent = self._interpolated(samples)
        powers = np.append(self._rest, (values.real**2 + values.imag**2)[sent])
        end = len(powers) // self._block * self._block
        self._rest = powers[end:]
        blocks = powers[:end].reshape(-1, self._block)
        levels = np.round(decibels(blocks.mean(axis=1))).astype(int)
        for level in np.unique(levels).tolist():
            own = blocks[levels == level].ravel()
            steps = np.round((decibels(own) - level + _REACH_DB) * _STEPS_PER_DB)
            bins = np.clip(steps, 0, _BINS - 1).astype(int)
            self._counts[level] += np.bincount(bins, minlength=_BINS)
            self._energy[level] += own.sum()

    def _interpolated(self, samples: Array) -> tuple[Array, Array]:
        """With a mask that leaves out exact silence. The capture's ends are dropped, as
        the filter would ring there."""
        if self._factor == 1:
            return samples, samples != 0
        known = np.append(self._history, samples)
        self._history = known[-2 * _FILTER_REACH :]
        factor, delay = self._factor, 2 * _FILTER_REACH * self._factor
        taps = factor * signal.firwin(delay + 1, 1 / factor, window=("kaiser", 7))
        values = signal.upfirdn(taps, known, factor)[delay : len(known) * factor]
        return values, np.repeat(known[_FILTER_REACH:-_FILTER_REACH] != 0, factor)

    def ccdf(self) -> Optional[Ccdf]:
        """None if there was not one block of signal."""
        if not self._counts:
            return None
        levels = sorted(self._counts)
        # Half the energy lies above this level, however long the pauses are.
        energies = np.cumsum([self._energy[level] for level in levels])
        usual = levels[np.searchsorted(energies, energies[-1] / 2)]
        kept = [level for level in levels if level >= usual - _PAUSE_DB]
        counts = np.zeros(_BINS + (kept[-1] - kept[0]) * _STEPS_PER_DB, np.int64)
        for level in kept:
            counts[(level - kept[0]) * _STEPS_PER_DB :][:_BINS] += self._counts[level]
        total = int(counts.sum())
        mean_db = 10 * math.log10(sum(self._energy[level] for level in kept) / total)
        lowest_db = kept[0] - _REACH_DB - mean_db
        return Ccdf(
            lowest_db + np.arange(len(counts)) / _STEPS_PER_DB,
            (total - np.cumsum(counts)) / total,
            total,
        )
