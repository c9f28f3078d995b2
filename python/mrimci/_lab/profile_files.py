# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's power-delay profile: a table with a delay and a power for each path."""

import re
from pathlib import Path
from typing import Optional

from .text_tables import Table, data_columns, read_tables

ChannelPath = tuple[float, float, bool]  # delay, linear power, line of sight

_MAX_PATHS = 1024
_SECONDS = {
    "ns": 1e-9, "nsec": 1e-9, "nanoseconds": 1e-9,
    "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "microseconds": 1e-6,
    "ms": 1e-3, "s": 1.0, "sec": 1.0, "seconds": 1.0,
}  # fmt: skip
_POWER_WORDS = {"power", "powers", "gain", "db", "dbm", "linear"}
_LOSS_WORDS = {"attenuation", "atten", "att", "attn", "loss", "losses", "pathloss", "pl"}
# Longer than any radio channel's, so such numbers must be in another unit.
_MAX_DELAY_SECONDS = 1e-2


def read_profile(path: Path, has_spread: bool) -> list[ChannelPath]:
    """Delays are in seconds. With a spread to scale them, any unit will do."""
    table, *others = read_tables(path)
    words = [table.words(column) for column in range(len(table.names))]
    models = [set(table.texts(i)) for i, name in enumerate(words) if "model" in name]
    if others or any(len(found) > 1 for found in models):
        raise ValueError(f"{path} holds several profiles; allowed: one to a file")
    if len(table.rows) > _MAX_PATHS:
        raise ValueError(
            f"{path} has {len(table.rows)} paths; allowed: up to {_MAX_PATHS}"
        )

    columns = data_columns(table)
    delay = _named(columns, words, {"delay", "delays", "tau", *_SECONDS})
    power = _named(columns, words, {*_POWER_WORDS, *_LOSS_WORDS})
    rest = [column for column in columns if column not in (delay, power)]
    if len(rest) == (delay is None) + (power is None):
        delay = rest.pop(0) if delay is None else delay
        power = rest.pop(0) if power is None else power
    if delay is None or power is None or delay == power:
        raise ValueError(
            f"{path} does not say which columns to read; allowed: a header such as"
            " delay_ns,power_db"
        )
    delays = _complete(table, delay)
    direct = [
        any(re.match(r"los\b|line.of.sight", cell, re.I) for cell in row.cells)
        for row in table.rows
    ]
    unit = 1 if has_spread else _unit(table, delay, delays)
    powers = _linear_powers(table, power)
    table.tell()
    return list(zip((unit * value for value in delays), powers, direct))


def _named(columns: list[int], words: list[set[str]], wanted: set[str]) -> Optional[int]:
    found = [column for column in columns if words[column] & wanted]
    return found[0] if len(found) == 1 else None


def _complete(table: Table, column: int) -> list[float]:
    values = []
    for row, value in zip(table.rows, table.numbers(column)):
        if value is None:
            raise ValueError(
                f"{table.path}, line {row.line}: a cell is empty; allowed: a delay and a"
                " power for every path"
            )
        values.append(value)
    return values


def _unit(table: Table, column: int, delays: list[float]) -> float:
    for name, seconds in _SECONDS.items():
        if name in table.words(column):
            return seconds
    if max(delays) - min(delays) > _MAX_DELAY_SECONDS:
        raise ValueError(
            f"{table.path} has a delay of {max(delays):g} with no unit; allowed: seconds,"
            " a header such as delay_ns or delay_us, or spread= to scale the delays"
        )
    table.notes.append(f"{table.title(column)} is read as delays in seconds")
    return 1


def _linear_powers(table: Table, column: int) -> list[float]:
    words, powers = table.words(column), _complete(table, column)
    if words & {"linear", "lin"}:
        if (
            min(powers) < 0
            or max(powers) == 0
            or words & {"gain", "amplitude", *_LOSS_WORDS}
        ):
            raise ValueError(
                f"{table.path} has no linear powers; allowed: squared gains, or dB"
            )
        return [power / max(powers) for power in powers]
    if not words & {"db", "dbm"}:
        if min(powers) >= 0 and len(set(powers)) > 1:
            raise ValueError(
                f"{table.path} has powers that may be linear or in dB; allowed: a header"
                " that says power_db or power_linear"
            )
        table.notes.append(f"{table.title(column)} is read in dB")
    if words & _LOSS_WORDS and max(powers) > 0:
        table.notes.append(f"{table.title(column)} is a loss: larger values are weaker")
        powers = [-power for power in powers]
    elif words & _LOSS_WORDS and min(powers) < 0:
        table.notes.append(f"{table.title(column)} is negative: lower values are weaker")
    return [10 ** ((power - max(powers)) / 10) for power in powers]
