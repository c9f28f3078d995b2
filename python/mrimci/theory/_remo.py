# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed forms of Luong, Ko and Choi for ReMO with PSK."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._schemes import counting_bits
from ._common import linear_snr, ofdm_scheme


def remo_closed_form(
    scheme: Any, snr_db: ArrayLike, csi: str = "perfect"
) -> dict[str, Any]:
    """The closed forms of Luong, Ko and Choi for a "remo" scheme, at each of `snr_db`.

    Returns the approximate "index_error_rate", "ser" and "ber" of their equations (20),
    (22) and (12). `csi` is "perfect", "fixed:var=V" or "mmse".
    """
    snr = linear_snr(snr_db)
    remo = ofdm_scheme(scheme)
    if not remo.name.startswith("remo:") or "symbols=qam" in remo.name:
        raise ValueError(f"{remo.name} has no closed form; allowed: remo with PSK")
    name = _native.channel_knowledge_name(csi)
    if name.startswith("additive"):
        raise ValueError(f"{name} has no closed form; allowed: perfect, fixed, mmse")
    error: Any = 1 / (1 + snr) if name == "mmse" else float(name.partition("=")[2] or 0)

    index = counting_bits(remo.pattern_bits)
    labels = np.zeros((len(index), remo.symbol_bits), np.uint8)
    lit = (remo.modulate(np.hstack([index, labels])) != 0).astype(np.float32)
    k = int(lit[0].sum())
    neighbours = np.mean([np.sum(lit @ pattern == k - 1) for pattern in lit])

    gamma = snr * remo.subcarriers / k
    known = gamma * (1 - error)
    of_index = known / (2 + gamma * error)
    index_errors = neighbours * (
        (1 + of_index / 2) ** -2 / 12 + (1 + 2 * of_index / 3) ** -2 / 4
    )
    of_symbol = known * np.sin(np.pi / 2**remo.symbol_bits) ** 2 / (1 + gamma * error)
    symbol_errors = (1 + of_symbol) ** -k / 6 + (1 + 4 * of_symbol / 3) ** -k / 2
    wrong_bits = remo.pattern_bits * index_errors / 2 + symbol_errors
    return {
        "index_error_rate": index_errors,
        "ser": (index_errors + symbol_errors) / 2,
        "ber": wrong_bits / remo.bits_per_subblock,
        "sampled": False,
    }
