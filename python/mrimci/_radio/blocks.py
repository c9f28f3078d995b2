# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks radio_sink and radio_source."""

import contextlib
import math
import threading
import time
import weakref
from typing import Any, Callable, Iterator, Optional, Union

from gnuradio import gr

from .. import _native
from .driver import Driver, Options, one_line
from .ending import end_program, exiting_on_refusal
from .gain_control import GainControl
from .soapy import Soapy
from .usrp import Usrp

_DRIVERS: dict[str, Callable[..., Driver]] = {"uhd": Usrp, "soapy": Soapy}
_POLL_SECONDS = 0.1
_WARNING_SECONDS = 2
_MAX_OVERSAMPLING = 1000  # that the resampler takes

# What each counter of a device means to its user.
TROUBLES = {
    "underruns": "underruns: samples reached the radio too late; lower the sample rate",
    "packets_dropped": "packets were dropped on their way to the radio; check its link",
    "packets_late": "packets were not sent, as their time had passed",
    "times_ignored": "tx_time tags were ignored, as this device has no timed bursts",
    "overflows": "overflows: the computer fell behind the radio; lower the sample rate",
}


class _Radio:
    """Stands for a C++ block, and polls its device for the time and for signs of life.

    A hierarchical block with message ports is never freed, and would never close the
    device.
    """

    def __init__(
        self,
        transmit: bool,
        device: str,
        samp_rate: float,
        driver: str,
        options: Options,
        warn: Optional[Callable[[str], None]],
    ) -> None:
        _check(samp_rate, driver, options)
        self.title = f"the {'USRP' if driver == 'uhd' else 'SoapySDR device'} {device!r}"
        self._logs_troubles = warn is None
        self._opened = False
        self._warn = warn or gr.logger(type(self).__name__).warn
        with self._refusing("cannot open"):
            self.driver = _DRIVERS[driver](device, transmit, samp_rate, options)
        if self.driver.rate > _MAX_OVERSAMPLING * samp_rate:
            lowest = self.driver.rate / _MAX_OVERSAMPLING
            raise ValueError(
                f"a sample rate of {samp_rate:.10g} per second is too low for"
                f" {self.title}; allowed: from {lowest:.10g}"
            )
        rates = self.driver.block, samp_rate, self.driver.rate
        self._block = (
            _native.device_block.sink(*rates, self.driver.timed)
            if transmit
            else _native.device_block.source(*rates)
        )
        if abs(self.driver.rate / samp_rate - 1) > 1e-6:
            self._warn(
                f"the device changed the sample rate from {samp_rate:.10g} to"
                f" {self.driver.rate:.10g}, so the samples are resampled"
            )
        if 0 < abs(self.driver.lo_offset) < samp_rate / 2:
            self._warn("this LO offset puts the LO's leakage among the carriers")
        self._gain = math.nan
        self._logged: dict[str, float] = {}
        self._logged_at = -math.inf

    def __getattr__(self, name: str) -> Any:
        """The methods that every block has, such as to_basic_block()."""
        return getattr(object.__getattribute__(self, "_block"), name)

    @contextlib.contextmanager
    def _refusing(self, what: str) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, LookupError, OSError) as error:
            refusal = f"{what} {self.title}: {one_line(error)}"
            if not self._opened:
                raise ValueError(refusal) from None
            # An error in a slider's callback would abort a Qt program.
            self._warn(refusal)

    def _start_polling(self, fatal: bool) -> None:
        self._opened, self._fatal = True, fatal
        threading.Thread(
            target=_poll_while_alive, args=[weakref.ref(self)], daemon=True
        ).start()

    def set_freq(self, freq: float) -> None:
        actual = freq
        with self._refusing("cannot tune"):
            actual = self.driver.tune(freq)
        if abs(actual - freq) > 100:
            self._warn(
                f"the device changed the frequency from {freq:.10g} to {actual:.10g}"
            )

    def _set_fixed_gain(self, gain: float) -> None:
        with self._refusing("cannot set the gain of"):
            self._gain = self.driver.set_gain(gain)
        if abs(self._gain - gain) > 1:
            self._warn(f"the device changed the gain from {gain:g} to {self._gain:g}")

    def statistics(self) -> dict[str, float]:
        return {**self._block.statistics(), "gain": self._gain}

    def failure(self) -> str:
        """Empty while the device works."""
        cause = self._block.failure()
        return cause and f"{self.title} {cause}"

    def running(self) -> bool:
        return bool(self._block.running())

    def _poll(self) -> None:
        if self.running():
            try:
                self._attend()
            except (RuntimeError, LookupError, OSError) as error:
                self._block.fail(f"was lost ({one_line(error)})")
            self._block.poll()
        if self._fatal and self.failure():
            end_program(self.failure())
        elif self._logs_troubles:
            self._log_troubles()

    def _attend(self) -> None:
        """Whatever calls the driver at each poll."""

    def _log_troubles(self) -> None:
        if self.failure() and "failure" not in self._logged:
            self._logged["failure"] = 1
            gr.logger(type(self).__name__).error(self.failure())
        for key, count in self._block.statistics().items():
            due = time.monotonic() > self._logged_at + _WARNING_SECONDS
            if due and key in TROUBLES and count > self._logged.get(key, 0):
                self._logged[key], self._logged_at = count, time.monotonic()
                self._warn(f"{count:.0f} {TROUBLES[key]}")


def _poll_while_alive(reference: Callable[[], Optional[_Radio]]) -> None:
    while threading.main_thread().is_alive() and (radio := reference()) is not None:
        radio._poll()
        del radio
        time.sleep(_POLL_SECONDS)


def _check(samp_rate: float, driver: str, options: Options) -> None:
    if driver not in _DRIVERS:
        raise ValueError(f"driver {driver!r} is unknown; allowed: {', '.join(_DRIVERS)}")
    if not 1 <= samp_rate <= 1e10:
        raise ValueError(f"samp_rate={samp_rate} is out of range; allowed: 1 to 1e10")
    channels = list(options.channels)
    if not 1 <= len(set(channels)) == len(channels) <= 4 or min(channels) < 0:
        raise ValueError(
            f"channels={channels} is impossible; allowed: 1 to 4 different numbers from 0"
        )
    # The carriers fill 13 sixteenths of the band.
    if options.bandwidth and not options.bandwidth >= 13 / 16 * samp_rate:
        raise ValueError(
            f"a bandwidth of {options.bandwidth:.10g} would cut off carriers; allowed at"
            f" this rate: {13 / 16 * samp_rate:.10g} or more"
        )


class radio_sink(_Radio):
    """Sends one stream per channel, and ends only when the last sample has left.

    `device` holds the arguments of the `driver`, "uhd" or "soapy". The options are
    channels, antenna, lo_offset, bandwidth, subdev, wire_format, stream_args,
    clock_source and time_source. Warnings go to `warn`, or else to GNU Radio's log.
    With `fatal`, a device that is refused or fails ends the program with one message.
    The message port "status" gives the counters ten times a second, and any failure.
    """

    def __init__(
        self,
        device: str,
        freq: float,
        samp_rate: float = 1.92e6,
        gain: float = 0,
        driver: str = "uhd",
        warn: Optional[Callable[[str], None]] = None,
        fatal: bool = False,
        **options: Any,
    ) -> None:
        self._clock_error = math.inf
        with exiting_on_refusal(fatal):
            super().__init__(True, device, samp_rate, driver, Options(**options), warn)
            self.set_freq(freq)
            self.set_gain(gain)
            with self._refusing("cannot read the clock of"):
                for _ in range(3):
                    self._attend()
        self._start_polling(fatal)

    def set_freq(self, freq: float) -> None:
        """Beyond its range, a device would send on the nearest frequency that it has."""
        with self._refusing("cannot tune"):
            lowest, highest = self.driver.freq_range()
            if not lowest <= freq <= highest:
                raise LookupError(
                    f"{freq:.10g} Hz is out of its range, {lowest:.10g} to {highest:.10g}"
                )
            super().set_freq(freq)

    def set_gain(self, gain: float) -> None:
        if isinstance(gain, str):
            raise ValueError(f"a transmit gain of {gain!r} is impossible; allowed: dB")
        self._set_fixed_gain(gain)

    def _attend(self) -> None:
        before = time.monotonic()
        device_time = self.driver.time()
        error = (time.monotonic() - before) / 2
        # A slow answer is worse than the last one, which ages by 100 ppm at most.
        self._clock_error += 1e-4 * _POLL_SECONDS
        if device_time is not None and error <= max(self._clock_error, 5e-4):
            self._clock_error = error
            self._block.set_clock_offset(device_time - before - error)


class radio_source(_Radio):
    """Gives one stream per channel. Its arguments are those of radio_sink.

    With gain="auto" it sets the gain by the input level. A receiver's "stats", on the
    port of that name, then tell it a weak signal from noise.
    """

    def __init__(
        self,
        device: str,
        freq: float,
        samp_rate: float = 1.92e6,
        gain: Union[float, str] = 0,
        driver: str = "uhd",
        warn: Optional[Callable[[str], None]] = None,
        fatal: bool = False,
        **options: Any,
    ) -> None:
        self._control: Optional[GainControl] = None
        self._frames_heard = math.nan
        with exiting_on_refusal(fatal):
            super().__init__(False, device, samp_rate, driver, Options(**options), warn)
            self.set_freq(freq)
            self.set_gain(gain)
        self._start_polling(fatal)

    def set_gain(self, gain: Union[float, str]) -> None:
        if not isinstance(gain, str):
            self._control = None
            self._set_fixed_gain(gain)
        elif gain != "auto":
            raise ValueError(f"a gain of {gain!r} is impossible; allowed: dB, or 'auto'")
        elif not self._control:
            control = GainControl(*self.driver.gain_range())
            self._set_fixed_gain(control.gain)
            self._control = control

    def sets_own_gain(self) -> bool:
        return self._control is not None

    def _attend(self) -> None:
        control, levels = self._control, self._block.statistics()
        # NaN, without a receiver to ask, differs from itself: any input is a signal.
        hears = levels["frames_heard"] != self._frames_heard
        self._frames_heard = levels["frames_heard"]
        if control and control.update(levels["peak_db"], levels["clipped_share"], hears):
            self._gain = self.driver.set_gain(control.gain)
