# SPDX-License-Identifier: GPL-3.0-or-later
"""What each column of someone's table of error rates holds, by its name and values."""

import re
from dataclasses import dataclass, field
from typing import Optional

from .results import RATES
from .text_tables import Table, data_columns

# A point read off a plot can land a little above one.
MAX_RATE = 1.2

_AXES = {
    "snr_db": r"snr|e_?s[ /_]*n_?[0o]",
    "ebn0_db": r"e_?b[ /_]*n_?[0o]",
    "tx_gain": r"tx[ _]?gain",
}
_RATE_NAMES = {
    "bler": "fer",
    "per": "fer",
    "bit error rate": "ber",
    "frame error rate": "fer",
    "symbol error rate": "ser",
}
# As in "BER (%)", "BER in %" and "BER%", but not in "2% Doppler" or "Doppler 2 %".
_PER_CENT = re.compile(
    r" *(?:[(\[](?:in )?(?:%|per ?cent)[)\]]"
    r"|(?:[ _]in |[,/] *|(?<![\d ])[ _]*)(?:%|(?<![a-z])(?:per ?cent|pct))$)",
    re.I,
)
_ENDS = {
    "low": {"low", "lower", "lo", "min", "lb", "lcl"},
    "high": {"high", "upper", "hi", "max", "ub", "ucl"},
}
_INTERVAL_WORDS = {"ci", "ci95", "95", "conf", "confidence", "interval", "bound", "limit"}
_COUNT_WORDS = {
    *"bits errors errs err frames packets blocks symbols trials runs count".split(),
    *"nbits nerr nerrs nerrors nframes iterations iter batches fra be fe seed".split(),
}
# Beside rates, these say how a simulation went.
_OTHER_NAMES = re.compile(
    r"(sim_?)?(time|seconds|elapsed|duration|runtime|thr|throughput|goodput|sigma|et/rt)"
    r"([ _]?([(\[].*|s|sec|ms|mbps))?",
    re.I,
)
_SIZE_NAMES = re.compile(
    r"[mnkwlr]|n_?[tr]x?|(mod(ulation)?|qam|psk)?[ _]?(order|size)?|(code[ _]?)rate"
    r"|antennas|taps|fft|doppler|mcs",
    re.I,
)


@dataclass
class Curve:
    rate: int
    level: int
    ends: dict[str, int] = field(default_factory=dict)  # of its interval
    flag: Optional[int] = None  # marks the rates that are upper limits


@dataclass
class Columns:
    curves: list[Curve]
    groups: list[int]  # their values divide the rows into curves


def in_per_cent(name: str) -> bool:
    return _PER_CENT.search(name) is not None


def without_unit(name: str) -> str:
    return _PER_CENT.sub("", name).strip()


def exact_rate(name: str) -> Optional[str]:
    """The metric that a name spells, and no more."""
    name = without_unit(name).lower()
    name = _RATE_NAMES.get(name, name)
    return name if name in RATES else None


def _rate_of(table: Table, column: int) -> Optional[str]:
    """Also from names such as ber_sim."""
    words = table.words(column)
    named = [
        _RATE_NAMES.get(word, word) for word in words & {"ber", "fer", "ser", "bler"}
    ]
    return exact_rate(table.names[column]) or (named[0] if len(named) == 1 else None)


def _axis_of(name: str) -> Optional[str]:
    """A name such as "BER at SNR 3" is that of a curve."""
    if re.fullmatch(r"x\d*", name, re.I):
        return "x"
    found = (
        axis for axis, form in _AXES.items() if re.match(form, name.lstrip("$"), re.I)
    )
    return next(found, None)


def _values(table: Table, column: int) -> list[float]:
    return [value for value in table.numbers(column, limits=True) if value is not None]


def _is_count(table: Table, column: int) -> bool:
    name = table.names[column]
    if _OTHER_NAMES.fullmatch(name):
        return True
    if not table.words(column) & _COUNT_WORDS or in_per_cent(name):
        return False
    return all(value % 1 == 0 for value in _values(table, column)) or (
        max(_values(table, column)) > MAX_RATE and "rate" not in table.words(column)
    )


def _is_size(table: Table, column: int) -> bool:
    """A curve may be called W too, but its rates are not whole and do not repeat."""
    name = table.names[column]
    if not name or not _SIZE_NAMES.fullmatch(name):
        return False
    values = _values(table, column)
    return 2 * len(set(values)) <= len(values) or all(value % 1 == 0 for value in values)


def _end_of(table: Table, column: int, rates: list[int]) -> Optional[tuple[int, str]]:
    """The rate whose interval this column ends, and which end it is."""
    words = set(re.findall(r"[^\W_]+", without_unit(table.names[column]).lower()))
    for end, marks in _ENDS.items():
        rest = words - marks - _INTERVAL_WORDS
        before = [rate for rate in rates if rate < column]
        owners = [
            rate
            for rate in [*before[::-1], *rates]
            if rate != column and (table.words(rate) == rest if rest else rate < column)
        ]
        if words & marks and owners:
            # Two curves may be called "low" and "high".
            pairs = zip(
                *(table.numbers(each, limits=True) for each in (column, owners[0]))
            )
            sign = 1 if end == "high" else -1
            if (
                words & _INTERVAL_WORDS
                or _rate_of(table, owners[0])
                or all(
                    sign * (a - b) >= 0
                    for a, b in pairs
                    if a is not None and b is not None
                )
            ):
                return owners[0], end
    return None


def _flag_of(table: Table, rate: int) -> Optional[int]:
    """As our exports have them."""
    names = [name.lower() for name in table.names]
    wanted = f"{names[rate]}_is_bound", "bounds", "is_bound", "upper_limit"
    return next((names.index(name) for name in wanted if name in names), None)


def columns_of(table: Table, axis: str, metric: str) -> Columns:
    """Each column of rates is a curve over the column of levels before it."""
    flags = {_flag_of(table, column) for column in range(len(table.names))}
    numeric = [column for column in data_columns(table) if column not in flags]
    axes = {column: _axis_of(table.names[column]) for column in numeric}
    rest = [column for column in numeric if not axes[column]]
    unnamed = [column for column in rest if not _rate_of(table, column)]
    sizes = [column for column in unnamed if _is_size(table, column)]
    counts = [column for column in unnamed if _is_count(table, column)]
    rest = [column for column in rest if column not in (*sizes, *counts)]
    if not any(axes.values()):
        first = next((each for each in rest if each in unnamed), numeric[0])
        axes[first], rest = "x", [column for column in rest if column != first]
        if table.names[first]:
            table.notes.append(f"{table.title(first)} is read as levels in dB")
    levels = [column for column in numeric if axes[column] in (axis, "x")]
    if not levels:
        other = next(name for name in axes.values() if name)
        raise ValueError(
            f"{table.path} is drawn over {other}, not {axis}; allowed: --axis"
            f" {other.removesuffix('_db').removeprefix('tx_')}"
        )

    ends: dict[int, tuple[int, str]] = {}
    for column in rest:
        if end := _end_of(table, column, [each for each in rest if each not in ends]):
            ends[column] = end
    rest = [column for column in rest if column not in ends]
    words = [
        column
        for column in range(len(table.names))
        if not table.is_numeric(column) and column not in flags
        if not _OTHER_NAMES.fullmatch(table.names[column])
    ]
    others = [column for column in rest if column in unnamed]
    groups = _groups(table, levels[0], words, sizes, others if len(rest) > 1 else [])
    rest = [column for column in rest if column not in groups]
    curves = [
        Curve(
            rate,
            max((level for level in levels if level < rate), default=levels[0]),
            {end: column for column, (owner, end) in ends.items() if owner == rate},
            _flag_of(table, rate),
        )
        for rate in _wanted(table, rest, metric)
    ]
    drawn = [curve.rate for curve in curves]
    passed = [*counts, *(each for each in others if each not in (*drawn, *groups))]
    if passed:
        table.notes.append(f"not drawn: {', '.join(map(table.title, sorted(passed)))}")
    return Columns(curves, groups)


def _wanted(table: Table, columns: list[int], metric: str) -> list[int]:
    """Those of this metric, and unless one is called just that, those that name none."""
    rates = {column: _rate_of(table, column) for column in columns}
    exact = {exact_rate(table.names[column]) for column in columns} - {None}
    kinds = (metric,) if exact else (metric, None)
    wanted = [column for column in columns if rates[column] in kinds]
    if not wanted:
        offered = sorted({f"--metric {name}" for name in rates.values() if name})
        raise ValueError(
            f"{table.path} has no column of {metric}; allowed:"
            f" {' or '.join(offered) or 'levels and rates'}"
        )
    return wanted


def _groups(
    table: Table, level: int, words: list[int], sizes: list[int], others: list[int]
) -> list[int]:
    """Names and sizes divide the rows. So do other numbers, if the levels repeat."""

    def keys(columns: list[int]) -> set[tuple[str, ...]]:
        rows = (row.cells for row in table.rows if row.cells[level])
        return {tuple(cells[column] for column in columns) for cells in rows}

    rows = sum(map(bool, table.texts(level)))
    # Notes beside the points differ from row to row, as the names of curves do not.
    words = [column for column in words if 2 * len(keys([column])) <= rows]
    groups = [column for column in words if len(keys([column])) > 1] or words
    if 2 * len(keys(groups)) > rows or not all(map(any, keys(groups))):
        groups = []
    for column in sizes:
        if len(keys([*groups, column])) > len(keys(groups)):
            groups.append(column)
    for column in sorted(others, key=lambda each: len(keys([each]))):
        divides = len(keys([*groups, column, level])) > len(keys([*groups, level]))
        if divides and 2 * len(keys([*groups, column])) <= rows:
            groups.append(column)
    if len(keys(groups)) > 1:
        titles = " and ".join(map(table.title, groups))
        table.notes.append(f"each value of {titles} is a curve")
    if len(keys([*groups, level])) < rows:
        table.notes.append("some levels occur twice in one curve")
    return sorted(groups)
