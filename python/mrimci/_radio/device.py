# SPDX-License-Identifier: GPL-3.0-or-later
"""Controls the device behind a radio block: its settings, its clock and its failures."""

import contextlib
import math
import threading
import time
import weakref
from typing import Any, Callable, Iterator, Mapping, Optional, Union

from gnuradio import gr

from .. import _native
from .commands import read_command
from .driver import DRIVER_ERRORS, TUNING_TOLERANCE, Driver, Options, one_line
from .ending import end_program
from .gain_control import GainControl
from .soapy import Soapy
from .usrp import Usrp

DRIVERS: dict[str, Callable[..., Driver]] = {"uhd": Usrp, "soapy": Soapy}
_POLL_SECONDS = 0.1
_WARNING_SECONDS = 2
_MAX_OVERSAMPLING = 1000  # that the resampler takes

# What each counter of a device means to its user.
TROUBLES = {
    "samples_clipped": "samples were clipped at full scale; lower the signal's level",
    "underruns": "underruns: samples reached the radio too late; lower the sample rate",
    "packets_dropped": "packets were dropped on their way to the radio; check its link",
    "packets_late": "packets were not sent, as their time had passed",
    "times_ignored": "tx_time tags were ignored, as this device has no timed bursts",
    "overflows": "overflows: the computer fell behind the radio; lower the sample rate",
}
# A few peaks in so many do no harm, and pass full scale even with papr="auto".
_HARMLESS_CLIPPED_SHARE = 1e-4


def troubles_in(counts: Mapping[str, Optional[float]]) -> dict[str, float]:
    """Those of a radio's counters that deserve a warning."""
    harmless = {
        "samples_clipped": _HARMLESS_CLIPPED_SHARE * (counts.get("samples_sent") or 0)
    }
    found = {key: counts.get(key) or 0 for key in TROUBLES}
    return {key: count for key, count in found.items() if count > harmless.get(key, 0)}


# A sink and a source may share hardware, and start at the same time.
_devices: "weakref.WeakSet[Device]" = weakref.WeakSet()
_devices_lock = threading.RLock()


class Device:
    """Its C++ block owns it, so it lives as long as Python or a flowgraph has that."""

    transmit: bool

    def __init__(
        self,
        args: str,
        samp_rate: float,
        driver: str,
        options: Options,
        warn: Optional[Callable[[str], None]],
    ) -> None:
        self.title = f"the {'USRP' if driver == 'uhd' else 'SoapySDR device'} {args!r}"
        self._name = "radio_sink" if self.transmit else "radio_source"
        self._logs_troubles = warn is None
        self._warn = warn or gr.logger(self._name).warn
        self._in_use = self._fatal = False
        self._make_driver = DRIVERS[driver]
        self._driver_arguments = args, self.transmit, samp_rate, options
        self._samp_rate, self._channels = samp_rate, len(options.channels)
        with self._refusing("cannot open"):
            self.driver = self._make_driver(*self._driver_arguments)
        self._check_rate()
        if 0 < abs(self.driver.lo_offset) < samp_rate / options.oversample / 2:
            self._warn("this LO offset puts the LO's leakage among the carriers")
        self.gain = math.nan
        # What to set again when the device is opened anew
        self._freq = math.nan
        self._gains: dict[int, float] = {}
        self._centres_before_start: list[float] = []
        self._advice = ""
        self._logged: dict[str, float] = {}
        self._logged_at = -math.inf

    def _check_rate(self) -> None:
        wanted, made = self._samp_rate, self.driver.rate
        if made > _MAX_OVERSAMPLING * wanted:
            raise ValueError(
                f"a sample rate of {wanted:.10g} per second is too low for {self.title};"
                f" allowed: from {made / _MAX_OVERSAMPLING:.10g}"
            )
        if abs(made / wanted - 1) > 1e-6:
            self._warn(
                f"the device changed the sample rate from {wanted:.10g} to {made:.10g},"
                " so the samples are resampled"
            )

    def make_block(self) -> Any:
        kinds = _native.device_block
        make = kinds.sink if self.transmit else kinds.source
        block = make(self.driver.block, self._samp_rate, self.driver.traits())
        block._set_handlers(self._before_start, self._after_start, self._obey)
        self._block = _native.weak_device_block(block)
        return block

    def start_polling(self, fatal: bool) -> None:
        self._in_use, self._fatal = True, fatal
        with _devices_lock:
            _devices.add(self)
        threading.Thread(
            target=_poll_while_alive, args=[weakref.ref(self)], daemon=True
        ).start()

    @contextlib.contextmanager
    def _refusing(self, what: str) -> Iterator[None]:
        try:
            yield
        except DRIVER_ERRORS as error:
            refusal = f"{what} {self.title}: {one_line(error)}"
            if not self._in_use:
                raise ValueError(refusal) from None
            # An error in a slider's callback would abort a Qt program.
            self._warn(refusal)

    def set_freq(self, freq: float) -> None:
        with self._refusing("cannot tune"):
            self._tune(freq)

    def _tune(self, freq: float) -> None:
        # Beyond its range a device takes the nearest frequency that it has, or none.
        lowest, highest = self.driver.freq_range()
        if not lowest <= freq <= highest:
            raise LookupError(
                f"{freq:.10g} Hz is out of its range, {lowest:.10g} to {highest:.10g}"
            )
        self._freq, block = freq, self._block()
        block._set_retuning(True)
        try:
            actual = self.driver.tune(freq)
        finally:
            block._set_retuning(False)
        if abs(actual - freq) > TUNING_TOLERANCE:
            self._warn(
                f"the device changed the frequency from {freq:.10g} to {actual:.10g}"
            )
        advice = self.driver.advice(freq)
        if advice and advice != self._advice:
            self._warn(advice)
        self._advice = advice

    def set_gain(self, gain: Union[float, str], channel: Optional[int] = None) -> None:
        if isinstance(gain, str):
            raise ValueError(f"a transmit gain of {gain!r} is impossible; allowed: dB")
        with self._refusing("cannot set the gain of"):
            self._apply_gain(gain, channel)
            if abs(self.gain - gain) > 1:
                self._warn(f"the device changed the gain from {gain:g} to {self.gain:g}")

    def _apply_gain(self, gain: float, channel: Optional[int] = None) -> None:
        for each in range(self._channels) if channel is None else [channel]:
            self._gains[each] = gain
        self.driver.streaming = self._block().running()
        self._note_gain(self.driver.set_gain(gain, channel))

    def _note_gain(self, gain: float) -> None:
        self.gain = gain
        self._block()._note_gain(gain)

    def _obey(self, message: Any) -> None:
        try:
            command = read_command(message, self._channels)
        except ValueError as error:
            self._warn(f"a command was dropped: {error}")
            return
        if command.direction == ("RX" if self.transmit else "TX"):
            return
        if command.ignored:
            self._warn(
                f"a command's {', '.join(command.ignored)} had no effect; allowed: freq,"
                " gain, chan, direction"
            )
        if command.freq is not None:
            self.set_freq(command.freq)
        if command.gain is not None:
            self.set_gain(command.gain, command.channel)

    def _before_start(self) -> None:
        block = self._block()
        try:
            with _devices_lock:
                if block.failure():
                    self._open_anew(block)
                if any(map(self._is_in_the_way, _devices)):
                    raise RuntimeError("it cannot receive while it sends")
            self._centres_before_start = self.driver.centres()
        except (ValueError, *DRIVER_ERRORS) as error:
            block._replace_failure(f"failed to start ({one_line(error)})")

    def _open_anew(self, block: Any) -> None:
        # A driver hands out the lost device again while anything still holds it.
        for device in _devices:
            device._close_if_failed()
        driver = self._make_driver(*self._driver_arguments)
        if driver.rate != self.driver.rate:
            raise RuntimeError(f"it now makes the sample rate {driver.rate:.10g}")
        self.driver = driver
        self._tune(self._freq)
        for channel, gain in list(self._gains.items()):
            self._apply_gain(gain, channel)
        block._replace_device(driver.block)
        self._logged.pop("failure", None)

    def _close_if_failed(self) -> None:
        block = self._block()
        if block and block.failure() and not block.running():
            block._release_device()
            self.driver.close()

    def _is_in_the_way(self, other: "Device") -> bool:
        block = other._block()
        return bool(
            not self.driver.full_duplex
            and other.transmit != self.transmit
            and other.driver.identity == self.driver.identity
            and block
            and (block._starting() or block.running())
            and not block.failure()
        )

    def _after_start(self) -> None:
        """Making a stream can change a device's clock, and with it the tuning."""
        try:
            self.driver.streaming = True
            if (gain := self.driver.restore_settings()) is not None:
                self._note_gain(gain)
            self._check_tuning()
            self._read_clock_anew()
        except (ValueError, *DRIVER_ERRORS) as error:
            self._block().fail(f"failed to start ({one_line(error)})")

    def _check_tuning(self) -> None:
        for before, now in zip(self._centres_before_start, self.driver.centres()):
            if abs(now - before) > TUNING_TOLERANCE:
                raise RuntimeError(f"its stream is on {now:.10g} Hz, not {before:.10g}")
        rate = self.driver.current_rate()
        if abs(rate / self.driver.rate - 1) > 1e-6:
            raise RuntimeError(
                f"its stream has the sample rate {rate:.10g}, not {self.driver.rate:.10g}"
            )

    def _read_clock_anew(self) -> None:
        """Only a sink needs the device's time."""

    def failure(self) -> str:
        cause = self._block().failure()
        return cause and f"{self.title} {cause}"

    def poll(self) -> None:
        block = self._block()
        if not block:
            return
        if block.running():
            try:
                self.update(block)
            except DRIVER_ERRORS as error:
                block.fail(f"was lost ({one_line(error)})")
            block.poll()
        if self._fatal and self.failure():
            end_program(self.failure())
        elif self._logs_troubles:
            self._log_troubles(block)

    def update(self, block: Any) -> None:
        """Whatever calls the driver at each poll."""

    def _log_troubles(self, block: Any) -> None:
        if self.failure() and "failure" not in self._logged:
            self._logged["failure"] = 1
            gr.logger(self._name).error(self.failure())
        for key, count in troubles_in(block.statistics()).items():
            due = time.monotonic() > self._logged_at + _WARNING_SECONDS
            if due and count > self._logged.get(key, 0):
                self._logged[key], self._logged_at = count, time.monotonic()
                self._warn(f"{count:.0f} {TROUBLES[key]}")


def _poll_while_alive(reference: Callable[[], Optional[Device]]) -> None:
    while threading.main_thread().is_alive() and (device := reference()) is not None:
        device.poll()
        del device
        time.sleep(_POLL_SECONDS)


class SendingDevice(Device):
    transmit = True
    _clock_error = math.inf

    def _read_clock_anew(self) -> None:
        self._clock_error = math.inf
        for _ in range(3):
            self.update(self._block())

    def update(self, block: Any) -> None:
        before = time.monotonic()
        device_time = self.driver.time()
        error = (time.monotonic() - before) / 2
        # A slow answer is worse than the last one, which ages by 100 ppm at most.
        self._clock_error += 1e-4 * _POLL_SECONDS
        if device_time is not None and error <= max(self._clock_error, 5e-4):
            self._clock_error = error
            block.set_clock_offset(device_time - before - error)


class ReceivingDevice(Device):
    transmit = False
    gain_control: Optional[GainControl] = None
    _frames_heard = math.nan

    def set_gain(self, gain: Union[float, str], channel: Optional[int] = None) -> None:
        if not isinstance(gain, str):
            self.gain_control = None
            super().set_gain(gain, channel)
        elif gain != "auto":
            raise ValueError(f"a gain of {gain!r} is impossible; allowed: dB, or 'auto'")
        elif not self.gain_control:
            with self._refusing("cannot set the gain of"):
                control = GainControl(*self.driver.auto_gain_range())
                self._apply_gain(control.gain)
                self.gain_control = control

    def update(self, block: Any) -> None:
        control, levels = self.gain_control, block.statistics()
        # NaN, without a receiver to ask, differs from itself: any input is a signal.
        hears = levels["frames_heard"] != self._frames_heard
        self._frames_heard = levels["frames_heard"]
        if control and control.update(levels["peak_db"], levels["clipped_share"], hears):
            self._apply_gain(control.gain)
