# SPDX-License-Identifier: GPL-3.0-or-later
"""What the radio blocks ask of a driver, and the options that they pass to it."""

import abc
from dataclasses import dataclass
from typing import Any, Optional, Sequence

from .. import _native

# A device may run this much slower than the link: the outer 9% on each side are empty.
SLOWEST_SHARE = 0.98
# Hz by which a device may miss a frequency without a word.
TUNING_TOLERANCE = 100
# What a driver raises when a device refuses a call, or is gone.
DRIVER_ERRORS = RuntimeError, LookupError, OSError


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
    device_rate: float = 0
    oversample: int = 1


class _ClosedBlock:
    def __getattr__(self, name: str) -> Any:
        raise RuntimeError("it is closed after a failure")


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
    # Equal for two drivers of one half-duplex device
    identity: Any = None
    lo_offset = 0.0
    # Whether its stream exists, as its owner last told it
    streaming = False

    @abc.abstractmethod
    def tune(self, freq: float) -> float:
        """Returns the centre frequency that the device took."""

    @abc.abstractmethod
    def freq_range(self) -> tuple[float, float]:
        """Of the centre frequency."""

    @abc.abstractmethod
    def centres(self) -> list[float]:
        """Each channel's centre frequency, as the device reports it."""

    @abc.abstractmethod
    def current_rate(self) -> float:
        """As the device reports it."""

    @abc.abstractmethod
    def gain_range(self) -> tuple[float, float]:
        """In dB."""

    def auto_gain_range(self) -> tuple[float, float]:
        """The part of the range that the automatic gain may use."""
        return self.gain_range()

    @abc.abstractmethod
    def set_gain(self, gain: float, channel: Optional[int] = None) -> float:
        """Of one channel, or of all. Returns the gain that the device took."""

    def traits(self) -> Any:
        """What the C++ block must know."""
        traits = _native.device_traits()
        traits.rate, traits.timed = self.rate, self.timed
        return traits

    def advice(self, freq: float) -> str:
        """What the user should know about using this frequency."""
        return ""

    def restore_settings(self) -> Optional[float]:
        """Sets again whatever making the stream has undone. Returns any new gain."""
        return None

    def time(self) -> Optional[float]:
        """Seconds on the device's clock, if it has one."""
        return None

    def close(self) -> None:
        self.block = _ClosedBlock()


def check_choice(what: str, name: str, allowed: Sequence[str]) -> None:
    if name not in allowed:
        raise ValueError(
            f"{what} {name!r} is unknown; allowed: {', '.join(allowed) or 'none'}"
        )


def one_line(error: BaseException) -> str:
    return " ".join(str(error).split())
