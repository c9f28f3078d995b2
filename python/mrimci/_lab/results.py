# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files, and the error rates that follow from a point's counts."""

import json
import math
from pathlib import Path
from typing import Any, Optional

import numpy as np

from .. import _native
from .._checks import Array
from .._files.output import is_standard_output, replace_file

FORMAT = "mrimci-results"
VERSION = 1

Point = dict[str, Any]
Results = dict[str, Any]

CURVE_KEYS = ("scheme", "code", "channel", "csi", "detector", "iterations", "carriers")
RATES = (
    "ber",
    "fer",
    "ser",
    "index_error_rate",
    "ber_raw",
    "ber_pattern",
    "ber_mode",
    "ber_symbol",
)
_LARGEST_FILE = 1 << 28


def new_results(seed: int) -> Results:
    return {
        "format": FORMAT,
        "version": VERSION,
        "mrimci": _native.version,
        "seed": seed,
        "points": [],
    }


def load(path: Path) -> Results:
    with open(path, "rb") as file:
        content = file.read(_LARGEST_FILE)
    try:
        results = json.loads(content)
    except (ValueError, RecursionError):
        results = None
    if not isinstance(results, dict) or results.get("format") != FORMAT:
        raise ValueError(f"{path} is not a result file; allowed: JSON from mrimci ber")
    if results.get("version") != VERSION:
        raise ValueError(
            f"{path} has format version {results.get('version')}; allowed: {VERSION}"
        )
    numbers = ("snr_db", "ebn0_db", "batches", *_native.count_names)
    points = results.get("points")
    if not isinstance(results.get("seed"), int) or not isinstance(points, list):
        raise ValueError(f"{path} is damaged: it lacks its seed or its points")
    for number, point in enumerate(points, 1):
        for key in (*CURVE_KEYS, "identity", "ber", "fer", "ser", *numbers):
            if not isinstance(point, dict) or key not in point:
                raise ValueError(f"{path} is damaged: point {number} lacks {key}")
            if key in numbers and not isinstance(point[key], (int, float)):
                raise ValueError(
                    f"{path} is damaged: {key} of point {number} is no number"
                )
    try:
        for table in results.get("codebooks", {}).values():
            codewords(table)
            int(table["index_bits"])
    except (AttributeError, KeyError, TypeError, ValueError):
        raise ValueError(f"{path} is damaged: a codebook is no table") from None
    return results


def mark_older_points(results: Results) -> None:
    """Version 1.0 had another LDPC decoder and receiver, whose counts must not be mixed
    with today's."""
    if str(results.get("mrimci")).startswith("1.0."):
        for point in results["points"]:
            if point.get("layers") or str(point["channel"]).startswith("link"):
                point["older_version"] = True
    results["mrimci"] = _native.version


def start_anew(results: Results, point: Point) -> None:
    """Sets the point's counts to zero, and keeps the old ones under "superseded"."""
    results.setdefault("superseded", []).append(dict(point))
    del point["older_version"]
    point.update(dict.fromkeys(["batches", *_native.count_names], 0))


def is_result_file(path: Path) -> bool:
    """Of any version, and even if damaged."""
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        return f'"{FORMAT}"'.encode() in file.read(_LARGEST_FILE)


def check_new_name(path: Path) -> None:
    if is_standard_output(path):
        raise ValueError(
            f"{path} cannot be read again; allowed: a file, or --json to print results"
        )
    if path.suffix.lower() in (".csv", ".png", ".svg", ".pdf", ".mat", ".npy"):
        raise ValueError(
            f"{path} would hold JSON; allowed: a name such as {path.stem}.json. --csv"
            " and --mat export results, and mrimci plot draws them"
        )


def save(results: Results, path: Path) -> None:
    replace_file(path, (json.dumps(results, indent=1) + "\n").encode())


def codewords(table: dict[str, Any]) -> Array:
    """Of one of a result's "codebooks"."""
    return np.array(table["real"], float) + 1j * np.array(table["imag"], float)


def update_rates(point: Point, burst: float) -> None:
    """A rate with no errors is its upper confidence limit, and is listed in "bounds"."""
    point["bounds"] = []
    received = point["frames"] - point["frames_lost"]
    errors = point["bit_errors"]
    # Every count of errors is taken to come in bursts as long as those of the bits.
    run = point["squared_errors"] / errors if errors else burst

    def rate(
        name: str, wrong: int, trials: int, squares: float, frames: int, length: float
    ) -> tuple[float, float]:
        low, high = _native.confidence_interval(wrong, trials, squares, frames, length)
        point[name] = (wrong / trials or high) if trials else None
        if trials and not wrong:
            point["bounds"].append(name)
        return low, high

    point["ber_low"], point["ber_high"] = rate(
        "ber", errors, point["bits"], point["squared_errors"], received, burst
    )
    wrong, frames = point["frame_errors"], point["frames"]
    point["fer_low"], point["fer_high"] = rate("fer", wrong, frames, wrong, frames, 1)

    kinds = ("pattern", "mode", "symbol")
    indices = point["subblocks"] if point["pattern_bits"] + point["mode_bits"] else 0
    others = {
        "ser": (
            point["index_errors"] + point["symbol_errors"],
            indices + point["symbols"],
        ),
        "index_error_rate": (point["index_errors"], indices),
        "ber_raw": (
            sum(point[f"{kind}_bit_errors"] for kind in kinds),
            sum(point[f"{kind}_bits"] for kind in kinds),
        ),
        **{
            f"ber_{kind}": (point[f"{kind}_bit_errors"], point[f"{kind}_bits"])
            for kind in kinds
        },
    }
    for name, (wrong, trials) in others.items():
        rate(name, wrong, trials, 0, received, 1 if point["layers"] else run)


def curve_of(point: Point) -> tuple[Any, ...]:
    """Equal for the points of one curve."""
    return *(point[name] for name in (*CURVE_KEYS, "identity")), point.get("channel_id")


def curves(points: list[Point]) -> list[list[Point]]:
    """The points that share their settings, by rising SNR."""
    grouped: dict[tuple[Any, ...], list[Point]] = {}
    for point in points:
        grouped.setdefault(curve_of(point), []).append(point)
    return [
        sorted(curve, key=lambda point: point["snr_db"]) for curve in grouped.values()
    ]


def crossing(x: list[float], y: list[float], level: float) -> Optional[float]:
    """Where a falling curve passes `level`, on straight lines through its logarithm."""
    for x0, y0, x1, y1 in zip(x, y, x[1:], y[1:]):
        if y0 >= level > y1 > 0:
            return x0 + (x1 - x0) * math.log(y0 / level) / math.log(y0 / y1)
    return None
