# SPDX-License-Identifier: GPL-3.0-or-later
"""The core's experiments, with the files that their channels and schemes name."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from .._schemes import scheme
from .measured_files import read_measured
from .profile_files import read_profile


class Experiment:
    """One scheme and code on one channel. `curve` is what tells it from all others."""

    def __init__(self, *settings: Any) -> None:
        self.curve: dict[str, Any] = {}
        self.core = _native.experiment(*settings, self._read_channel)
        name = self.core.settings["scheme"]
        identity = name if _native.is_space_time(name) else _native.scheme_identity(name)
        self.curve = {**self.core.settings, "identity": identity, **self.curve}
        self.codebook = _table_of(name) if name.startswith("codebook") else None

    def _read_channel(
        self, path: str, measured: bool, has_spread: bool, **playback: Any
    ) -> Any:
        file = Path(path).expanduser()
        content = (
            read_measured(file, **playback)
            if measured
            else read_profile(file, has_spread)
        )
        # A file that has changed must not add to the counts of the old one.
        known = file.read_bytes() if measured else np.array(content, float).tobytes()
        self.curve["channel_id"] = hashlib.sha256(known).hexdigest()[:16]
        return content


def _table_of(name: str) -> dict[str, Any]:
    made = scheme(name)
    table = made.codewords()
    return {
        "index_bits": made.index_bits,
        "real": _shortest(table.real),
        "imag": _shortest(table.imag),
    }


def _shortest(values: Any) -> list[list[float]]:
    """With no more digits than single precision needs."""
    return values.astype(str).astype(float).tolist()
