# SPDX-License-Identifier: GPL-3.0-or-later
"""The core's experiments, with the files that their channels and schemes name."""

import hashlib
from pathlib import Path
from typing import Any, Callable, NamedTuple, Optional, Union

import numpy as np

from .. import _native
from .._schemes import scheme
from .measured_files import read_measured
from .profile_files import read_profile


class OwnDetector(NamedTuple):
    name: str  # in results
    function: Callable[..., Any]


class Experiment:
    """One scheme and code on one channel. `curve` is what tells it from all others."""

    def __init__(
        self,
        spec: str,
        code: str,
        channel: str,
        csi: str,
        detector: Union[str, OwnDetector],
        iterations: int,
        carriers: int,
    ) -> None:
        self.curve: dict[str, Any] = {}
        self.has_own_detector = isinstance(detector, OwnDetector)
        choice: Any = detector
        if isinstance(detector, OwnDetector):
            self.curve["detector"], choice = detector
        self.core = _native.experiment(
            spec, code, channel, csi, choice, iterations, carriers, self._read_channel
        )
        name = self.core.settings["scheme"]
        self.curve = {**self.core.settings, "identity": identity_of(name), **self.curve}
        self.codebook = codebook_table(name)

    def _read_channel(
        self, path: str, measured: bool, has_spread: bool, **playback: Any
    ) -> Any:
        content = read_channel(path, measured, has_spread, **playback)
        self.curve["channel_id"] = channel_id(path, None if measured else content)
        return content


def read_channel(path: str, measured: bool, has_spread: bool, **playback: Any) -> Any:
    file = Path(path).expanduser()
    return read_measured(file, **playback) if measured else read_profile(file, has_spread)


def channel_id(path: str, profile: Any = None) -> str:
    """A file that has changed must not add to the counts of the old one."""
    file = Path(path).expanduser()
    known = file.read_bytes() if profile is None else np.array(profile, float).tobytes()
    return hashlib.sha256(known).hexdigest()[:16]


def identity_of(name: str) -> str:
    """Of a scheme with this canonical name. It changes with a codebook's values."""
    return name if _native.is_space_time(name) else _native.scheme_identity(name)


def codebook_table(name: str) -> Optional[dict[str, Any]]:
    """As a result file holds it, or None for a built-in scheme."""
    if not name.startswith("codebook"):
        return None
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
