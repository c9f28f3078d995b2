"""Mutual information on independent Rayleigh fading, in bits per subcarrier."""

from typing import Any, Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from .._checks import Array
from .._schemes import counting_bits, scheme
from ._common import gaussian, linear_snr, ofdm_scheme, random_bits, sample_count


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
    """ "one_layer", and "two_layers", which is the sum of "layer1" and "layer2"."""
    made = ofdm_scheme(scheme)
    snr = linear_snr(snr_db)
    index = made.index_bits
    totals = np.zeros((3, len(snr)))
    for bits, x, h, noise in _draws(made, samples, seed, 1 << 14):
        signs = 2.0 * bits - 1
        for column, value in enumerate(snr):
            y = h * x + noise / np.sqrt(value)
            llrs = [
                made.llr(y, h, 1 / value, exact=True, index=known)
                for known in (None, bits[:, :index])
            ]
            alone, given = 1 - np.logaddexp(0, signs * llrs) / np.log(2)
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


def _single_symbol_codewords(made: scheme) -> Array:
    """[index, symbol, label]: that symbol has the label, and the others have label 0."""
    width = made.bits_per_symbol
    symbols = made.symbol_bits // width if width else 1
    shape = (2**made.index_bits, symbols, 2**width)
    if np.prod(shape) > 2**21:
        raise ValueError(
            f"{made.name} has {np.prod(shape)} indices × symbols × labels; "
            "allowed: up to 2^21"
        )
    bits = np.zeros((*shape, made.bits_per_subblock), np.uint8)
    bits[..., : made.index_bits] = counting_bits(made.index_bits)[:, None, None]
    for symbol in range(symbols):
        first = made.index_bits + symbol * width
        bits[:, symbol, :, first : first + width] = counting_bits(width)
    return made.modulate(bits)


def achievable_rate(
    scheme: Any, snr_db: ArrayLike, samples: int = 4000, seed: int = 1
) -> dict[str, Any]:
    """The "rate" of joint decoding, with equally likely codewords."""
    made = ofdm_scheme(scheme)
    snr = linear_snr(snr_db)
    words = _single_symbol_codewords(made)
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
            per_index = logsumexp(base[..., None, None] - costs, axis=3).sum(2) - base
            sent = np.sum(np.abs(noise) ** 2 - np.abs(y) ** 2 * value, axis=1)
            doubt[column] += np.sum(logsumexp(per_index, axis=1) + sent) / np.log(2)
    rate = (made.bits_per_subblock - doubt / samples) / made.subcarriers
    return {"rate": rate, "sampled": True}
