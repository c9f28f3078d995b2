# SPDX-License-Identifier: GPL-3.0-or-later
"""HackRF, Pluto, LimeSDR, bladeRF, RTL-SDR and others, through gr-soapy."""

import math
import re
from typing import Any, Optional, Sequence

from .. import _native
from .driver import SLOWEST_SHARE, Driver, Options, check_choice
from .soapy_models import StreamArgs, model_of


def _lowest_from(wanted: float, ranges: Sequence[Any]) -> Optional[float]:
    """The lowest value in SoapySDR's ranges that is not below the wanted one."""
    fitting = [max(wanted, each.minimum()) for each in ranges if each.maximum() >= wanted]
    return min(fitting, default=None)


def _parsed(text: str) -> StreamArgs:
    pairs = (item.partition("=") for item in text.split(",") if item.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}


class Soapy(Driver):
    def __init__(self, args: str, transmit: bool, rate: float, options: Options) -> None:
        self._args, self._transmit = args, transmit
        self._channels = range(len(options.channels))
        if list(options.channels) != list(self._channels):
            raise ValueError("a SoapySDR device takes its channels in order, from 0")
        if options.wire_format:
            raise ValueError(
                "the wire format is for USRPs; a SoapySDR driver may take one among its"
                " stream arguments"
            )
        given = _parsed(options.stream_args)
        self._open(given, "")
        driver_key, hardware_key, _ = _native.soapy_identity(self.block)
        self._model = model_of(driver_key, hardware_key, transmit)
        self.full_duplex = self._model.full_duplex
        if not self.full_duplex:
            self.identity = _native.soapy_identity(self.block, serial=True)
        self.lo_offset = options.lo_offset or 0.0
        tuning = f"OFFSET={self.lo_offset}" if self.lo_offset and self._shifts() else ""
        # The part of the LO offset that the radio block makes up for
        self._shift = 0.0 if tuning else self.lo_offset
        band = rate / options.oversample + 2 * abs(self._shift)
        device_rate = self._choose_rate(rate, band, options.device_rate)

        # The block takes these only when it is made.
        self._stream_args = {**self._model.stream_defaults(device_rate, given), **given}
        if tuning or self._stream_args != given:
            self.close()
            self._open(self._stream_args, tuning)
        self._set_wiring(options)
        self.rate = self._set_rate(device_rate, rate)
        self._set_bandwidth(band, options.bandwidth)
        self._gains: dict[int, float] = {}
        for channel in self._channels:
            if not transmit and self.block.has_gain_mode(channel):
                self.block.set_gain_mode(channel, False)

    def _open(self, stream_args: StreamArgs, tuning: str) -> None:
        try:
            from gnuradio import soapy
        except ImportError as error:
            raise ValueError(f"GNU Radio's Soapy module is missing ({error})") from None
        make = soapy.sink if self._transmit else soapy.source
        stream = ",".join(f"{key}={value}" for key, value in stream_args.items())
        count = len(self._channels)
        try:
            self.block = make(self._args, "fc32", count, "", stream, [tuning], [""])
        except ValueError as error:
            if not re.search(r"Only +0 channels", str(error)):
                raise
            verb = "send" if self._transmit else "receive"
            raise RuntimeError(f"it cannot {verb}") from None
        # It would log every failed call of a lost device, a thousand times a second.
        self.block.set_log_level("error")

    def _shifts(self) -> bool:
        """Whether the driver can offset the LO, and shift the band back itself."""
        offered = [each.key for each in self.block.get_frequency_args_info(0)]
        return self._model.follows_offset_argument and "OFFSET" in offered

    def _choose_rate(self, rate: float, band: float, wanted: float) -> float:
        ranges = self.block.get_sample_rate_range(0)
        highest = max((each.maximum() for each in ranges), default=max(rate, band))
        if self._shift and band > highest >= rate:
            largest = abs(self._shift) - (band - highest) / 2
            raise ValueError(
                f"an LO offset of {self._shift:.10g} needs a higher sample rate than the"
                f" device has; allowed at this rate: up to {largest:.10g}"
            )
        wanted = max(rate, band, wanted or self._model.min_rate)
        return _lowest_from(wanted, ranges) or min(wanted, highest)

    def _set_wiring(self, options: Options) -> None:
        if options.subdev:
            self.block.set_frontend_mapping(options.subdev)
        if source := options.clock_source:
            check_choice("clock source", source, self.block.list_clock_sources())
            self.block.set_clock_source(source)
        if source := options.time_source:
            check_choice("time source", source, self.block.list_time_sources())
            self.block.set_time_source(source)
        for channel in self._channels:
            if antenna := options.antenna:
                check_choice("antenna", antenna, self.block.list_antennas(channel))
                self.block.set_antenna(channel, antenna)

    def _set_rate(self, device_rate: float, rate: float) -> float:
        for channel in self._channels:
            self.block.set_sample_rate(channel, device_rate)
        actual = self.current_rate()
        if actual < SLOWEST_SHARE * rate:
            raise ValueError(
                f"the device cannot make the sample rate {rate:.10g}; allowed: up to"
                f" {actual:.10g}"
            )
        return actual

    def _set_bandwidth(self, band: float, wanted: float) -> None:
        if self._shift and 0 < wanted < band:
            raise ValueError(
                f"a bandwidth of {wanted:.10g} would cut off the signal beside the LO;"
                f" allowed with this LO offset: {band:.10g} or more"
            )
        for channel in self._channels:
            # Some drivers leave the analog filter as the last program set it.
            widths = self.block.get_bandwidth_range(channel)
            if width := wanted or _lowest_from(band, widths):
                self.block.set_bandwidth(channel, width)

    def traits(self) -> Any:
        traits, model = super().traits(), self._model
        traits.shift = self._shift
        traits.exact_buffers = model.exact_buffers
        traits.latency = model.latency(self.rate)
        traits.capacity = model.capacity(self._stream_args)
        traits.reports_overflows = model.reports_overflows
        traits.has_sample_clock = model.has_sample_clock and self.block.has_hardware_time(
            ""
        )
        return traits

    def tune(self, freq: float) -> float:
        for channel in self._channels:
            self.block.set_frequency(channel, freq + self._shift)
        return self.centres()[0]

    def centres(self) -> list[float]:
        return [self.block.get_frequency(each) - self._shift for each in self._channels]

    def current_rate(self) -> float:
        return self.block.get_sample_rate(0)

    def freq_range(self) -> tuple[float, float]:
        ranges = self.block.get_frequency_range(0)
        lowest = min((each.minimum() for each in ranges), default=0)
        highest = max((each.maximum() for each in ranges), default=math.inf)
        return lowest - self._shift, highest - self._shift

    def advice(self, freq: float) -> str:
        return self._model.advice(self.block, freq)

    def gain_range(self) -> tuple[float, float]:
        gains = self.block.get_gain_range(0)
        return gains.minimum(), gains.maximum()

    def auto_gain_range(self) -> tuple[float, float]:
        lowest, highest = self.gain_range()
        return lowest, min(highest, self._model.auto_gain_limit())

    def set_gain(self, gain: float, channel: Optional[int] = None) -> float:
        lowest, highest = self.gain_range()
        gain = min(max(gain, lowest), highest)
        for each in self._channels if channel is None else [channel]:
            self._gains[each] = gain
            taken = self._model.set_gain(self.block, each, gain)
        return gain if self._model.hides_early_gain and not self.streaming else taken

    def restore_settings(self) -> Optional[float]:
        taken = None
        if self._model.gain_needs_stream:
            for channel, gain in self._gains.items():
                taken = self.set_gain(gain, channel)
        return taken
