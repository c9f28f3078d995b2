# SPDX-License-Identifier: GPL-3.0-or-later
"""What each SoapySDR driver does that its interface does not tell, from its source."""

import math
from typing import Any

StreamArgs = dict[str, str]


def _count(args: StreamArgs, key: str, default: int) -> int:
    """As the drivers read it: anything but a positive number gives the default."""
    text = args.get(key, "")
    return int(text) if text.isdecimal() and int(text) else default


class Model:
    """Any device that keeps to the interface. `block` is gr-soapy's."""

    min_rate = 0.0
    full_duplex = True
    follows_offset_argument = True
    # Whether a gain counts only if it is set while the stream exists
    gain_needs_stream = False
    # Whether it reports its old gain until then
    hides_early_gain = False
    # These three are described in device_traits.
    exact_buffers = False
    reports_overflows = True
    has_sample_clock = True

    def __init__(self, transmit: bool) -> None:
        self.transmit = transmit

    def stream_defaults(self, rate: float, given: StreamArgs) -> StreamArgs:
        return {}

    def capacity(self, args: StreamArgs) -> int:
        """The most samples between a write and the antenna, or 0 if unknown."""
        return 0

    def latency(self, rate: float) -> float:
        """The most seconds that a full buffer waits in an idle device."""
        return 0.1

    def auto_gain_limit(self) -> float:
        return math.inf

    def set_gain(self, block: Any, channel: int, gain: float) -> float:
        """Returns the gain that the hardware has."""
        block.set_gain(channel, gain)
        return block.get_gain(channel)

    def advice(self, block: Any, freq: float) -> str:
        return ""


class HackRf(Model):
    # Below this its filters let images through, and its makers advise against it.
    min_rate = 8e6
    full_duplex = False
    # The driver switches the amplifier by name only while it streams.
    gain_needs_stream = True
    exact_buffers = True
    has_sample_clock = False

    # libhackrf keeps this many buffers in flight, and fills them with zeros if need be.
    _BUFFER, _TRANSFERS = 131072, 4
    _MAX_LNA, _MAX_VGA, _AMPLIFIER = 40, 62, 14

    def capacity(self, args: StreamArgs) -> int:
        return (_count(args, "buffers", 15) + self._TRANSFERS + 1) * self._BUFFER

    def latency(self, rate: float) -> float:
        return self._TRANSFERS * self._BUFFER / rate

    def auto_gain_limit(self) -> float:
        """A strong signal can destroy the RF amplifier."""
        return self._MAX_LNA + self._MAX_VGA

    def set_gain(self, block: Any, channel: int, gain: float) -> float:
        """The driver's own split of a receive gain ignores the steps of 8 and 2 dB."""
        if self.transmit:
            return super().set_gain(block, channel, gain)
        amplifier = self._AMPLIFIER if gain > self.auto_gain_limit() + 1 else 0
        rest = gain - amplifier
        lna = min(8 * int(rest * 2 / 3 / 8), self._MAX_LNA)
        vga = min(2 * round((rest - lna) / 2), self._MAX_VGA)
        for name, value in ("AMP", amplifier), ("LNA", lna), ("VGA", vga):
            block.set_gain(channel, name, value)
        return amplifier + lna + vga


class RtlSdr(Model):
    # The driver's clock counts bytes, not samples.
    has_sample_clock = False

    def stream_defaults(self, rate: float, given: StreamArgs) -> StreamArgs:
        """Buffers of 20 ms, for a second in all. Its own last up to 0.6 s each."""
        usb_block, bytes_per_second = 16384, 2 * rate
        short = usb_block * max(round(0.02 * bytes_per_second / usb_block), 1)
        length = _count(given, "bufflen", short)
        buffers = max(math.ceil(bytes_per_second / length), 15)
        return {"bufflen": str(length), "buffers": str(buffers)}


class RtlSdrR82xx(RtlSdr):
    _GAINS = (
        *(0.0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9),
        *(25.4, 28.0, 29.7, 32.8, 33.8, 36.4, 37.2, 38.6, 40.2, 42.1, 43.4, 43.9, 44.5),
        *(48.0, 49.6),
    )

    def set_gain(self, block: Any, channel: int, gain: float) -> float:
        """The driver passes on whole dB, and the tuner rounds them up to its steps."""
        taken = {
            asked: next(step for step in self._GAINS if step >= asked)
            for asked in range(50)
        }
        asked = min(taken, key=lambda each: abs(taken[each] - gain))
        block.set_gain(channel, asked)
        return taken[asked]


class BladeRf(Model):
    gain_needs_stream = hides_early_gain = True

    def capacity(self, args: StreamArgs) -> int:
        # The driver rounds both numbers up, and the board has queues of its own.
        on_board = 65536
        buffers, length = _count(args, "buffers", 32), _count(args, "buflen", 4096)
        return (buffers + 1) * 1024 * math.ceil(length / 1024) + on_board


class Pluto(Model):
    reports_overflows = has_sample_clock = False


class Lime(Model):
    follows_offset_argument = False
    reports_overflows = has_sample_clock = False

    def stream_defaults(self, rate: float, given: StreamArgs) -> StreamArgs:
        """Its own queue holds millions of samples, which a sink would have to await."""
        return {"bufferLength": str(max(int(rate / 4), 65536))} if self.transmit else {}

    def advice(self, block: Any, freq: float) -> str:
        """Each input has its own connector, so the choice is the user's."""
        if not self.transmit and freq > 1.5e9 and block.get_antenna(0) == "LNAL":
            return "this LimeSDR listens on its low-band input; try the antenna LNAH"
        return ""


def model_of(driver_key: str, hardware_key: str, transmit: bool) -> Model:
    # A LimeSDR's driver key names its USB chip.
    if hardware_key.startswith("LimeSDR"):
        return Lime(transmit)
    if hardware_key in ("R820T", "R828D"):
        return RtlSdrR82xx(transmit)
    known = {"HackRF": HackRf, "RTLSDR": RtlSdr, "bladeRF": BladeRf, "PlutoSDR": Pluto}
    return known.get(driver_key, Model)(transmit)
