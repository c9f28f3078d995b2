# SPDX-License-Identifier: GPL-3.0-or-later
"""What the radio blocks ask of a driver, and the options that they pass to it."""

import abc
from dataclasses import dataclass
from typing import Any, Optional, Sequence

# A device may run this much slower than the link: the outer 9% on each side are empty.
SLOWEST_SHARE = 0.98


@dataclass(frozen=True)
class Options:
    """Empty values leave the device's default."""

    channels: Sequence[int] = (0,)
    antenna: str = ""
    lo_offset: Optional[float] = None
    bandwidth: float = 0
    subdev: str = ""
    wire_format: str = ""
    stream_args: str = ""
    clock_source: str = ""
    time_source: str = ""


class Driver(abc.ABC):
    """Opens a device, and sets all but its frequency and gain."""

    # GNU Radio's own block for the device
    block: Any
    # The sample rate that the device really makes
    rate: float
    # Whether it has bursts, a clock, and reports on what it sent
    timed = False
    # Whether it can send while it receives
    full_duplex = True
    lo_offset = 0.0

    @abc.abstractmethod
    def tune(self, freq: float) -> float:
        """Returns the centre frequency that the device took."""

    @abc.abstractmethod
    def freq_range(self) -> tuple[float, float]:
        """Of the centre frequency."""

    @abc.abstractmethod
    def gain_range(self) -> tuple[float, float]:
        """In dB."""

    @abc.abstractmethod
    def set_gain(self, gain: float) -> float:
        """Of all channels. Returns the gain that the device took."""

    def time(self) -> Optional[float]:
        """Seconds on the device's clock, if it has one."""
        return None


def check_choice(what: str, name: str, allowed: Sequence[str]) -> None:
    if name not in allowed:
        raise ValueError(
            f"{what} {name!r} is unknown; allowed: {', '.join(allowed) or 'none'}"
        )


def one_line(error: BaseException) -> str:
    return " ".join(str(error).split())
