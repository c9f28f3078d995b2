# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrum and the peaks of one stream of samples, in bounded memory."""

from typing import Optional

import numpy as np

from ..._checks import Array
from .density import Density, Welch
from .masks import Mask
from .peaks import Ccdf, PowerHistogram

# The share of each channel over which the ACLR is measured, as in LTE (3GPP TS 36.104).
ACLR_WIDTH = 0.9
SKIRT_OFFSET = 0.47
PAPR_SHARE = 1e-4

_PIECE = 1 << 15


class Analyser:
    """`shift` is how far the capture's centre lies above the signal's, in Hz."""

    def __init__(self, capture_rate: float, link_rate: float, shift: float = 0) -> None:
        self.link_rate = link_rate
        self._welch = Welch(capture_rate / link_rate, shift / link_rate)
        self._powers = PowerHistogram(capture_rate / link_rate)
        self.damaged = 0  # samples that were NaN or infinite, and count as zero

    def push(self, samples: Array) -> None:
        for first in range(0, len(samples), _PIECE):
            piece = samples[first : first + _PIECE].astype(complex)
            damaged = ~np.isfinite(piece)
            self.damaged += int(damaged.sum())
            piece[damaged] = 0
            self._welch.push(piece)
            self._powers.push(piece)

    def density(self) -> Density:
        if not self._welch.segments:
            raise ValueError(
                f"is too short; allowed: {self._welch.length} samples or more"
            )
        density = self._welch.density()
        if not density.powers.any():
            raise ValueError("holds nothing but zeros")
        return density

    def ccdf(self) -> Optional[Ccdf]:
        return self._powers.ccdf()

    def figures(self, mask: Optional[Mask] = None) -> dict[str, Optional[float]]:
        """None where the capture is too narrow or too short to tell."""
        density, ccdf = self.density(), self.ccdf()
        lower, upper = (density.aclr_db(side, ACLR_WIDTH) for side in (-1, 1))
        return {
            "occupied_bandwidth": density.occupied_bandwidth() * self.link_rate,
            "aclr_db": None if lower is None or upper is None else min(lower, upper),
            "aclr_lower_db": lower,
            "aclr_upper_db": upper,
            "skirt_dbr": density.highest_beyond(SKIRT_OFFSET),
            "mask_margin_db": mask.margin_db(density) if mask else None,
            "papr_db": ccdf.level_at(PAPR_SHARE) if ccdf else None,
            "peak_papr_db": ccdf.peak_db() if ccdf else None,
        }
