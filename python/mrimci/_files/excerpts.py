# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a few stretches of a capture in which the signal is most likely to be.

The capture passes only once, and its format may be other than the user thinks. So each
block's loudness is measured in the format that its own bytes suggest.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Array
from .samples import LARGEST_VALUE, RAW_FORMATS, Datatype

# In bytes. Excerpts overlap, so that a frame which one cuts is whole in another.
_STRIDE, _OVERLAP, _BLOCK = 3 << 19, 3 << 18, 3 << 13
_LOOKED_AT = 1 << 10  # bytes of each block
# How many excerpts are kept for being loudest, and how many from all over the capture.
_LOUDEST, _SPREAD = 2, 4


class Excerpt(NamedTuple):
    data: bytes
    offset: int  # in the capture, in bytes
    onset: int  # where its loudest signal begins, in bytes
    peak: float
    typical: float  # the median loudness of its blocks


def _variances(rows: Array, datatype: Datatype) -> Array:
    """One for each row. Bytes that are no such values give an infinite one."""
    values = datatype.decode(rows.tobytes(), rows.size // datatype.size)
    values = values.reshape(len(rows), -1)
    with np.errstate(all="ignore"):
        sizes = np.abs(values)
        absurd = ~(sizes < LARGEST_VALUE) | ((sizes < 1e-15) & (sizes > 0))
        variances = np.where(absurd, 0, values).var(axis=1)
    return np.where(absurd.mean(axis=1) < 0.05, variances, np.inf)


def _rows(data: bytes, skipped: int = 0) -> Array:
    padded = data[skipped:].ljust(_BLOCK, b"\0")
    count = len(padded) // _BLOCK
    return np.frombuffer(padded, np.uint8, count * _BLOCK).reshape(count, -1)[
        :, :_LOOKED_AT
    ]


def likely_format(data: bytes) -> tuple[str, int]:
    """A raw format, and how many bytes of a cut value come first.

    Read wrongly, floats are absurd and integers fill their whole range.
    """
    for skipped in range(4):
        if (
            np.isfinite(_variances(_rows(data, skipped), RAW_FORMATS["cf32"])).mean()
            > 0.9
        ):
            return "cf32", skipped
    # Bytes pass for the upper halves of 16-bit values, so those must do clearly better.
    handicaps = {("cs8", 0): 1, ("cu8", 0): 1, ("sc16", 0): 2, ("sc16", 1): 2}
    return min(
        handicaps,
        key=lambda way: handicaps[way]
        * float(_variances(_rows(data, way[1]), RAW_FORMATS[way[0]]).mean()),
    )


class Excerpts:
    def __init__(self, datatype: Datatype, is_raw: bool) -> None:
        self._datatype, self._is_raw = datatype, is_raw
        self._pending = bytearray()
        self._offset = self._count = 0
        self._loudest: list[Excerpt] = []
        self._steadiest: list[Excerpt] = []
        self._with_header: list[Excerpt] = []
        self._spread: list[Excerpt] = []
        self._spacing = 1
        self._has_header = False
        self.all_zeros = True

    def add(self, chunk: bytes, values: Array, has_header: bool) -> None:
        """Also takes what the receiver got for it, and whether that held a header."""
        self._pending += chunk
        self._has_header |= has_header
        self.all_zeros = self.all_zeros and not np.count_nonzero(values)
        while len(self._pending) >= _STRIDE + _OVERLAP:
            self._consider(bytes(self._pending[: _STRIDE + _OVERLAP]))
            del self._pending[:_STRIDE]
            self._offset += _STRIDE

    def best(self) -> list[Excerpt]:
        """Ends the capture. The most promising come first."""
        if len(self._pending) > _OVERLAP or not self._count:
            self._consider(bytes(self._pending))
        kept = [
            *self._with_header,
            *self._loudest[:1],
            *self._steadiest,
            *self._loudest[1:],
            *self._spread,
        ]
        return list({each.offset: each for each in kept}.values())

    def _consider(self, data: bytes) -> None:
        datatype, skipped = self._datatype, 0
        if self._is_raw and datatype.size <= 4:
            name, skipped = likely_format(data)
            datatype = RAW_FORMATS[name]
        rows = _rows(data, skipped)
        loudness = _variances(rows[:, : _LOOKED_AT // 24 * 24], datatype)
        loudness[~np.isfinite(loudness)] = 0
        first_loud = int(np.argmax(loudness >= (loudness.max() + loudness.min()) / 2))
        excerpt = Excerpt(
            data,
            self._offset,
            max(0, first_loud - 1) * _BLOCK,
            float(loudness.max()),
            float(np.median(loudness)),
        )
        self._loudest = sorted([*self._loudest, excerpt], key=lambda x: -x.peak)[
            :_LOUDEST
        ]
        self._steadiest = [max([*self._steadiest, excerpt], key=lambda x: x.typical)]
        if self._has_header and not self._with_header:
            self._with_header = [excerpt]
        # Others lie evenly through the capture, for a signal that is not its loudest.
        if self._count % self._spacing == 0:
            self._spread.append(excerpt)
        if len(self._spread) > _SPREAD:
            self._spread, self._spacing = self._spread[::2], 2 * self._spacing
        self._count += 1
