"""Raw IQ samples: 32-bit floats or 16-bit integers, I then Q, little-endian."""

from pathlib import Path
from typing import NamedTuple, Optional

import numpy as np

from .._checks import Array

SAMPLE_BYTES = {"cf32": 8, "sc16": 4}
FORMATS = (*SAMPLE_BYTES, "sigmf")
_FULL_SCALE = 32767
_ENDINGS = {
    **dict.fromkeys([".sc16", ".cs16", ".ci16"], "sc16"),
    **dict.fromkeys([".sigmf", ".sigmf-data", ".sigmf-meta"], "sigmf"),
}
_OTHER_ENDINGS = (
    ".cs8 .cu8 .ci8 .sc8 .cu16 .cs32 .ci32 .cf64 .fc64 .wav .npy .npz .mat .csv .gz .zip"
).split()


def format_of(name: str, given: Optional[str]) -> str:
    ending = Path(name).suffix.lower()
    if not given and ending in _OTHER_ENDINGS:
        raise ValueError(
            f"{name} ends in {ending}, which names another format; allowed:"
            f" {', '.join(FORMATS)}, by the ending or by --format"
        )
    by_ending = _ENDINGS.get(ending, "cf32")
    return given or by_ending


def encode(samples: Array, sample_format: str) -> Array:
    parts = samples.view(np.float32)
    if sample_format == "sc16":
        return np.rint(parts * _FULL_SCALE).astype("<i2")
    return parts


class Reading(NamedTuple):
    """One way to take bytes as samples."""

    sample_format: str
    swapped: bool = False
    skipped: int = 0

    def decode(self, data: bytes) -> Array:
        """Bytes after the last whole sample are ignored."""
        data = data[self.skipped :]
        count = len(data) // SAMPLE_BYTES[self.sample_format]
        if self.sample_format == "sc16":
            parts = np.frombuffer(data, "<i2", 2 * count) * np.float32(1 / _FULL_SCALE)
            values = parts.view(np.complex64)
        else:
            values = np.frombuffer(data, "<c8", count)
        return values.conj() if self.swapped else values
