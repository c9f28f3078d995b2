# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves from a BER monitor's log.

A row's totals mix all SNRs since the start. Its window does not, so the windows are
pooled by their SNR.
"""

import math
import statistics
from typing import Any

from .. import _native
from . import results
from .results import Point
from .series import Series, simulated
from .text_tables import Table

_COUNTS = [name for name in _native.count_names if name != "squared_errors"]
_NEEDED = "frames", "frame_errors", "frames_lost", "bits", "bit_errors", "snr_db"


def is_log(table: Table) -> bool:
    totals = {"seconds", "goodput", "frames_lost"} <= set(table.names)
    return totals or "window_snr_db" in table.names


def log_curves(table: Table, axis: str, metric: str) -> list[Series]:
    if not {f"window_{name}" for name in _NEEDED} <= set(table.names):
        raise ValueError(
            f"{table.path} is a log of running totals, which make no curve; allowed: with"
            " its window_ columns. mrimci measure makes curves"
        )
    if axis != "snr_db":
        raise ValueError(
            f"{table.path} is a log, which has only SNRs; allowed: --axis snr"
        )
    pools: dict[str, dict[int, list[Point]]] = {}
    for label, window in _windows(table):
        by_snr = pools.setdefault(label, {})
        by_snr.setdefault(round(window["snr_db"]), []).append(window)
    table.notes.append("a log: its windows are pooled by SNR, in steps of 1 dB")
    lines = []
    for label, by_snr in pools.items():
        points = [_pooled(by_snr[step]) for step in sorted(by_snr)]
        lines.append(simulated(label.replace("$", r"\$"), points, axis, metric))
        lines[-1].measured = True
    return lines


def _windows(table: Table) -> list[tuple[str, Point]]:
    """Those that have frames, and share none with the one before."""

    def column(name: str, read: Any) -> list[Any]:
        found = name in table.names
        return read(table.names.index(name)) if found else [None] * len(table.rows)

    keys = [*_COUNTS, "snr_db", "ber_low", "ber_high"]
    values = zip(*(column(f"window_{key}", table.numbers) for key in keys))
    names = zip(column("scheme", table.texts), column("code", table.texts))
    taken: dict[str, float] = {}
    windows = []
    for row, (scheme, code), total in zip(values, names, column("frames", table.numbers)):
        window = dict(zip(keys, row))
        if window["snr_db"] is None or not window["frames"]:
            continue
        words = [scheme, code if code != "none" else None, f"({table.path.name})"]
        label = "  ".join(filter(None, words))
        if (
            total is None
            or not 0 <= total - taken.get(label, -math.inf) < window["frames"]
        ):
            taken[label] = total or 0
            windows.append((label, window))
    return windows


def _pooled(windows: list[Point]) -> Point:
    point: Point = {name: sum(each[name] or 0 for each in windows) for name in _COUNTS}
    point["snr_db"] = 10 * math.log10(
        statistics.fmean(10 ** (each["snr_db"] / 10) for each in windows)
    )
    received = point["frames"] - point["frames_lost"] - point["frames_interrupted"]
    frame_bits = point["bits"] / max(received, 1)
    point["bits_lost"] = point["bits_lost"] or point["frames_lost"] * frame_bits
    # A log does not say how the errors fell into frames. Alike in all that had any is
    # the least that they can have varied; the windows' own intervals may say more.
    failed = point["frame_errors"] - point["frames_lost"] - point["frames_interrupted"]
    point["squared_errors"] = point["bit_errors"] ** 2 / max(failed, 1)
    point["layers"] = []
    results.update_rates(point, 1)
    if point["bit_errors"]:
        _widen(point, windows)
    return point


def _widen(point: Point, windows: list[Point]) -> None:
    """The margins of independent windows add as powers."""
    scored = [each for each in windows if each["bits"]]
    for key, sign, wider in ("ber_low", -1, min), ("ber_high", 1, max):
        margins = (
            (each[key] or 0) * each["bits"] - each["bit_errors"]
            for each in scored
            if each["bit_errors"] and each[key] is not None
        )
        end = (point["bit_errors"] + sign * math.hypot(*margins)) / point["bits"]
        point[key] = wider(point[key], max(end, 0))
