# SPDX-License-Identifier: GPL-3.0-or-later
"""Mutual information on independent Rayleigh fading, in bits per subcarrier.

Each sample gives the entropy of the whole posterior, not the surprise at what was sent.
The mean is the same, but it varies less, and stays within what is possible.
"""

import math
from typing import Any, Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr, expit

from .._checks import Array
from .._schemes import counting_bits, scheme
from ._common import gaussian, linear_snr, ofdm_scheme, random_bits, sample_count

_MAX_CANDIDATES = 2**17


def _draws(
    made: scheme, samples: int, seed: int, chunk: int
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Bits, their codewords, the channel and unit noise."""
    rng = np.random.default_rng(seed)
    for first in range(0, sample_count(samples), chunk):
        bits = random_bits(rng, min(chunk, samples - first), made.bits_per_subblock)
        x = made.modulate(bits)
        yield bits, x, gaussian(rng, *x.shape), gaussian(rng, *x.shape)


def bicm_capacity(
    scheme: Any, snr_db: ArrayLike, samples: int = 20_000, seed: int = 1
) -> dict[str, Any]:
    """The BICM capacity in bits per subcarrier, at each of `snr_db`.

    Returns "one_layer" for one code over all bits, and "two_layers" for the index bits
    decoded first, which is the sum of "layer1" and "layer2". They are means over
    `samples` subblocks on independent Rayleigh fading, which `seed` draws.
    """
    made = ofdm_scheme(scheme)
    snr = linear_snr(snr_db)
    index = made.index_bits
    totals = np.zeros((3, len(snr)))
    for bits, x, h, noise in _draws(made, samples, seed, 1 << 14):
        for column, value in enumerate(snr):
            y = h * x + noise / np.sqrt(value)
            llrs = [
                made.llr(y, h, 1 / value, exact=True, index=known)
                for known in (None, bits[:, :index])
            ]
            unlikely = expit(-np.abs(np.array(llrs, float)))
            alone, given = 1 - (entr(unlikely) + entr(1 - unlikely)) / np.log(2)
            parts = alone, alone[:, :index], given[:, index:]
            totals[:, column] += [part.sum() for part in parts]
    one_layer, layer1, layer2 = totals / (samples * made.subcarriers)
    return {
        "one_layer": one_layer,
        "two_layers": layer1 + layer2,
        "layer1": layer1,
        "layer2": layer2,
        "sampled": True,
    }


def _separable_codewords(made: scheme) -> Array:
    """Symbols that share a coordinate, as spread ones do, count as one large symbol."""
    words = _single_symbol_codewords(made, made.bits_per_symbol)
    coordinates = np.concatenate([words.real, words.imag], axis=-1)
    touched = np.ptp(coordinates, axis=2) > 1e-6
    if touched.sum(axis=1).max() > 1:
        return _single_symbol_codewords(made, made.symbol_bits)
    return words


def _single_symbol_codewords(made: scheme, width: int) -> Array:
    """[index, symbol, label]: that symbol has the label, and the others have label 0."""
    symbols = made.symbol_bits // width if width else 1
    shape = (2**made.index_bits, symbols, 2**width)
    if math.prod(shape) > _MAX_CANDIDATES:
        raise ValueError(
            f"{made.name} has {math.prod(shape)} indices × symbols × labels; allowed: up"
            f" to {_MAX_CANDIDATES}. bicm_capacity() gives a lower bound for any size"
        )
    bits = np.zeros((*shape, made.bits_per_subblock), np.uint8)
    bits[..., : made.index_bits] = counting_bits(made.index_bits)[:, None, None]
    for symbol in range(symbols):
        first = made.index_bits + symbol * width
        bits[:, symbol, :, first : first + width] = counting_bits(width)
    return made.modulate(bits)


def _normalised(logarithms: Array) -> tuple[Array, Array]:
    """softmax and logsumexp of the last axis, sharing their costly exponentials."""
    top = logarithms.max(-1, keepdims=True)
    weights = np.exp(logarithms - top)
    total = weights.sum(-1, keepdims=True)
    return weights / total, (top + np.log(total))[..., 0]


def achievable_rate(
    scheme: Any, snr_db: ArrayLike, samples: int = 4000, seed: int = 1
) -> dict[str, Any]:
    """The mutual information in bits per subcarrier, at each of `snr_db`.

    Returns the "rate" of joint decoding with equally likely codewords. It is a mean over
    `samples` subblocks on independent Rayleigh fading, which `seed` draws.
    """
    made = ofdm_scheme(scheme)
    snr = linear_snr(snr_db)
    words = _separable_codewords(made)
    flat = words.reshape(-1, made.subcarriers)
    weights = np.hstack([np.abs(flat) ** 2, -2 * flat.real, -2 * flat.imag]).T
    doubt = np.zeros(len(snr))
    for _, x, h, noise in _draws(made, samples, seed, max(1, 2**22 // len(flat))):
        for column, value in enumerate(snr):
            y = h * x + noise / np.sqrt(value)
            z = h.conj() * y
            costs = np.hstack([np.abs(h) ** 2, z.real, z.imag]) @ weights * value
            costs = costs.reshape(len(x), *words.shape[:3])
            # Given the index, the symbols' costs add up, so their sums factor.
            base = costs[:, :, 0, 0]
            labels, log_sums = _normalised(base[..., None, None] - costs)
            indices, _ = _normalised(log_sums.sum(2) - base)
            entropies = entr(indices) + indices * entr(labels).sum((2, 3))
            doubt[column] += entropies.sum() / np.log(2)
    rate = (made.bits_per_subblock - doubt / samples) / made.subcarriers
    return {"rate": np.maximum(rate, 0), "sampled": True}
