# SPDX-License-Identifier: GPL-3.0-or-later
"""Error events: pairs of codewords, each with the weight that it has in a mean."""

from dataclasses import dataclass
from typing import Any, Iterator

import numpy as np

from .._checks import Array
from .._schemes import counting_bits, scheme, space_time_scheme
from ._common import random_bits

_MAX_EXACT_BITS = 10
_CHUNK = 1 << 14


@dataclass
class Events:
    weights: Array  # they sum over alternatives, and average over what was sent
    wrong_bits: Array  # per event: pattern, mode and symbol bits
    distances: Array  # squared, on each independently fading branch


class EventSource:
    """Lists every pair of a small codebook, and samples those of a large one."""

    def __init__(self, spec: Any) -> None:
        self.scheme: Any = scheme(spec)
        made = self.scheme
        if isinstance(made, space_time_scheme):
            symbol_bits = made.bits_per_block - made.index_bits
            self.kinds = [made.index_bits, 0, symbol_bits]
            self.symbol_width = symbol_bits // made.slots
            self.diversity = made.receive_antennas
        else:
            self.kinds = [made.pattern_bits, made.mode_bits, made.symbol_bits]
            self.symbol_width = made.bits_per_symbol
            self.diversity = 1
        self.bits = sum(self.kinds)
        self.sampled = self.bits > _MAX_EXACT_BITS

    def chunks(self, samples: int, seed: int, uniform: bool) -> Iterator[Events]:
        """Unless `uniform`, a sample favours the near pairs that matter in a bound."""
        if not self.sampled:
            every = counting_bits(self.bits)
            for rows in np.array_split(every, max(1, len(every) ** 2 // _CHUNK)):
                sent = np.repeat(rows, len(every), axis=0)
                other = np.tile(every, (len(rows), 1))
                yield self._events(sent, other, np.full(len(sent), 1 / len(every)))
            return
        rng = np.random.default_rng(seed)
        for first in range(0, samples, _CHUNK):
            sent = random_bits(rng, min(_CHUNK, samples - first), self.bits)
            if uniform:
                other = random_bits(rng, *sent.shape)
                chance = np.full(len(sent), 0.5**self.bits)
            else:
                other, chance = self._propose(rng, sent)
            yield self._events(sent, other, 1 / (chance * samples))

    def _events(self, sent: Array, other: Array, weights: Array) -> Events:
        differ = (sent != other).any(axis=1)
        sent, other = sent[differ], other[differ]
        distances = np.abs(self.scheme.modulate(sent) - self.scheme.modulate(other)) ** 2
        if distances.ndim == 3:
            # The slots use different paths, so their distances are the eigenvalues.
            distances = distances.sum(axis=1)
        parts = np.split(sent != other, np.cumsum(self.kinds)[:2], axis=1)
        wrong = np.stack([part.sum(axis=1) for part in parts], axis=1)
        return Events(weights[differ], wrong, distances)

    def _propose(self, rng: np.random.Generator, sent: Array) -> tuple[Array, Array]:
        """Alternatives, and the probability with which each was drawn."""
        pattern_bits, mode_bits, symbol_bits = self.kinds
        index_bits = pattern_bits + mode_bits
        patterns, chance = _redraw(rng, sent[:, :pattern_bits], pattern_bits, [0.5])
        modes, factor = _redraw(rng, sent[:, pattern_bits:index_bits], 1, [0.1, 1])
        index = np.hstack([patterns, modes])

        nearest = sent[:, index_bits:]
        if isinstance(self.scheme, scheme):
            llrs = self.scheme.llr(self.scheme.modulate(sent), 1, 1, index=index)
            nearest = (llrs[:, index_bits:] < 0).astype(np.uint8)
        symbols = max(symbol_bits // max(self.symbol_width, 1), 1)
        shares = [min(1, 1 / symbols), min(1, 3 / symbols), 1]
        labels, label_chance = _redraw(rng, nearest, self.symbol_width, shares)
        return np.hstack([index, labels]), chance * factor * label_chance


def _redraw(
    rng: np.random.Generator, bits: Array, width: int, shares: list[float]
) -> tuple[Array, Array]:
    """Picks one of `shares` per row, and redraws that share of its groups of bits."""
    if bits.shape[1] == 0:
        return bits, np.ones(len(bits))
    groups = bits.reshape(len(bits), -1, width)
    chosen = rng.random(groups.shape[:2]) < rng.choice(shares, len(bits))[:, None]
    drawn = np.where(chosen[..., None], random_bits(rng, *groups.shape), groups)
    same = (drawn == groups).all(axis=2)
    chances = [np.prod(same * (1 - s) + s * 0.5**width, axis=1) for s in shares]
    return drawn.reshape(bits.shape), np.mean(chances, axis=0)
