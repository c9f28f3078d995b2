# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ samples as bytes: I then Q, and with several channels one sample of each in turn."""

import re
from pathlib import Path
from typing import NamedTuple, Optional

import numpy as np

from .._checks import Array

# The receiver takes larger values for damage.
LARGEST_VALUE = 1e11


class Datatype(NamedTuple):
    """How one I or Q value is stored."""

    kind: str  # f, i or u, as in numpy
    size: int  # in bytes
    order: str = "<"

    @property
    def full_scale(self) -> float:
        half = 2.0 ** (8 * self.size - 1)
        return {"f": 1, "i": half - 1, "u": half - 0.5}[self.kind]

    def decode(self, data: bytes, count: int) -> Array:
        if self.size == 3:
            padded = np.zeros((count, 4), np.uint8)
            padded[:, 1:] = np.frombuffer(data, np.uint8, 3 * count).reshape(-1, 3)
            return Datatype("i", 4).decode(padded.tobytes(), count)
        stored = np.frombuffer(data, f"{self.order}{self.kind}{self.size}", count)
        with np.errstate(all="ignore"):
            if self.kind == "f":
                return stored.astype(np.float32, copy=False)
            if self.kind == "u":
                # In single precision, a small signal would vanish beside this middle.
                middle = np.array(self.full_scale, "f4" if self.size < 4 else "f8")
                stored = stored.astype(middle.dtype) - middle
            return stored.astype(np.float32) * np.float32(1 / self.full_scale)

    def encode(self, values: Array) -> Array:
        if self.kind == "f":
            return values
        values = np.clip(values, -1, 1)  # or they would wrap around
        scaled = (values + 1 if self.kind == "u" else values) * self.full_scale
        return np.rint(scaled).astype(f"{self.order}{self.kind}{self.size}")


RAW_FORMATS = {
    "cf32": Datatype("f", 4),
    "sc16": Datatype("i", 2),
    "cs8": Datatype("i", 1),
    "cu8": Datatype("u", 1),
    "cf64": Datatype("f", 8),
    "cs32": Datatype("i", 4),
    "cu16": Datatype("u", 2),
}
CF32 = RAW_FORMATS["cf32"]
WRITTEN_FORMATS = ("cf32", "sc16", "cs8", "cu8", "wav", "sigmf")
READ_FORMATS = (*RAW_FORMATS, "wav", "sigmf", "npy", "mat", "gnuradio-meta")
_ENDINGS = {
    "sc16": "sc16|cs16|ci16",
    "cs8": "cs8|sc8|ci8",
    "cu8": "cu8",
    "cf64": "cf64|fc64",
    "cs32": "cs32|ci32",
    "cu16": "cu16",
    "wav": "wav|rf64",
    "npy": "npy",
    "mat": "mat",
    "sigmf": r"sigmf(-data|-meta|-collection|(\.tar)?(\.(gz|xz|bz2|zip))?)",
}
_OTHER_ENDINGS = ".npz .csv .gz .xz .bz2 .zip .zst".split()


def format_named_by(name: str) -> Optional[str]:
    for sample_format, endings in _ENDINGS.items():
        if re.search(rf"\.({endings})$", name.lower()):
            return sample_format
    return None


def written_format(name: str, given: Optional[str]) -> str:
    ending, named = Path(name).suffix.lower(), format_named_by(name) or "cf32"
    if not given and (ending in _OTHER_ENDINGS or named not in WRITTEN_FORMATS):
        raise ValueError(
            f"{name} ends in {ending}, which names another format than tx writes;"
            f" allowed: {', '.join(WRITTEN_FORMATS)}, by the ending or by --format"
        )
    return given or named


def encode(samples: Array, datatype: Datatype) -> Array:
    """Takes the samples of one channel, or one row for each."""
    return datatype.encode(np.ascontiguousarray(samples.T).ravel().view(np.float32))


class Layout(NamedTuple):
    """One way to take bytes as samples."""

    datatype: Datatype
    channels: int = 1

    @property
    def sample_bytes(self) -> int:
        return 2 * self.datatype.size * self.channels

    def decode(self, data: bytes) -> Array:
        """One row for each channel. Bytes after the last whole sample are ignored."""
        count = 2 * self.channels * (len(data) // self.sample_bytes)
        values = self.datatype.decode(data, count).view(np.complex64)
        return values.reshape(-1, self.channels).T
