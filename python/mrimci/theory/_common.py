# SPDX-License-Identifier: GPL-3.0-or-later
"""What the theory's functions share: their arguments, and random draws."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_reals, whole
from .._schemes import scheme


def linear_snr(snr_db: ArrayLike) -> Array:
    values = np.atleast_1d(as_reals("snr_db", snr_db))
    if values.ndim != 1 or not (np.abs(values) <= 200).all():
        raise ValueError(f"snr_db={snr_db!r} is impossible; allowed: -200 to 200")
    return 10 ** (values / 10)


def ofdm_scheme(spec: Any) -> scheme:
    made = scheme(spec)
    if not isinstance(made, scheme):
        raise ValueError(f"{made.name} is impossible here; allowed: OFDM schemes")
    return made


def sample_count(samples: int) -> int:
    return whole("samples", samples, 1, 10**7)


def random_bits(rng: np.random.Generator, *shape: int) -> Array:
    return rng.integers(0, 2, shape, dtype=np.uint8)


def gaussian(rng: np.random.Generator, *shape: int) -> Array:
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) * np.sqrt(0.5)
