# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP, through gr-uhd."""

import os
import time
from typing import Any, Optional

from .driver import SLOWEST_SHARE, Driver, Options, check_choice, one_line

# An LO this share of the sample rate from the centre is clear of every carrier.
_CLEAR = 0.55
_LOCK_SECONDS = 2
# The fastest master clock of an AD9361, which two channels must share.
_AD9361_CLOCK = 61.44e6


def default_lo_offset(rate: float, largest: float) -> float:
    """Moves the LO's leakage off the band if there is room, else leaves it on DC.

    One sample rate is well clear of the band. More than 10 MHz only where the band
    needs it, as the analog filters droop towards their edges.
    """
    offset = min(max(min(rate, 10e6), _CLEAR * rate), largest)
    return offset if offset >= _CLEAR * rate else 0.0


class Usrp(Driver):
    timed = True

    def __init__(self, args: str, transmit: bool, rate: float, options: Options) -> None:
        try:
            from gnuradio import uhd
        except ImportError as error:
            raise ValueError(
                f"GNU Radio's UHD module is missing ({error}); try: mrimci doctor"
            ) from None
        # The radio blocks count underruns themselves. gr-uhd's own log would also call
        # it an error when only the zeros between two frames come late.
        os.environ.setdefault("GR_CONF_UHD_LOGGING_INTERVAL_MS", str(2**31 - 1))
        self._uhd = uhd
        self._channels = range(len(options.channels))
        self.block = self._open(args, transmit, options)
        if options.subdev:
            self.block.set_subdev_spec(options.subdev, uhd.ALL_MBOARDS)
        self._check_channels(options)
        self._set_references(options)
        self.rate = self._set_rate(max(rate, options.device_rate))
        if len(self._channels) == 2 and "master_clock_rate" not in args:
            self._share_clock()
        for channel in self._channels:
            if options.antenna:
                check_choice("antenna", options.antenna, self.block.get_antennas(channel))
                self.block.set_antenna(options.antenna, channel)
            if options.bandwidth:
                self.block.set_bandwidth(options.bandwidth, channel)
        self._band, self._wanted_offset = rate / options.oversample, options.lo_offset
        self._choose_lo_offset()

    def _open(self, args: str, transmit: bool, options: Options) -> Any:
        stream = self._uhd.stream_args(
            cpu_format="fc32",
            otw_format=options.wire_format,
            args=options.stream_args,
            channels=list(options.channels),
        )
        try:
            # With a length tag's name, one tx_time would stay for all later bursts.
            if transmit:
                return self._uhd.usrp_sink(args, stream, "")
            return self._uhd.usrp_source(args, stream)
        except (LookupError, RuntimeError) as error:
            if "No devices found" not in str(error):
                raise
        raise RuntimeError(
            "none was found. Check its cable and power, and run uhd_find_devices"
        )

    def _check_channels(self, options: Options) -> None:
        for position, channel in enumerate(options.channels):
            try:
                self.block.get_antennas(position)
            except (LookupError, RuntimeError):
                raise ValueError(f"the USRP has no channel {channel}") from None

    def _set_references(self, options: Options) -> None:
        radio = self.block
        for board in range(radio.get_num_mboards()):
            if source := options.time_source:
                check_choice("time source", source, radio.get_time_sources(board))
                radio.set_time_source(source, board)
            if source := options.clock_source:
                check_choice("clock source", source, radio.get_clock_sources(board))
                radio.set_clock_source(source, board)
                if source != "internal":
                    self._await_lock(source, board)
        if radio.get_num_mboards() > 1:
            radio.set_time_unknown_pps(self._uhd.time_spec(0))

    def _await_lock(self, source: str, board: int) -> None:
        if "ref_locked" not in self.block.get_mboard_sensor_names(board):
            return
        deadline = time.monotonic() + _LOCK_SECONDS
        while not self.block.get_mboard_sensor("ref_locked", board).to_bool():
            if time.monotonic() > deadline:
                raise ValueError(
                    f"the USRP does not lock to the clock source {source!r}; check the"
                    " 10 MHz reference"
                )
            time.sleep(0.05)

    def _set_rate(self, rate: float) -> float:
        """UHD rounds to the nearest rate, which may be too low to hold the band."""
        for factor in 1, 1.1, 1.25, 1.5, 2:
            try:
                self.block.set_samp_rate(factor * rate)
            except (RuntimeError, ValueError) as error:
                raise ValueError(
                    f"the USRP refuses the sample rate {rate:.10g} ({one_line(error)})"
                ) from None
            if self.block.get_samp_rate() >= SLOWEST_SHARE * rate:
                return self.block.get_samp_rate()
            if self.block.get_samp_rate() >= self.block.get_samp_rates().stop():
                break
        raise ValueError(
            f"the USRP cannot make the sample rate {rate:.10g}; allowed: up to"
            f" {self.block.get_samp_rate():.10g}"
        )

    def _share_clock(self) -> None:
        """A B210 would lower its clock only when the stream is made.

        Its time would then jump, and the digital shift of an LO offset wrap around.
        """
        clock = self.block.get_clock_rate()
        if not _AD9361_CLOCK / 2 + 1 < clock <= _AD9361_CLOCK + 1:
            return
        if self.rate > _AD9361_CLOCK / 2 + 1:
            raise ValueError(
                f"the USRP cannot make the sample rate {self.rate:.10g} on two channels;"
                f" allowed: up to {_AD9361_CLOCK / 2:.10g}"
            )
        self.block.set_clock_rate(clock / 2, self._uhd.ALL_MBOARDS)
        self.rate = self._set_rate(self.rate)

    def _choose_lo_offset(self) -> None:
        """The FPGA shifts the band back by the offset.

        It wraps around at half the master clock, which on a B2xx follows the sample
        rate, and it must also pass the analog filter.
        """
        self._clock = self.block.get_clock_rate()
        analog = self.block.get_bandwidth() or self._clock
        largest = max(0.0, min(self._clock - self.rate, analog - self._band) / 2)
        wanted = self._wanted_offset
        if wanted is not None and abs(wanted) > largest:
            raise ValueError(
                f"an LO offset of {wanted:.10g} would push the signal out of its channel;"
                f" allowed at this rate and bandwidth: up to {largest:.10g}"
            )
        self.lo_offset = (
            default_lo_offset(self._band, largest) if wanted is None else wanted
        )

    def restore_settings(self) -> None:
        """Another block on the device may have changed the master clock."""
        if self.block.get_clock_rate() != self._clock:
            self._choose_lo_offset()
            self.tune(self._freq)

    def tune(self, freq: float) -> float:
        self._freq = freq
        # At the top of its range the LO fits only below the band.
        highest = self.block.get_freq_range().stop() - self.block.get_clock_rate() / 2
        offset = self.lo_offset
        request = self._uhd.tune_request(
            freq, -offset if freq + offset > highest else offset
        )
        for channel in self._channels:
            self.block.set_center_freq(request, channel)
        return self.block.get_center_freq()

    def centres(self) -> list[float]:
        return [self.block.get_center_freq(channel) for channel in self._channels]

    def current_rate(self) -> float:
        return self.block.get_samp_rate()

    def freq_range(self) -> tuple[float, float]:
        """At the ends of UHD's range, half of the band is filtered or wraps around."""
        freqs = self.block.get_freq_range()
        return freqs.start() + self._band / 2, freqs.stop() - self._band / 2

    def gain_range(self) -> tuple[float, float]:
        gains = self.block.get_gain_range()
        return gains.start(), gains.stop()

    def set_gain(self, gain: float, channel: Optional[int] = None) -> float:
        for each in self._channels if channel is None else [channel]:
            self.block.set_gain(gain, each)
        return self.block.get_gain(channel or 0)

    def time(self) -> float:
        return self.block.get_time_now().get_real_secs()
