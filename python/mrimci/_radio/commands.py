# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the messages that gr-uhd's blocks take on their port "command"."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Optional

import pmt


@dataclass(frozen=True)
class Command:
    freq: Optional[float]
    gain: Optional[float]
    # None stands for all
    channel: Optional[int]
    # "TX", "RX" or empty
    direction: str
    ignored: list[str]


def read_command(message: Any, channels: int) -> Command:
    """Takes a dictionary, a pair (key, value), or a tuple (key, value, channel)."""
    try:
        content = pmt.to_python(message)
    except (ValueError, TypeError, RuntimeError):
        content = None
    if isinstance(content, tuple) and len(content) in (2, 3):
        content = dict(zip((str(content[0]), "chan"), content[1:]))
    if not isinstance(content, dict):
        raise ValueError("it is neither a dictionary nor a pair of a key and a value")
    channel = content.pop("chan", -1)
    if not isinstance(channel, int) or not -1 <= channel < channels:
        raise ValueError(f"chan={channel!r} is impossible; allowed: -1 to {channels - 1}")
    return Command(
        _number(content, "freq"),
        _number(content, "gain"),
        None if channel < 0 else channel,
        str(content.pop("direction", "")),
        sorted(map(str, content)),
    )


def _number(content: dict[Any, Any], key: str) -> Optional[float]:
    value = content.pop(key, None)
    if value is None:
        return None
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{key}={value!r} is no number")
    return float(value)
