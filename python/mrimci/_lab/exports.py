# SPDX-License-Identifier: GPL-3.0-or-later
"""Results for other programs: CSV for spreadsheets, and .mat for MATLAB and Octave."""

import csv
import io
from typing import Any

import numpy as np

from .results import (
    CURVE_KEYS,
    RATES,
    SETUP_KEYS,
    Point,
    Results,
    codewords,
    curves,
    swept_key,
)

_PER_CURVE = (*CURVE_KEYS, *SETUP_KEYS, "identity", "channel_id", "efficiency", "layers")


def _keys(points: list[Point]) -> list[str]:
    return list(dict.fromkeys(key for point in points for key in point))


def as_csv(results: Results) -> bytes:
    points = [{**point, "seed": results["seed"]} for point in results["points"]]
    text = io.StringIO()
    writer = csv.DictWriter(text, _keys(points), lineterminator="\n")
    writer.writeheader()
    writer.writerows(points)
    return text.getvalue().encode()


def as_mat(results: Results) -> bytes:
    """The struct array `curves`. What varies along a curve is a row vector."""
    import scipy.io  # It takes longer to load than most simulations take to start.

    keys = _keys(results["points"])
    found = [_curve_fields(results, curve, keys) for curve in curves(results["points"])]
    structs = np.array(
        [tuple(fields.values()) for fields in found],
        [(name, object) for name in (found[0] if found else ["scheme"])],
    )
    file = io.BytesIO()
    scipy.io.savemat(
        file,
        {"curves": structs, "seed": float(results["seed"]), "mrimci": results["mrimci"]},
    )
    return file.getvalue()


def _curve_fields(
    results: Results, curve: list[Point], keys: list[str]
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key in keys:
        if key in _PER_CURVE and key != swept_key(curve[0]):
            value = "" if curve[0].get(key) is None else curve[0][key]
            fields[key] = value if isinstance(value, str) else np.array(value, float)
        elif key != "bounds":
            fields[key] = np.array([point.get(key) for point in curve], float)
        if key in RATES:
            fields[f"{key}_is_bound"] = np.array(
                [key in point["bounds"] for point in curve]
            )
    table = results.get("codebooks", {}).get(curve[0]["identity"])
    fields["codebook"] = codewords(table) if table else np.empty(0)
    return fields
