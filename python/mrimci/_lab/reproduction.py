# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the descriptions in figures/ into curves."""

from pathlib import Path
from typing import Any, Optional

import numpy as np
import yaml

from .. import theory
from .._schemes import scheme
from . import results
from .series import Series, predicted, simulated
from .sweep import ber

Description = dict[str, Any]

DEPTHS = {"quick": 0.1, "normal": 1, "deep": 10}
_FILES = ("song", "luong", "choi", "yildirim", "guide")
_RUN_KEYS = ("code", "channel", "csi", "detector")


def descriptions() -> dict[str, Description]:
    """A key of a figure is a default for each of its curves."""
    figures = {}
    for name in _FILES:
        paper = yaml.safe_load(
            (Path(__file__).parent / f"figures/{name}.yaml").read_text()
        )
        usual = {
            "metric": "ber",
            "axis": "snr_db",
            "source": paper["source"],
            **paper["defaults"],
        }
        figures.update(
            {key: {**usual, **figure} for key, figure in paper["figures"].items()}
        )
    return figures


def select(wanted: list[str]) -> dict[str, Description]:
    figures = descriptions()
    for name in wanted:
        if name not in figures and name not in _FILES:
            raise ValueError(
                f"figure {name!r} is unknown; allowed: {', '.join([*_FILES, *figures])}"
            )
    return {
        name: figure
        for name, figure in figures.items()
        if not wanted or {name, name.split("-")[0]} & set(wanted)
    }


def curves_of(
    figure: Description, depth: float, output: Optional[Path] = None, **run: Any
) -> list[Series]:
    """`run` goes to ber(). Depth scales errors and budget, and lowers the floor."""
    lines = []
    for label, own in figure["curves"].items():
        curve = {**figure, **own}
        if curve["metric"] in ("rate", "share", "ccdf"):
            lines.append(_from_theory(label, curve, depth))
            continue
        found = _simulate(curve, depth, output=output, **run)
        if curve["axis"] == "efficiency":
            lines.append(_snr_needed(label, curve, found))
            continue
        lines.append(simulated(label, found[0], curve["axis"], curve["metric"]))
        if "theory" in curve:
            lines.append(
                predicted(
                    curve["theory"], label, found[0], curve["axis"], curve["metric"]
                )
            )
    return lines


def _levels(curve: Description) -> Any:
    first, step, last = curve["levels"]
    return np.arange(first, last + step / 2, step)


def _simulate(curve: Description, depth: float, **run: Any) -> list[list[results.Point]]:
    done = ber(
        curve["scheme"],
        **{"ebn0_db" if curve["axis"] == "ebn0_db" else "snr_db": _levels(curve)},
        **{key: curve[key] for key in _RUN_KEYS if key in curve},
        errors=int(curve.get("errors", 4000) * depth),
        max_bits=curve.get("max_bits", 2e8) * depth,
        floor=curve.get("needed_for") or curve["floor"] / max(depth, 1),
        **run,
    )
    return results.curves(done["points"])


def _snr_needed(
    label: str, curve: Description, found: list[list[results.Point]]
) -> Series:
    metric = curve["metric"]
    pairs = [
        (
            points[0]["efficiency"],
            results.crossing(
                [p["snr_db"] for p in points],
                [p[metric] for p in points],
                curve["needed_for"],
            ),
        )
        for points in found
    ]
    reached = sorted((x, y) for x, y in pairs if y is not None)
    return Series(label, [x for x, _ in reached], [y for _, y in reached])


def _from_theory(label: str, curve: Description, depth: float) -> Series:
    made = scheme(curve["scheme"])
    if curve["metric"] == "rate":
        x = _levels(curve)
        values = theory.achievable_rate(
            made, x + 10 * np.log10(made.efficiency), int(4000 * depth)
        )
        return Series(label, x.tolist(), values["rate"].tolist())
    if curve["metric"] == "share":
        values = theory.rank_distribution(made, int(500_000 * depth))
        return Series(label, values["rank"].tolist(), values["share"].tolist())
    values = theory.papr_distribution(made, samples=int(100_000 * depth))
    shown = (values["ccdf"] > 0) & (values["papr_db"] >= 5)
    return Series(
        label,
        values["papr_db"][shown].tolist(),
        values["ccdf"][shown].tolist(),
        markers=False,
    )
