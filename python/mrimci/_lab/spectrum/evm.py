# SPDX-License-Identifier: GPL-3.0-or-later
"""The data-aided error vector magnitude of received frames."""

import functools
import math
from typing import Any, Iterable, NamedTuple, Optional

import numpy as np

from ..._schemes import scheme


class Evm(NamedTuple):
    db: Optional[float]
    frames: int  # that it is of


def evm_of(frames: Iterable[Any]) -> Evm:
    """The mean over frames of Σ|y - h x|² / Σ|h x|², where x is known to have been sent.

    Dividing y by h instead would let one faded carrier decide the figure.
    """
    scheme_named = functools.cache(scheme)
    total, count = 0.0, 0
    for frame in frames:
        if frame.y is None or frame.sent_bits is None or frame.interrupted:
            continue
        ideal = frame.h * scheme_named(frame.scheme).modulate(frame.sent_bits)
        total += float(np.sum(abs(frame.y - ideal) ** 2) / np.sum(abs(ideal) ** 2))
        count += 1
    return Evm(10 * math.log10(max(total / count, 1e-30)) if count else None, count)
