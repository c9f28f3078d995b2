# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts what the link's functions share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import Array


def as_settings(settings: Any) -> Any:
    is_ready = isinstance(settings, _native.link_settings)
    return settings if is_ready else _native.link_settings(settings)


def checked_samples(samples: ArrayLike) -> Array:
    """Not yet converted, since a file that is mapped to memory may be long."""
    array = np.asarray(samples)
    if array.dtype.kind != "c":
        raise TypeError(f"samples has dtype {array.dtype}; allowed: complex numbers")
    if array.ndim != 1 and (array.ndim != 2 or not 1 <= len(array) <= 4):
        raise ValueError(
            f"samples has shape {array.shape}; allowed: (samples,), or (rows, samples)"
            " for up to 4 ports or antennas"
        )
    return array
