# SPDX-License-Identifier: GPL-3.0-or-later
"""From a capture's bytes to the samples that the receiver takes."""

import math
from typing import Any, NamedTuple, Optional

import numpy as np

from .. import _native
from .._checks import Array
from .samples import LARGEST_VALUE, Layout

_MAX_OVERSAMPLING = 1000


class Reading(NamedTuple):
    """All that the flags say about a capture."""

    layout: Layout
    channels: tuple[int, ...]  # those that are received, as antennas
    capture_rate: float
    link_rate: float
    shift: float = 0  # in Hz
    swapped: bool = False


def band_edge(settings: Any) -> float:
    """Where the outermost carrier ends, as a share of the link's rate."""
    carriers: list[int] = [*settings.data_carriers, *settings.pilot_carriers]
    outermost = max([abs(each) for each in carriers] or [13 * settings.fft_len // 32])
    return float((outermost + 0.5) / settings.fft_len)


def fault_of(reading: Reading, settings: Any) -> Optional[str]:
    capture, link = reading.capture_rate, reading.link_rate
    lowest = min(link, 2 * band_edge(settings) * link)
    if not lowest <= capture <= _MAX_OVERSAMPLING * link:
        return (
            f"a capture at {capture:.10g} samples per second cannot give a link at --rate"
            f" {link:.10g}; allowed: {lowest:.10g}, which is the signal's width, to"
            f" {_MAX_OVERSAMPLING * link:.10g}"
        )
    if abs(reading.shift) > capture / 2:
        return (
            f"--shift {reading.shift:.10g} lies outside the capture; allowed: up to"
            f" ±{capture / 2:.10g}"
        )
    return None


class Converter:
    """Decodes, picks the channels, mirrors, shifts and resamples, in that order."""

    def __init__(self, reading: Reading, settings: Any) -> None:
        self._reading = reading
        self._phase = 0.0  # of the oscillator, in cycles
        self._cycles_per_sample = reading.shift / reading.capture_rate
        self._phasors = np.ones(0, np.complex64)
        self._resampler = None
        if reading.capture_rate != reading.link_rate:
            self._resampler = _native.rate_converter(
                reading.capture_rate,
                reading.link_rate,
                len(reading.channels),
                band_edge(settings) * reading.link_rate,
            )
        self.rest = b""  # the start of a sample

    def convert(self, data: bytes, is_end: bool = False) -> Array:
        """One row for each channel."""
        layout, data = self._reading.layout, self.rest + data
        values = layout.decode(data)
        self.rest = data[values.shape[1] * layout.sample_bytes :]
        if self._reading.channels != tuple(range(layout.channels)):
            values = values[list(self._reading.channels)]
        if self._reading.swapped:
            values = values.conj()
        if self._resampler or self._cycles_per_sample:
            # A filter must not smear damaged values about.
            with np.errstate(all="ignore"):
                values = np.where(np.abs(values) <= LARGEST_VALUE, values, np.complex64())
        if self._cycles_per_sample:
            values = values * self._oscillator(values.shape[1])
        values = np.ascontiguousarray(values)
        return self._resampler.convert(values, is_end) if self._resampler else values

    def _oscillator(self, count: int) -> Array:
        """The next samples of the complex exponential that shifts the frequency."""
        if len(self._phasors) < count:
            # A product of two short tables is far quicker than so many exponentials.
            steps = np.arange(math.isqrt(count) + 1)
            coarse, fine = (
                np.exp(2j * np.pi * self._cycles_per_sample * stride * steps)
                for stride in (len(steps), 1)
            )
            self._phasors = np.outer(coarse, fine).astype(np.complex64).ravel()
        start = np.complex64(np.exp(2j * np.pi * self._phase))
        self._phase = (self._phase + count * self._cycles_per_sample) % 1
        return start * self._phasors[:count]
