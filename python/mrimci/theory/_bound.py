# SPDX-License-Identifier: GPL-3.0-or-later
"""The union bound on independent Rayleigh fading."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import Array, whole
from .._schemes import spec_of
from ._common import linear_snr, sample_count
from ._events import EventSource


def craig_nodes(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes 1/sin²θ and weights for (1/π) ∫ dθ over (0, π/2)."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return 1 / np.sin((points + 1) * np.pi / 4) ** 2, weights / 4


def pairwise_error(distances: Array, snr: float, diversity: int = 1) -> Array:
    """Craig's integral, for rows of squared distances on Rayleigh branches."""
    nodes, weights = craig_nodes(24)
    product = np.ones((len(distances), len(nodes)))
    with np.errstate(over="ignore"):
        for branch in distances.T:
            product *= 1 + np.outer(branch, nodes * snr / 4)
    return (1 / product) ** diversity @ weights


def union_bound(
    scheme: Any, snr_db: ArrayLike, samples: int = 200_000, seed: int = 1, nr: int = 1
) -> dict[str, Any]:
    """An upper bound on the BER of ML detection, at each of `snr_db`.

    "ber" is the sum of "pattern", "mode" and "symbol", the shares that come from wrong
    bits of each kind. Above 10 bits per subblock, `seed` draws `samples` pairs of
    codewords. `nr` counts the receive antennas of an OFDM scheme; a space-time scheme
    names its own.
    """
    snr = linear_snr(snr_db)
    source = EventSource(scheme)
    if whole("nr", nr, 1, 256) > 1 and _native.is_space_time(spec_of(scheme)):
        raise ValueError(f"nr={nr} belongs in the string of a space-time scheme")
    shares = np.zeros((len(snr), 3))
    for events in source.chunks(sample_count(samples), seed, uniform=False):
        # Most events have the same distances as many others.
        ordered = np.sort(events.distances, axis=1).astype(float)
        keys = np.round(np.log(ordered + 1e-12), 4) @ np.sqrt(
            np.arange(ordered.shape[1]) + np.pi
        )
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        wrong = np.zeros((len(first), 3))
        np.add.at(wrong, group, events.wrong_bits * events.weights[:, None])
        distinct = ordered[first][:, ordered.any(axis=0)]
        for row, value in zip(shares, snr):
            row += pairwise_error(distinct, value, source.diversity * nr) @ wrong
    shares /= source.bits
    return {
        "ber": shares.sum(axis=1),
        **dict(zip(("pattern", "mode", "symbol"), shares.T)),
        "sampled": source.sampled,
    }
