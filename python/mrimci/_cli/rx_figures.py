# SPDX-License-Identifier: GPL-3.0-or-later
"""The error rates that mrimci rx gives, from a radio and from a capture alike."""

from typing import Any

_COUNTS = "bits", "bit_errors", "bits_lost", "frames_interrupted", "frames_not_test"
_RATES = (
    "ber ber_low ber_high ber_all ber_raw ber_pattern ber_mode ber_symbol fer snr_db"
    " goodput"
).split()


def totals_of(figures: dict[str, float]) -> dict[str, Any]:
    """Takes a BER monitor's."""
    return {
        **{key: int(figures[key]) for key in _COUNTS},
        **{key: figures[key] for key in _RATES},
    }


def line_of(figures: dict[str, float]) -> dict[str, Any]:
    """ber_all shows where the lost frames put it outside the interval of ber."""
    is_within = figures["ber_low"] <= figures["ber_all"] <= figures["ber_high"]
    shown = {
        "ber": True,
        "ber_all": figures["bits_lost"] and not is_within,
        "ber_raw": figures["frames_not_test"],
        "fer": True,
        "snr_db": True,
    }
    line: dict[str, Any] = {key: figures[key] for key in shown if shown[key]}
    if figures["frames_interrupted"]:
        line["frames_interrupted"] = int(figures["frames_interrupted"])
    return line


def is_flawless(counts: dict[str, int]) -> bool:
    """Takes a receiver's."""
    spoilt = counts["frames_bad"] + counts["frames_lost"] + counts["frames_other"]
    return counts["frames_ok"] > 0 and not spoilt
