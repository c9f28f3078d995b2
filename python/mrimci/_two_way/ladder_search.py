# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the SNR that each rung needs, through the real transmitter and receiver."""

from typing import Any

import numpy as np
from scipy.signal import fftconvolve

from .. import _native

_FRAMES = 100
_FADING_TAPS = 10


def threshold_db(settings: Any, taps: int) -> float:
    """The SNR at which half of the full frames arrive.

    A staircase: down after a frame that arrives, and up after one that does not, in
    shrinking steps (Robbins and Monro). Several taps are drawn anew for each frame, and
    scaled to unit gain on the carriers, as a station adapts to the SNR that it has.
    """
    (rung,) = _native.describe_ladder([settings])
    transmitter, receiver = _native.link_transmitter(settings), _native.link_receiver(
        settings
    )
    rng = np.random.default_rng(1)
    band = np.linspace(-13 / 32, 13 / 32, 104)
    snr_db, visited = rung["threshold_db"] + (taps > 1), []
    for number in range(_FRAMES):
        payload = rng.bytes(rung["payload_bytes"])
        paths = rng.normal(size=2 * taps).view(complex)
        response = np.exp(-2j * np.pi * np.outer(band, range(taps))) @ paths
        paths /= np.sqrt(np.mean(abs(response) ** 2))
        signal = fftconvolve(np.pad(transmitter.write(payload, number)[0], 500), paths)
        noise = rng.standard_normal(2 * len(signal), np.float32).view(np.complex64)
        signal += _native.noise_voltage(snr_db, settings) * np.sqrt(0.5) * noise
        frames = receiver.push(signal.astype(np.complex64)) + receiver.flush()
        arrived = any(frame["status"] == "ok" for frame in frames)
        visited.append(snr_db)
        snr_db += (-1 if arrived else 1) * max(0.08, 1.5 / (number + 1) ** 0.8)
    return float(np.mean(visited[_FRAMES // 3 :]))


def candidates() -> list[Any]:
    """For each size of QAM and MRIM, the rates at which it may be the best."""
    rates = {
        ("ofdm:M=4", "olc"): (
            0.1,
            0.14,
            0.2,
            0.25,
            0.3,
            0.36,
            0.42,
            0.5,
            0.58,
            0.66,
            0.75,
        ),
        ("ofdm:M=16", "olc"): (0.25, 0.33, 0.38, 0.44, 0.5, 0.57, 0.64, 0.72, 0.8),
        ("ofdm:M=64", "olc"): (0.48, 0.54, 0.6, 0.66, 0.73, 0.8, 0.87),
        ("ofdm:M=256", "olc"): (0.6, 0.65, 0.7, 0.76, 0.82, 0.88, 0.94),
        ("mrim:n=4,k=3,M=4,W=2", "tlc"): (0.3, 0.42, 0.5, 0.58, 0.66),
        ("mrim:n=4,k=3,M=16,W=2", "tlc"): (0.43, 0.57, 0.73),
        ("mrim:n=4,k=2,M=4,W=2", "tlc"): (0.4, 0.56),
    }
    return [
        _native.link_settings(scheme, f"{code}:rate={rate}")
        for (scheme, code), values in rates.items()
        for rate in values
    ]


def ladder() -> list[dict[str, Any]]:
    """The default rungs and their rivals, by rate."""
    defaults = _native.default_ladder()
    names = [(rung["scheme"], rung["code"]) for rung in _native.describe_ladder(defaults)]
    table = {}
    for settings in [*defaults, *candidates()]:
        (rung,) = _native.describe_ladder([settings])
        if (name := (rung["scheme"], rung["code"])) not in table:
            table[name] = {
                "rung": names.index(name) if name in names else None,
                "scheme": rung["scheme"],
                "code": rung["code"],
                "bits_per_sample": 8 * rung["payload_bytes"] / rung["frame_samples"],
                "white_noise_db": round(threshold_db(settings, 1), 1),
                "ten_taps_db": round(threshold_db(settings, _FADING_TAPS), 1),
            }
    return sorted(table.values(), key=lambda row: row["bits_per_sample"])
