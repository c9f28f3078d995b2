# SPDX-License-Identifier: GPL-3.0-or-later
"""HackRF, Pluto, LimeSDR, bladeRF, RTL-SDR and others, through gr-soapy."""

import math
import re
from typing import Any, Optional, Sequence

from .driver import SLOWEST_SHARE, Driver, Options, check_choice


def _lowest_from(wanted: float, ranges: Sequence[Any]) -> Optional[float]:
    """The lowest value in SoapySDR's ranges that is not below the wanted one."""
    fitting = [max(wanted, each.minimum()) for each in ranges if each.maximum() >= wanted]
    return min(fitting, default=None)


class Soapy(Driver):
    def __init__(self, args: str, transmit: bool, rate: float, options: Options) -> None:
        try:
            from gnuradio import soapy
        except ImportError as error:
            raise ValueError(f"GNU Radio's Soapy module is missing ({error})") from None
        self._channels = range(len(options.channels))
        if list(options.channels) != list(self._channels):
            raise ValueError("a SoapySDR device takes its channels in order, from 0")
        if options.wire_format:
            raise ValueError(
                "the wire format is for USRPs; a SoapySDR driver may take one among its"
                " stream arguments"
            )
        self.lo_offset = options.lo_offset or 0.0
        tuning = f"OFFSET={self.lo_offset}" if self.lo_offset else ""
        make = soapy.sink if transmit else soapy.source
        count = len(self._channels)
        try:
            self.block = make(
                args, "fc32", count, "", options.stream_args, [tuning], [""]
            )
        except ValueError as error:
            if not re.search(r"Only +0 channels", str(error)):
                raise
            raise RuntimeError(f"it cannot {'send' if transmit else 'receive'}") from None
        # GNU Radio's block does not pass on what SoapySDR knows of this.
        self.full_duplex = "hackrf" not in args.lower()
        # It would log every failed call of a lost device, a thousand times a second.
        self.block.set_log_level("error")
        if options.subdev:
            self.block.set_frontend_mapping(options.subdev)
        if source := options.clock_source:
            check_choice("clock source", source, self.block.list_clock_sources())
            self.block.set_clock_source(source)
        if source := options.time_source:
            check_choice("time source", source, self.block.list_time_sources())
            self.block.set_time_source(source)
        self.rate = self._set_rate(rate)
        for channel in self._channels:
            if antenna := options.antenna:
                check_choice("antenna", antenna, self.block.list_antennas(channel))
                self.block.set_antenna(channel, antenna)
            # Some drivers leave the analog filter as the last program set it.
            widths = self.block.get_bandwidth_range(channel)
            if width := options.bandwidth or _lowest_from(rate, widths):
                self.block.set_bandwidth(channel, width)

    def _set_rate(self, rate: float) -> float:
        ranges = self.block.get_sample_rate_range(0)
        highest = max((each.maximum() for each in ranges), default=rate)
        for channel in self._channels:
            self.block.set_sample_rate(
                channel, _lowest_from(rate, ranges) or min(rate, highest)
            )
        actual: float = self.block.get_sample_rate(0)
        if actual < SLOWEST_SHARE * rate:
            raise ValueError(
                f"the device cannot make the sample rate {rate:.10g}; allowed: up to"
                f" {actual:.10g}"
            )
        return actual

    def tune(self, freq: float) -> float:
        for channel in self._channels:
            self.block.set_frequency(channel, freq)
        return self.block.get_frequency(0)

    def freq_range(self) -> tuple[float, float]:
        ranges = self.block.get_frequency_range(0)
        return (
            min((each.minimum() for each in ranges), default=0),
            max((each.maximum() for each in ranges), default=math.inf),
        )

    def gain_range(self) -> tuple[float, float]:
        gains = self.block.get_gain_range(0)
        return gains.minimum(), gains.maximum()

    def set_gain(self, gain: float) -> float:
        lowest, highest = self.gain_range()
        for channel in self._channels:
            self.block.set_gain(channel, min(max(gain, lowest), highest))
        return self.block.get_gain(0)
