# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the spectrum against its mask, beside the CCDF of the power."""

from pathlib import Path
from typing import Any

import numpy as np

from ..plots import COLOURS, drawing
from .analyser import Analyser
from .masks import Mask

_LOWEST_DBR = -100


def draw(path: Path, analysers: dict[str, Analyser], mask: Mask) -> None:
    """The keys are the curves' labels."""
    with drawing(path, 9.6, 4.0) as figure:
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        _draw_spectra(left, analysers, mask)
        _draw_peaks(right, analysers)
        for axes in left, right:
            axes.grid(color="0.85")
            axes.legend(loc="upper right", fontsize=8.5)


def _plain(label: str) -> str:
    """matplotlib hides a label that starts with _, and takes $ for a formula."""
    return " " * label.startswith("_") + label.replace("$", r"\$")


def _draw_spectra(axes: Any, analysers: dict[str, Analyser], mask: Mask) -> None:
    rate = next(iter(analysers.values())).link_rate
    unit, hertz = ("MHz", 1e6) if rate >= 1e6 else ("kHz", 1e3)
    lowest, reach = min(mask.limits), 0.0
    for (label, analyser), colour in zip(analysers.items(), COLOURS):
        density = analyser.density()
        x, y = density.frequencies * rate / hertz, density.dbr()
        axes.plot(x, y, color=colour, linewidth=0.9, label=_plain(label))
        lowest, reach = min(lowest, y.min()), max(reach, abs(density.frequencies).max())
    offsets = np.linspace(-reach, reach, 4001)
    label = _plain(f"mask {mask.name}")
    axes.plot(offsets * rate / hertz, mask.at(offsets), "k--", linewidth=1, label=label)
    axes.set(
        xlabel=f"Offset from the centre ({unit})",
        ylabel="Power spectral density (dBr)",
        xlim=(-reach * rate / hertz, reach * rate / hertz),
        ylim=(max(lowest, _LOWEST_DBR) - 5, None),
    )


def _draw_peaks(axes: Any, analysers: dict[str, Analyser]) -> None:
    for (label, analyser), colour in zip(analysers.items(), COLOURS):
        if ccdf := analyser.ccdf():
            shown = (ccdf.levels_db >= -0.1) & (ccdf.levels_db <= ccdf.peak_db())
            x, y = ccdf.levels_db[shown], np.maximum(ccdf.shares[shown], 1e-9)
            axes.plot(x, y, color=colour, linewidth=1.3, label=_plain(label))
    levels = np.linspace(0, 12, 100)
    gaussian = np.exp(-(10 ** (levels / 10)))
    axes.plot(levels, gaussian, "k--", linewidth=1, label="Gaussian noise")
    axes.set(
        xlabel="Power above the mean (dB)",
        ylabel="Share of samples above (CCDF)",
        yscale="log",
        xlim=(0, None),
        ylim=(1e-6, 1),
    )
