# SPDX-License-Identifier: GPL-3.0-or-later
"""Holds a paper's claims against measured curves."""

import math
from typing import Any, Optional

from .reproduction import Description
from .series import Series

Row = dict[str, Any]


def _allowed(claim: Description) -> tuple[str, float, float]:
    """How the claim reads, and the range in which it holds."""
    if "about" in claim:
        slack = max(0.5, 0.1 * claim["about"])
        return f"about {claim['about']:g}", claim["about"] - slack, claim["about"] + slack
    if "at_least" in claim:
        return f"over {claim['at_least']:g}", claim["at_least"], math.inf
    if "at_most" in claim:
        return f"under {claim['at_most']:g}", -math.inf, claim["at_most"]
    low, high = claim["between"]
    return f"{low:g} to {high:g}", low, high


def _measure(
    claim: Description, curves: dict[str, Series]
) -> tuple[Optional[float], bool]:
    """The value, and whether it is only a lower limit."""
    if "value" in claim:
        return curves[claim["value"]].at(claim["at"]), False
    if "needs" in claim:
        return curves[claim["needs"]].crossing(claim["at"]), False
    winner, loser = (curves[label] for label in claim["gain"])
    sooner, later = winner.crossing(claim["at"]), loser.crossing(claim["at"])
    if (
        sooner is not None
        and later is None
        and loser.y
        and not loser.bounds
        and min(loser.y) > claim["at"]
    ):
        return loser.x[-1] - sooner, True
    return None if sooner is None or later is None else later - sooner, False


def check(name: str, figure: Description, lines: list[Series]) -> list[Row]:
    curves = {line.label: line for line in lines if line.like is None}
    rows = []
    for claim in figure.get("claims", []) + figure.get("figures_of_note", []):
        value, is_limit = _measure(claim, curves)
        unit = "" if "value" in claim else " dB"
        row = {
            "figure": name,
            "claim": claim["text"],
            "measured": value,
            "lower_limit": is_limit,
            "unit": unit.strip(),
            "paper": "",
            "holds": "",
        }
        if claim in figure.get("claims", []):
            words, low, high = _allowed(claim)
            unknown = value is None or (
                is_limit and value <= high and not (value >= low and high == math.inf)
            )
            verdict = "yes" if value is not None and low <= value <= high else "no"
            row.update(paper=words + unit, holds="not reached" if unknown else verdict)
        rows.append(row)
    return rows


def as_markdown(rows: list[Row]) -> str:
    lines = [
        "| figure | claim | paper | measured | holds |",
        "| --- | --- | --- | --- | --- |",
    ]
    for row in rows:
        value = row["measured"]
        digits = 2 if row["unit"] else 3
        measured = (
            ""
            if value is None
            else f"{'over ' * row['lower_limit']}{value:.{digits}f} {row['unit']}".strip()
        )
        lines.append(
            f"| {row['figure']} | {row['claim']} | {row['paper']} | {measured} |"
            f" {row['holds']} |"
        )
    return "\n".join(lines)
