"""Raw IQ samples: 32-bit floats or 16-bit integers, I then Q, little-endian."""

from pathlib import Path
from typing import Optional

import numpy as np

from .._checks import Array

SAMPLE_BYTES = {"cf32": 8, "sc16": 4}
FORMATS = (*SAMPLE_BYTES, "sigmf")
_FULL_SCALE = 32767
_ENDINGS = {
    **dict.fromkeys([".sc16", ".cs16", ".ci16"], "sc16"),
    **dict.fromkeys([".sigmf", ".sigmf-data", ".sigmf-meta"], "sigmf"),
}


def format_of(name: str, given: Optional[str]) -> str:
    by_ending = _ENDINGS.get(Path(name).suffix.lower(), "cf32")
    return given or by_ending


def encode(samples: Array, sample_format: str) -> Array:
    parts = samples.view(np.float32)
    if sample_format == "sc16":
        return np.rint(parts * _FULL_SCALE).astype("<i2")
    return parts


def decode(data: bytes, sample_format: str) -> Array:
    """Bytes after the last whole sample are ignored."""
    count = len(data) // SAMPLE_BYTES[sample_format]
    if sample_format == "sc16":
        parts = np.frombuffer(data, "<i2", 2 * count) * np.float32(1 / _FULL_SCALE)
        return parts.view(np.complex64)
    return np.frombuffer(data, "<c8", count)
