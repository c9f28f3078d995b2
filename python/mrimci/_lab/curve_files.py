# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves in CSV files: our own export, or any table of levels and error rates."""

import re
from typing import Optional

from .results import CURVE_KEYS, RATES, Point
from .series import Series
from .text_tables import Table, data_columns

_TEXT_KEYS = ("scheme", "code", "channel", "csi", "detector", "identity", "channel_id")
_AXES = {"snr_db": r"snr|e_?s[ /_]*n_?[0o]", "ebn0_db": r"e_?b[ /_]*n_?[0o]"}
_RATE_NAMES = {
    "bler": "fer",
    "per": "fer",
    "bit error rate": "ber",
    "frame error rate": "fer",
    "symbol error rate": "ser",
}
# A point read off a plot can land a little above one.
_HIGHEST_RATE = 1.2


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
        elif name in RATES or table.is_numeric(column):
            whole = name in CURVE_KEYS
            columns[name] = [
                int(value) if whole and value else value
                for value in table.numbers(column)
            ]
    points = [dict(zip(columns, values)) for values in zip(*columns.values())]
    for row, point in zip(table.rows, points):
        if any(point.get(key) is None for key in (*CURVE_KEYS, *_AXES)):
            raise ValueError(
                f"{table.path}, line {row.line}: a level or a setting is missing"
            )
    return points


def foreign_curves(table: Table, axis: str, metric: str) -> list[Series]:
    """Each column of rates is a curve over the column of levels before it. Columns of
    words, such as a scheme's name, divide the rows into curves."""
    columns = data_columns(table)
    rates = {column: _rate_of(table.names[column]) for column in columns}
    axes = {column: _axis_of(table.names[column]) for column in columns}
    if not any(axes.values()):
        axes[next((column for column in columns if not rates[column]), columns[0])] = "x"
    levels = [column for column in columns if axes[column] in (axis, "x")]
    if not levels:
        other = next(name for name in axes.values() if name)
        raise ValueError(
            f"{table.path} is drawn over {other}, not {axis}; allowed: --axis"
            f" {other.removesuffix('_db')}"
        )
    wanted = [column for column in columns if rates[column] == metric] or [
        column for column in columns if not axes[column] and not rates[column]
    ]
    if not wanted or (any(rates.values()) and metric not in rates.values()):
        offered = " or ".join(
            sorted({f"--metric {name}" for name in rates.values() if name})
        )
        raise ValueError(
            f"{table.path} has no column of {metric}; allowed:"
            f" {offered or 'levels and rates'}"
        )

    words = [i for i in range(len(table.names)) if not table.is_numeric(i)]
    groups = [" ".join(filter(None, (row.cells[i] for i in words))) for row in table.rows]
    # Notes beside the points differ from row to row, as the names of curves do not.
    if 2 * len(set(groups)) > len(groups) or not all(groups):
        groups = [""] * len(groups)
    lines = []
    for column in wanted:
        level = max((i for i in levels if i < column), default=levels[0])
        name = table.names[column]
        plain = name.lower() in ("y", metric, *_RATE_NAMES)
        for group, points in _points(table, level, column, groups).items():
            label = f"{group} {'' if plain else name}".strip() or table.path.stem
            x, y = zip(*sorted(points))
            lines.append(Series(label.replace("$", r"\$"), list(x), list(y)))
    return lines


def _axis_of(name: str) -> Optional[str]:
    """A name such as "BER at SNR 3" is that of a curve."""
    if re.fullmatch(r"x\d*", name, re.I):
        return "x"
    found = (
        axis for axis, form in _AXES.items() if re.match(form, name.lstrip("$"), re.I)
    )
    return next(found, None)


def _rate_of(name: str) -> Optional[str]:
    name = _RATE_NAMES.get(name.lower(), name.lower())
    return name if name in RATES else None


def _points(
    table: Table, level: int, rate: int, groups: list[str]
) -> dict[str, list[tuple[float, float]]]:
    """A rate of zero has no place on a logarithmic axis, and is left out."""
    points: dict[str, list[tuple[float, float]]] = {}
    scale = 0.01 if "%" in table.names[rate] else 1
    for row, group, x, y in zip(
        table.rows, groups, table.numbers(level), table.numbers(rate)
    ):
        if y is None:
            continue
        y *= 1 if "%" in row.cells[rate] else scale
        place = f"{table.path}, line {row.line}"
        if x is None:
            raise ValueError(f"{place}: the rate {y:g} has no level beside it")
        if not 0 <= y <= _HIGHEST_RATE:
            raise ValueError(
                f"{place}: {y:g} is no error rate; allowed: levels in dB, then rates"
                " from 0 to 1, not their logarithms"
            )
        if y > 0:
            points.setdefault(group, []).append((x, y))
    return points
