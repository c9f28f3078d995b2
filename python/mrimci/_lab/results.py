# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files, and the error rates that follow from a point's counts."""

import json
import math
import re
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
# What tells measured curves apart, besides. "sweep" names the key that was swept.
SETUP_KEYS = (
    "sweep",
    "device",
    "rate",
    "freq",
    "tx_gain",
    "rx_gain",
    "link",
    "capture",
)
RATES = (
    "ber",
    "ber_all",
    "fer",
    "ser",
    "index_error_rate",
    "ber_raw",
    "ber_pattern",
    "ber_mode",
    "ber_symbol",
)
# Release 1.1 and earlier did not keep these.
_LATER_COUNTS = ("frames_interrupted", "bits_lost")
_MAX_FILE_BYTES = 1 << 28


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
        content = file.read(_MAX_FILE_BYTES)
    try:
        results = json.loads(content)
    except json.JSONDecodeError as error:
        if content.lstrip().startswith(b"{"):
            raise ValueError(
                f"{path}, line {error.lineno}, column {error.colno} is not valid JSON:"
                f" {error.msg}"
            ) from None
        results = None
    except (ValueError, RecursionError):
        results = None
    if not isinstance(results, dict) or results.get("format") != FORMAT:
        raise ValueError(
            f"{path} is not a result file; allowed: JSON from mrimci ber or measure"
        )
    if results.get("version") != VERSION:
        raise ValueError(
            f"{path} has format version {results.get('version')}; allowed: {VERSION}"
        )
    points = results.get("points")
    if not isinstance(results.get("seed"), int) or not isinstance(points, list):
        raise ValueError(f"{path} is damaged: it lacks its seed or its points")
    for number, point in enumerate(points, 1):
        _check_point(point, f"{path} is damaged: point {number}")
        add_later_figures(point)
    try:
        for table in results.get("codebooks", {}).values():
            codewords(table)
            int(table["index_bits"])
    except (AttributeError, KeyError, TypeError, ValueError):
        raise ValueError(f"{path} is damaged: a codebook is no table") from None
    return results


def _check_point(point: Any, name: str) -> None:
    counts = [key for key in _native.count_names if key not in _LATER_COUNTS]
    for key in (*CURVE_KEYS, "identity", "ber", "fer", "ser", "snr_db", "ebn0_db"):
        if not isinstance(point, dict) or key not in point:
            raise ValueError(f"{name} lacks {key}")
    if point.get("sweep") not in (None, "snr_db", "tx_gain"):
        raise ValueError(f"{name} has an unknown sweep")
    # A gain at which no frame arrived has no SNR.
    unheard = swept_key(point) == "tx_gain" and point["snr_db"] is None
    levels = [swept_key(point), *(() if unheard else ("snr_db", "ebn0_db"))]
    later = [key for key in _LATER_COUNTS if key in point]
    for key in (*levels, "batches", *counts, *later):
        if key not in point:
            raise ValueError(f"{name} lacks {key}")
        if not isinstance(point[key], (int, float)):
            raise ValueError(f"{name} has a {key} that is no number")


def add_later_figures(point: Point) -> None:
    """Works out those that an earlier release did not store, or leaves them unknown."""
    payload = re.search(r"\bbytes=(\d+)", str(point["channel"]))
    if point.get("bits_lost") is not None or (point["frames_lost"] and not payload):
        return
    # Those releases only simulated, and a simulated sender never pauses.
    point["frames_interrupted"] = 0
    point["bits_lost"] = point["frames_lost"] * 8 * (int(payload[1]) if payload else 0)
    _update_ber_all(point)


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
        return f'"{FORMAT}"'.encode() in file.read(_MAX_FILE_BYTES)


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
    received = point["frames"] - point["frames_lost"] - point["frames_interrupted"]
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
    _update_ber_all(point)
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


def _update_ber_all(point: Point) -> None:
    """Half the bits of each lost frame count as wrong."""
    if not point["bits_lost"]:
        for end in "", "_low", "_high":
            point[f"ber_all{end}"] = point.get(f"ber{end}")
        if "ber" in point.get("bounds", []):
            point["bounds"].append("ber_all")
        return
    guessed = point["bits_lost"] / 2
    wrong, bits = point["bit_errors"] + guessed, point["bits"] + point["bits_lost"]
    squares = point["squared_errors"] + guessed**2 / max(point["frames_lost"], 1)
    frames = point["frames"] - point["frames_interrupted"]
    point["ber_all"] = wrong / bits
    point["ber_all_low"], point["ber_all_high"] = _native.confidence_interval(
        wrong, bits, squares, frames, 1
    )


def losses_matter(point: Point) -> bool:
    """Whether ber_all lies outside the interval of ber, which alone would flatter."""
    if not point.get("bits_lost"):
        return False
    low, high = point.get("ber_low") or 0, point.get("ber_high") or 0
    return point.get("ber") is None or not low <= point["ber_all"] <= high


def share_done(point: Point, errors: Optional[int], max_bits: float) -> float:
    """A point ends at `errors` bit errors, or frame errors if coded, or at `max_bits`."""
    coded = bool(point["layers"])
    found = point["frame_errors" if coded else "bit_errors"]
    wanted = errors or (100 if coded else 1000)
    # A link that loses every frame never counts a bit.
    return max(found / wanted, point["frames_lost"] / wanted, point["bits"] / max_bits)


def swept_key(point: Point) -> str:
    return point.get("sweep") or "snr_db"


def curve_of(point: Point) -> tuple[Any, ...]:
    """Equal for the points of one curve."""
    keys = (*CURVE_KEYS, "identity", "channel_id", *SETUP_KEYS)
    return tuple(str(point.get(key)) for key in keys if key != swept_key(point))


def place_of(point: Point) -> tuple[Any, ...]:
    """Equal for two runs of one point."""
    return *curve_of(point), point[swept_key(point)]


def curves(points: list[Point]) -> list[list[Point]]:
    """The points that share their settings, by rising level."""
    grouped: dict[tuple[Any, ...], list[Point]] = {}
    for point in points:
        grouped.setdefault(curve_of(point), []).append(point)
    return [
        sorted(curve, key=lambda point: point[swept_key(point)])
        for curve in grouped.values()
    ]


def distinct(labels: list[str]) -> list[str]:
    """Numbers the labels that occur more than once."""
    numbered: list[str] = []
    for label in labels:
        count = int(labels.count(label) > 1)
        while count and f"{label} ({count})" in labels + numbered:
            count += 1
        numbered.append(f"{label} ({count})" if count else label)
    return numbered


def crossing(x: list[float], y: list[float], level: float) -> Optional[float]:
    """Where a falling curve passes `level`, on straight lines through its logarithm."""
    for x0, y0, x1, y1 in zip(x, y, x[1:], y[1:]):
        if y0 >= level > y1 > 0:
            return x0 + (x1 - x0) * math.log(y0 / level) / math.log(y0 / y1)
    return None
