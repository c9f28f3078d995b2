# SPDX-License-Identifier: GPL-3.0-or-later
"""Spectral masks: the highest density allowed at each distance from the centre."""

from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np

from ..._checks import Array
from ..text_tables import data_columns, read_tables
from .density import Density

# The corners in MHz and dBr, scaled to a channel of 20 MHz. From secondary sources.
_STANDARD = {
    "802.11a": {9: 0, 11: -20, 20: -28, 30: -40},
    "802.11p-d": {9: 0, 10: -35, 11: -45, 20: -55, 30: -65},
}
NAMES = tuple(_STANDARD)
_HERTZ = {"hz": 1, "khz": 1e3, "mhz": 1e6}


@dataclass(frozen=True)
class Mask:
    name: str
    offsets: list[float]  # rising, in channel widths
    limits: list[float]  # in dBr

    def at(self, frequencies: Array) -> Array:
        return np.interp(abs(frequencies), self.offsets, self.limits)

    def margin_db(self, density: Density) -> Optional[float]:
        """Negative if the mask is broken. Where it is 0 dBr, it is met by definition."""
        limits = self.at(density.frequencies)
        margins = (limits - density.dbr())[limits < 0]
        return float(margins.min()) if margins.size else None


def mask_named(name: str, link_rate: float) -> Mask:
    """One of NAMES, or the path of a table."""
    if corners := _STANDARD.get(name.lower()):
        return Mask(name.lower(), [mhz / 20 for mhz in corners], [*corners.values()])
    if not Path(name).exists():
        raise ValueError(
            f"the mask {name!r} is unknown; allowed: {', '.join(NAMES)}, or a CSV file"
        )
    table, *others = read_tables(Path(name))
    columns = data_columns(table)
    units = table.words(columns[0]) & set(_HERTZ)
    if others or len(columns) != 2 or len(units) != 1:
        raise ValueError(
            f"{name} is no mask; allowed: two columns, under a header such as"
            " offset_khz,limit_dbr"
        )
    scale = _HERTZ[units.pop()] / link_rate
    mask = Mask(Path(name).stem, [], [])
    for row, offset, limit in zip(table.rows, *map(table.numbers, columns)):
        if offset is None or limit is None or limit > 0 or offset < 0:
            raise ValueError(
                f"{name}, line {row.line} is no corner of a mask; allowed: a distance"
                " from the centre, and a limit of 0 dBr or less"
            )
        if mask.offsets and offset * scale < mask.offsets[-1]:
            raise ValueError(f"{name}, line {row.line}: the offsets must rise")
        mask.offsets.append(offset * scale)
        mask.limits.append(limit)
    # Nothing is asked inside the first corner.
    mask.offsets.insert(0, mask.offsets[0])
    mask.limits.insert(0, 0)
    table.tell()
    return mask
