# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks radio_sink and radio_source."""

from typing import Any, Callable, Optional, Union

from .device import DRIVERS, Device, ReceivingDevice, SendingDevice
from .driver import Driver, Options
from .ending import exiting_on_refusal

_ARGUMENTS = """
    Arguments:
        device: the driver's arguments, such as "type=b200" or "driver=hackrf".
        freq: the centre frequency in Hz.
        samp_rate: of the block's streams. If the device cannot make it, they are
            resampled.
        gain: in dB.
        driver: "uhd" or "soapy".
        warn: a function that takes each warning, in place of GNU Radio's log.
        fatal: whether a device that is refused or fails ends the program with one
            message. Otherwise a refusal raises ValueError, and a failure ends the block;
            starting the flowgraph again then opens the device anew.

    Options, as keywords; empty ones leave the device's default:
        channels: the device's channel for each stream, such as [0, 1].
        antenna, subdev: the connector, and which front ends are the channels.
        lo_offset: Hz from the centre of the band to the local oscillator.
        bandwidth: of the analog filter, in Hz.
        device_rate: the lowest sample rate at which to run the device. A HackRF's
            default is 8e6.
        oversample: how many times samp_rate is the link's own rate.
        wire_format: "sc16", "sc12" or "sc8" between a USRP and the computer.
        stream_args: for the driver's stream, such as "spp=1000".
        clock_source, time_source: such as "external".

    Message ports:
        command, in: gr-uhd's commands with the keys freq, gain, chan and direction.
        status, out: statistics() ten times a second, and "failure" after one.
"""


class _Radio:
    """Stands for a C++ block.

    A hierarchical block with message ports is never freed, and would never close the
    device.
    """

    def __init__(self, device: Device, freq: float, gain: Union[float, str]) -> None:
        self._device, self._block = device, device.make_block()
        self.title = device.title
        device.set_freq(freq)
        device.set_gain(gain)

    def __getattr__(self, name: str) -> Any:
        """The methods that every block has, such as to_basic_block()."""
        return getattr(object.__getattribute__(self, "_block"), name)

    @property
    def driver(self) -> Driver:
        """Its `block` is GNU Radio's own for the device, and `rate` the device's rate."""
        return self._device.driver

    def set_freq(self, freq: float) -> None:
        """Retunes all channels to `freq` Hz. Out of range, it only gives a warning."""
        self._device.set_freq(freq)

    def set_gain(self, gain: Union[float, str]) -> None:
        """Sets all channels to `gain` dB. A source also takes "auto"."""
        self._device.set_gain(gain)

    def statistics(self) -> dict[str, float]:
        """The counters and the real gain. One that the driver cannot supply is NaN."""
        return {**self._block.statistics(), "gain": self._device.gain}

    def failure(self) -> str:
        """Why the device was lost or did not start. Empty while it works."""
        return self._device.failure()

    def running(self) -> bool:
        """Whether its flowgraph has started the block, and it has not ended."""
        return bool(self._block.running())


def _checked(samp_rate: float, driver: str, keywords: dict[str, Any]) -> Options:
    options = Options(**keywords)
    if driver not in DRIVERS:
        raise ValueError(f"driver {driver!r} is unknown; allowed: {', '.join(DRIVERS)}")
    for name, value, lowest in [
        ("samp_rate", samp_rate, 1),
        ("device_rate", options.device_rate, 0),
        ("oversample", options.oversample, 1),
    ]:
        if not lowest <= value <= 1e10:
            raise ValueError(f"{name}={value} is out of range; allowed: {lowest} to 1e10")
    channels = list(options.channels)
    if not 1 <= len(set(channels)) == len(channels) <= 4 or min(channels) < 0:
        raise ValueError(
            f"channels={channels} is impossible; allowed: 1 to 4 different numbers from 0"
        )
    # The carriers fill 13 sixteenths of the band.
    occupied = 13 / 16 * samp_rate / options.oversample
    if options.bandwidth and not options.bandwidth >= occupied:
        raise ValueError(
            f"a bandwidth of {options.bandwidth:.10g} would cut off carriers; allowed at"
            f" this rate: {occupied:.10g} or more"
        )
    return options


class radio_sink(_Radio):
    __doc__ = f"""Sends through a USRP or a SoapySDR device.

    It takes one stream of complex samples for each channel, clips I and Q at 1, and
    follows the tags tx_sob, tx_eob and tx_time. It ends only when the last sample has
    left. statistics() gives samples_sent, samples_clipped, underruns, packets_dropped,
    packets_late, times_ignored and gain.
    {_ARGUMENTS}"""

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
        with exiting_on_refusal(fatal):
            checked = _checked(samp_rate, driver, options)
            sending = SendingDevice(device, samp_rate, driver, checked, warn)
            super().__init__(sending, freq, gain)
        sending.start_polling(fatal)


class radio_source(_Radio):
    __doc__ = f"""Receives from a USRP or a SoapySDR device.

    It gives one stream of complex samples for each channel. statistics() gives
    overflows, samples_lost, gain, and of the last tenth of a second level_db (the mean),
    peak_db and clipped_share. With gain="auto" it sets the gain by the input level.
    {_ARGUMENTS}\
        stats, in: a receiver's "stats", by which "auto" tells a weak signal from noise.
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
        with exiting_on_refusal(fatal):
            checked = _checked(samp_rate, driver, options)
            self._receiving = ReceivingDevice(device, samp_rate, driver, checked, warn)
            super().__init__(self._receiving, freq, gain)
        self._receiving.start_polling(fatal)

    def sets_own_gain(self) -> bool:
        """Whether the gain is "auto"."""
        return self._receiving.gain_control is not None
