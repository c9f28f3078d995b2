# SPDX-License-Identifier: GPL-3.0-or-later
"""Tests a USRP whose transmitter is cabled to its receiver: for mrimci doctor."""

import math
import time
from typing import Any, Callable, Optional

from gnuradio import gr

from .. import _native
from .blocks import radio_sink, radio_source
from .device import TROUBLES
from .gain_control import HARMFUL_CLIPPING

Trial = dict[str, Any]

CODE = "tlc:rate=0.5"
# These divide the clocks of the N200 and X300 series, and a B2xx makes any rate.
_RATES = 0.5e6, 1e6, 2e6, 5e6, 10e6, 20e6, 25e6, 50e6, 100e6, 200e6
# In dBFS: the middle of the manual's range, and how far off is near enough.
_LEVEL, _LEVEL_TOLERANCE = -20, 4
_GAIN_STEP = 6
# Of the transmit gain's range. Above it, most amplifiers distort.
_USUAL_GAIN_SHARE = 0.8
# The radio blocks take a reading every 0.1 s, and one may still hold the old gain.
_SETTLING_SECONDS = 0.25


class Fault(Exception):
    """What went wrong, and what to try."""


class _Loop:
    """Test frames from the sink to the source, running until it is closed."""

    def __init__(
        self, device: str, freq: float, rate: float, warn: Callable[[str], None]
    ) -> None:
        settings = _native.link_settings(code=CODE)
        self.rate = rate
        self.sink = radio_sink(device, freq, rate, warn=warn)
        self.source = radio_source(device, freq, rate, warn=warn)
        self._monitor = _native.ber_monitor(rate)
        receiver = _native.receiver(settings)
        self._graph = gr.top_block()
        transmitter = _native.transmitter(settings, shaping=True)
        self._graph.connect(_native.test_frame_source(250), transmitter, self.sink)
        self._graph.connect(self.source, receiver)
        self._graph.msg_connect(receiver, "frames", self._monitor, "frames")

    def __enter__(self) -> "_Loop":
        self._graph.start()
        return self

    def __exit__(self, *_: Any) -> None:
        self._graph.stop()
        if "does not answer" not in self.sink.failure() + self.source.failure():
            self._graph.wait()

    def _wait(self, seconds: float) -> None:
        time.sleep(seconds)
        if failure := self.sink.failure() or self.source.failure():
            raise Fault(failure, "check its cable and its power supply")

    def _counts(self) -> dict[str, float]:
        counts = {**self.sink.statistics(), **self.source.statistics()}
        return {key: counts[key] for key in TROUBLES}

    def level_receiver(self) -> None:
        """Sets the receive gain that brings the input to the usual level."""
        lowest, highest = self.source.driver.gain_range()
        for _ in range(5):
            self._wait(_SETTLING_SECONDS)
            now = self.source.statistics()
            error = max(now["peak_db"], -100) - _LEVEL
            if math.isnan(error):
                continue
            gain = min(max(round(now["gain"] - error), lowest), highest)
            if abs(error) <= _LEVEL_TOLERANCE or gain == now["gain"]:
                return
            self.source.set_gain(gain)

    def measure(self, seconds: float) -> Trial:
        self._monitor.reset()
        before = self._counts()
        self._wait(seconds)
        total, heard = self._monitor.total(), self.source.statistics()
        return {
            "rate": self.rate,
            "tx_gain": self.sink.statistics()["gain"],
            "rx_gain": heard["gain"],
            "level_db": heard["peak_db"],
            "clipped_share": heard["clipped_share"],
            **{
                key: total[key]
                for key in "frames bits snr_db fer ber ber_high ber_raw".split()
            },
            **{key: count - before[key] for key, count in self._counts().items()},
        }


class CableTest:
    """Its attributes keep what was measured, also after a fault."""

    def __init__(self, device: str, freq: float, show: Callable[[Trial], None]) -> None:
        self._device, self._freq, self._show = device, freq, show
        self.gain_trials: list[Trial] = []
        self.rate_trials: list[Trial] = []
        self.warnings: list[str] = []
        self.device_info: dict[str, str] = {}
        self.rate_limit = ""

    def _loop(self, rate: float) -> _Loop:
        return _Loop(self._device, self._freq, rate, self.warnings.append)

    def find_gains(self, max_gain: Optional[float]) -> Trial:
        """Raises the transmit gain until the SNR stops rising."""
        loop = self._loop(_RATES[0])
        self.device_info = dict(loop.source.driver.block.get_usrp_info())
        gain, highest = loop.sink.driver.gain_range()
        if max_gain is None:
            max_gain = gain + _USUAL_GAIN_SHARE * (highest - gain)
        min_rx_gain = loop.source.driver.gain_range()[0]
        best: Optional[Trial] = None
        loop.sink.set_gain(gain)
        with loop:
            while True:
                loop.level_receiver()
                trial = loop.measure(0.3)
                self.gain_trials.append(trial)
                self._show(trial)
                usable = trial["fer"] < 0.5 and trial["clipped_share"] < HARMFUL_CLIPPING
                # More than this could harm the receiver.
                loud = trial["rx_gain"] <= min_rx_gain and trial["level_db"] > _LEVEL
                if usable and (not best or trial["snr_db"] > best["snr_db"] + 1):
                    best = trial
                elif best and usable:
                    break
                gain += _GAIN_STEP
                if loud or gain > min(max_gain, highest):
                    break
                loop.sink.set_gain(gain)
        if best:
            return best
        if loud:
            raise Fault(
                f"the input is at {trial['level_db']:.0f} dBFS with the lowest receive"
                " gain",
                "put 30 dB of attenuation or more into the cable",
            )
        raise Fault(
            f"no frames arrived, up to a transmit gain of {trial['tx_gain']:g} dB",
            "join TX/RX to RX2 through 30 to 60 dB of attenuation, and check --freq",
        )

    def find_rate(self, gains: Trial, max_rate: float) -> Optional[Trial]:
        """The highest rate at which nothing is lost for a second."""
        held = None
        for rate in [rate for rate in _RATES if rate < max_rate] + [max_rate]:
            try:
                loop = self._loop(rate)
            except ValueError as error:
                self.rate_limit = str(error)
                break
            trial = self._try_rate(loop, gains)
            del loop
            self.rate_limit = _trouble_of(trial)
            if self.rate_limit:
                break
            held = trial
        return held

    def _try_rate(self, loop: _Loop, gains: Trial) -> Trial:
        loop.sink.set_gain(gains["tx_gain"])
        loop.source.set_gain(gains["rx_gain"])
        with loop:
            loop.level_receiver()
            # Any computer pauses now and then, so a rate gets three chances.
            for _ in range(3):
                trial = loop.measure(1)
                self.rate_trials.append(trial)
                self._show(trial)
                if not _trouble_of(trial):
                    break
        return trial


def _trouble_of(trial: Trial) -> str:
    # A rare peak is clipped at any rate.
    losses = [key for key in TROUBLES if key != "samples_clipped" and trial[key] > 0]
    found = [f"{trial[key]:.0f} {key.replace('_', ' ')}" for key in losses]
    if not found and not trial["fer"] < 0.01:
        found = [f"a FER of {trial['fer']:.2g}" if trial["frames"] else "no frames"]
    return f"{' and '.join(found)} at {trial['rate'] / 1e6:g} Msample/s" if found else ""
