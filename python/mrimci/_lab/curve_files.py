# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves in CSV files: our own export, or any table of levels and error rates."""

import re
from typing import NamedTuple, Optional

from .curve_columns import (
    MAX_RATE,
    Curve,
    columns_of,
    exact_rate,
    in_per_cent,
    without_unit,
)
from .results import CURVE_KEYS, RATES, Point, add_later_figures, swept_key
from .series import Loss, Series
from .text_tables import Table, is_upper_limit

_TEXT_KEYS = ("scheme", "code", "channel", "csi", "detector", "identity")
# Only some points have these.
_OPTIONAL_TEXT_KEYS = ("channel_id", "sweep", "device", "link", "capture")


class _Entry(NamedTuple):
    x: float
    y: float
    low: Optional[float]
    high: Optional[float]
    is_limit: bool
    ber_all: Optional[float]


def is_export(table: Table) -> bool:
    wanted = {*CURVE_KEYS, "identity", "snr_db", "ebn0_db", "layers", "bounds"}
    return wanted <= set(table.names)


def exported_points(table: Table) -> list[Point]:
    """The points as a result file holds them."""
    columns: dict[str, list[object]] = {}
    for column, name in enumerate(table.names):
        texts = table.texts(column)
        if name == "bounds":
            columns[name] = [re.findall(r"\w+", text) for text in texts]
        elif name == "layers":
            columns[name] = [re.findall(r"\[[^][]+\]", text) for text in texts]
        elif name in _TEXT_KEYS:
            columns[name] = [*texts]
        elif name in _OPTIONAL_TEXT_KEYS:
            columns[name] = [text or None for text in texts]
        elif name == "limited_by_radio":
            columns[name] = [text.lower() == "true" for text in texts]
        elif name in RATES or table.is_numeric(column):
            whole = name in CURVE_KEYS
            columns[name] = [
                int(value) if whole and value else value
                for value in table.numbers(column)
            ]
    points = [dict(zip(columns, values)) for values in zip(*columns.values())]
    for row, point in zip(table.rows, points):
        levels = ["tx_gain"] if swept_key(point) == "tx_gain" else ["snr_db", "ebn0_db"]
        if any(point.get(key) is None for key in (*CURVE_KEYS, *levels)):
            raise ValueError(
                f"{table.path}, line {row.line}: a level or a setting is missing"
            )
        counts = "frames", "frames_lost", "bits", "bit_errors", "squared_errors"
        if all(point.get(key) is not None for key in counts):
            add_later_figures(point)
    return points


def foreign_curves(table: Table, axis: str, metric: str) -> list[Series]:
    columns = columns_of(table, axis, metric)
    keys = {
        i: f"{table.names[i]}=" if table.names[i] and table.is_numeric(i) else ""
        for i in columns.groups
    }
    groups = [
        " ".join(key + row.cells[i] for i, key in keys.items() if row.cells[i])
        for row in table.rows
    ]
    lines = []
    for curve in columns.curves:
        name = without_unit(table.names[curve.rate])
        plain = name.lower() == "y" or exact_rate(name)
        entries: dict[str, list[_Entry]] = {}
        for group, entry in zip(groups, _entries(table, curve, metric)):
            if entry:
                entries.setdefault(group, []).append(entry)
        for group, found in entries.items():
            label = f"{group} {'' if plain else name}".strip() or table.path.stem
            lines.append(_series(label.replace("$", r"\$"), found))
    return lines


def _series(label: str, entries: list[_Entry]) -> Series:
    entries = sorted(entries, key=lambda entry: entry[:2])
    seen = [entry for entry in entries if not entry.is_limit]
    line = Series(label, [entry.x for entry in seen], [entry.y for entry in seen])
    if any(entry.low is not None or entry.high is not None for entry in seen):
        line.low = [entry.y if entry.low is None else entry.low for entry in seen]
        line.high = [entry.y if entry.high is None else entry.high for entry in seen]
    line.bounds = [(entry.x, entry.y) for entry in entries if entry.is_limit]
    line.losses = [
        Loss(entry.x, entry.ber_all, None)
        for entry in entries
        if entry.ber_all and entry.ber_all > (entry.high or entry.y)
    ]
    return line


def _rates(table: Table, column: Optional[int], per_cent: bool) -> list[Optional[float]]:
    if column is None:
        return [None] * len(table.rows)
    if per_cent := per_cent or in_per_cent(table.names[column]):
        table.notes.append(f"{table.title(column)} is read in per cent")
    rates = []
    for row, rate in zip(table.rows, table.numbers(column, limits=True)):
        if rate and per_cent and "%" not in row.cells[column]:
            rate /= 100
        if rate and not 0 <= rate <= MAX_RATE:
            raise ValueError(
                f"{table.path}, line {row.line}: {rate:g} in {table.title(column)} is no"
                " error rate; allowed: levels in dB, then rates from 0 to 1, not their"
                " logarithms"
            )
        rates.append(rate)
    return rates


def _entries(table: Table, curve: Curve, metric: str) -> list[Optional[_Entry]]:
    """One for each row. A rate of zero has no place on a logarithmic axis, so only its
    upper limit is drawn."""
    name = table.names[curve.rate]
    beside = exact_rate(name) == "ber" and "ber_all" in table.names
    columns = (
        curve.rate,
        curve.ends.get("low"),
        curve.ends.get("high"),
        table.names.index("ber_all") if beside else None,
    )
    rates = zip(*(_rates(table, column, in_per_cent(name)) for column in columns))
    entries: list[Optional[_Entry]] = []
    for row, x, (y, low, high, ber_all) in zip(
        table.rows, table.numbers(curve.level), rates
    ):
        if y is not None and x is None:
            raise ValueError(
                f"{table.path}, line {row.line}: the rate {y:g} has no level beside it"
            )
        marks = "" if curve.flag is None else row.cells[curve.flag].lower()
        is_limit = is_upper_limit(row.cells[curve.rate]) or bool(
            {metric, "1", "true", "yes"}
            & set(re.findall(r"[\w.]+", marks.removesuffix(".0")))
        )
        if y == 0 and not high:
            table.notes.append("rates of 0 are left out")
        value = y or high
        entries.append(
            _Entry(x, value, low, high, is_limit or not y, ber_all)
            if value and x is not None
            else None
        )
    return entries
