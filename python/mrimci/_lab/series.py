# SPDX-License-Identifier: GPL-3.0-or-later
"""One line of a plot, from simulated or measured points, or from theory."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Optional

import numpy as np

from .. import _native, theory
from .._schemes import codebook
from .results import (
    CURVE_KEYS,
    SETUP_KEYS,
    Point,
    codewords,
    crossing,
    losses_matter,
    swept_key,
)

THEORIES = ("bound", "closed-form", "capacity")


class Loss(NamedTuple):
    """A point at which the lost frames matter."""

    x: float
    ber_all: float
    share: Optional[float]  # of the frames


@dataclass
class Series:
    label: str
    x: list[float]
    y: list[float]
    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)
    # The upper limits of points that had no errors.
    bounds: list[tuple[float, float]] = field(default_factory=list)
    like: Optional[str] = None  # a line of theory takes the colour of this label
    markers: bool = True
    losses: list[Loss] = field(default_factory=list)
    measured: bool = False
    twin: Optional[str] = None  # a measured line takes the colour of this label
    # Points at which the radio's own noise or distortion mattered.
    limited: list[tuple[float, float]] = field(default_factory=list)

    def is_empty(self) -> bool:
        return not (self.x or self.bounds or self.losses)

    def crossing(self, level: float) -> Optional[float]:
        return crossing(self.x, self.y, level)

    def at(self, x: float) -> Optional[float]:
        inside = self.x and self.x[0] <= x <= self.x[-1]
        return float(np.interp(x, self.x, self.y)) if inside else None


def _shortened(name: str) -> str:
    """Long names hold paths or lists of points, and differ most often at their ends."""
    return name if len(name) <= 56 else f"{name[:27]}…{name[-28:]}"


def labels_for(curves: list[list[Point]]) -> list[str]:
    """The scheme, and whichever settings tell the curves apart."""
    firsts = [curve[0] for curve in curves]

    def label(point: Point) -> str:
        # A code brings its own frame size, which so needs no mention.
        alike = [other for other in firsts if is_measured(other) == is_measured(point)]
        peers = [other for other in alike if other["code"] == point["code"]]
        words = [_shortened(point["scheme"])]
        words += [point["code"]] * (point["code"] != "none")
        if any(
            other["scheme"] == point["scheme"] and other["identity"] != point["identity"]
            for other in peers
        ):
            words.append(point["identity"].partition(":")[2][:11])
        for key in CURVE_KEYS[2:]:
            others = peers if key == "carriers" else alike
            if point[key] and any(other[key] != point[key] for other in others):
                words.append(
                    point[key] if isinstance(point[key], str) else f"{key}={point[key]}"
                )
        if any(
            other["channel"] == point["channel"]
            and other.get("channel_id") != point.get("channel_id")
            for other in alike
        ):
            words.append(f"file id={str(point.get('channel_id'))[:8]}")
        if is_measured(point):
            words.append("measured")
            words += [
                f"{key}={_shortened(str(point[key]))}"
                for key in SETUP_KEYS
                if key != swept_key(point)
                and point.get(key) is not None
                and any(other.get(key) != point[key] for other in alike)
            ]
        return "  ".join(words).replace("$", r"\$")

    return [label(point) for point in firsts]


def is_measured(point: Point) -> bool:
    return bool(point.get("sweep"))


def simulated_twin(point: Point, firsts: list[Point]) -> Optional[int]:
    """Which of these curves is the simulation nearest to a measured one."""

    def settings(other: Point) -> set[str]:
        return set(re.split("[:,]", str(other["channel"]).replace("awgn", "L=0")))

    def likeness(number: int) -> tuple[int, bool]:
        other = firsts[number]
        return len(settings(other) & settings(point)), other["csi"] == point["csi"]

    twins = [
        number
        for number, other in enumerate(firsts)
        if not is_measured(other)
        and (other["identity"], other["code"]) == (point["identity"], point["code"])
    ]
    return max(twins, key=likeness) if twins and is_measured(point) else None


def simulated(label: str, curve: list[Point], axis: str, metric: str) -> Series:
    """Of the points of a result file, measured ones too."""
    placed = [point for point in curve if point.get(axis) is not None]
    known = [point for point in placed if point.get(metric) is not None]
    seen = [point for point in known if metric not in point["bounds"]]
    return Series(
        label,
        [point[axis] for point in seen],
        [point[metric] for point in seen],
        [point.get(f"{metric}_low", point[metric]) for point in seen],
        [point.get(f"{metric}_high", point[metric]) for point in seen],
        [(point[axis], point[metric]) for point in known if metric in point["bounds"]],
        losses=[
            Loss(point[axis], point["ber_all"], point["frames_lost"] / point["frames"])
            for point in placed
            if metric == "ber" and losses_matter(point)
        ],
        measured=is_measured(curve[0]),
        limited=[
            (point[axis], point[metric])
            for point in known
            if point.get("limited_by_radio")
        ],
    )


def _capacity_limit(label: str, spec: str, point: Point, axis: str) -> Series:
    """An upright line where the BICM capacity reaches the code's rate."""
    layers = "two_layers" if len(point["layers"]) == 2 else "one_layer"
    snr_db = np.arange(-20, 40, 1.0)
    capacity = theory.bicm_capacity(spec, snr_db, 5000)[layers]
    limit = np.interp(point["efficiency"], np.maximum.accumulate(capacity), snr_db)
    x = float(limit) + point[axis] - point["snr_db"]
    return Series("BICM limit (sampled)", [x, x], [1e-20, 1], like=label, markers=False)


def _scheme_of(point: Point, codebooks: dict[str, Any]) -> str:
    """The scheme as it was simulated, whatever has become of a codebook's file."""
    spec = point["scheme"]
    if table := codebooks.get(point["identity"]):
        return codebook(codewords(table), table["index_bits"]).name
    if (
        not _native.is_space_time(spec)
        and _native.scheme_identity(spec) != point["identity"]
    ):
        raise ValueError("its table has changed since the simulation")
    return spec


def predicted(
    kind: str,
    label: str,
    curve: list[Point],
    axis: str,
    metric: str,
    codebooks: Optional[dict[str, Any]] = None,
) -> Series:
    """Raises ValueError if that theory does not cover the curve."""
    first = curve[0]
    if is_measured(first):
        raise ValueError("it is drawn beside simulations, not measurements")
    if first["channel"].split(":")[0] not in ("iid", "taps", "mimo"):
        raise ValueError("theory covers independent Rayleigh fading")
    if (first["code"] == "none") == (kind == "capacity"):
        raise ValueError(f"it does not apply to the code {first['code']}")
    spec = _scheme_of(first, codebooks or {})
    # A space-time scheme counts its own antennas.
    given = re.search(r"\bnr=(\d+)", first["channel"])
    antennas = int(given[1]) if given and not _native.is_space_time(spec) else 1
    if antennas > 1 and kind != "bound":
        raise ValueError("it covers one receive antenna")
    if kind == "capacity":
        return _capacity_limit(label, spec, first, axis)
    snr_db = np.linspace(first["snr_db"], curve[-1]["snr_db"], 30)
    if kind == "bound":
        if first["csi"] != "perfect":
            raise ValueError("the union bound needs perfect channel knowledge")
        values = theory.union_bound(spec, snr_db, nr=antennas)
        for part in "pattern", "mode", "symbol":
            if first[f"{part}_bits"]:
                values[f"ber_{part}"] = (
                    values[part] * first["bits"] / first[f"{part}_bits"]
                )
        name = "union bound (sampled)" if values["sampled"] else "union bound"
    else:
        values = theory.remo_closed_form(spec, snr_db, first["csi"])
        name = "closed form"
    if metric not in values:
        raise ValueError(f"the {name} gives no {metric}")
    x = snr_db + first[axis] - first["snr_db"]
    return Series(name, x.tolist(), values[metric].tolist(), like=label, markers=False)
