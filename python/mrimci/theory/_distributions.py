# SPDX-License-Identifier: GPL-3.0-or-later
"""How the diversity of error events and the peak power are distributed."""

from typing import Any

import numpy as np

from .. import _native
from .._checks import whole
from ._common import ofdm_scheme, random_bits, sample_count
from ._events import EventSource


def rank_distribution(
    scheme: Any, samples: int = 500_000, seed: int = 1
) -> dict[str, Any]:
    """The diversity order of a scheme's error events.

    Returns the "share" of pairs of codewords that differ on "rank" subcarriers, or
    slots. For a large scheme, `seed` draws `samples` pairs.
    """
    source = EventSource(scheme)
    totals: Any = 0
    for events in source.chunks(sample_count(samples), seed, uniform=True):
        ranks = np.sum(events.distances > 1e-10, axis=1)
        totals += np.bincount(ranks, minlength=events.distances.shape[1] + 1)
    return {
        "rank": np.arange(len(totals)),
        "share": totals / totals.sum(),
        "sampled": source.sampled,
    }


def papr_distribution(
    scheme: Any,
    carriers: int = 128,
    samples: int = 20_000,
    seed: int = 1,
    oversampling: int = 4,
) -> dict[str, Any]:
    """The CCDF of the peak-to-average power ratio, per OFDM symbol.

    Returns the share "ccdf" of symbols whose peak passes their mean by "papr_db". `seed`
    draws `samples` symbols of `carriers` subcarriers, and the peaks are sought at
    `oversampling` times the Nyquist rate.
    """
    made = ofdm_scheme(scheme)
    subblocks = whole("carriers", carriers, made.subcarriers, 4096) // made.subcarriers
    size = carriers * whole("oversampling", oversampling, 1, 16)
    rotations = np.array(_native.zadoff_chu(made.name, subblocks * made.subcarriers))
    rng = np.random.default_rng(seed)
    levels = np.arange(0, 20.01, 0.1)
    above = np.zeros(len(levels))
    chunk = 2**20 // size
    for first in range(0, sample_count(samples), chunk):
        count = min(chunk, samples - first)
        x = made.modulate(random_bits(rng, count, subblocks, made.bits_per_subblock))
        interleaved = x.transpose(0, 2, 1).reshape(count, -1) * rotations
        power = np.abs(np.fft.ifft(interleaved, size)) ** 2
        papr = 10 * np.log10(power.max(axis=1) / power.mean(axis=1))
        above += np.sum(papr[:, None] > levels, axis=0)
    return {"papr_db": levels, "ccdf": above / samples, "sampled": True}
