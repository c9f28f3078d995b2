# SPDX-License-Identifier: GPL-3.0-or-later
"""What real air and real radios do to a signal, made with numpy.

Levels are in dB relative to the signal, and frequencies in carrier spacings of FFT 128.
Each function changes a whole stream, which has unit power inside its frames.
"""

from typing import Callable

import numpy as np
from scipy import fft

from .._checks import Array

FFT = 128
SAMPLE_RATE = 1.92e6
EDGE = 52  # the highest carrier in use

Random = np.random.Generator
Impairment = Callable[[Random, Array], Array]


def gaussian(rng: Random, count: int) -> Array:
    parts = rng.standard_normal(2 * count, np.float32) * np.float32(0.5**0.5)
    return parts.view(np.complex64)


def phasor(radians: Array) -> Array:
    angles = np.remainder(radians, 2 * np.pi).astype(np.float32)
    return np.stack([np.cos(angles), np.sin(angles)], -1).view(np.complex64)[..., 0]


def carrier(frequency: float, count: int) -> Array:
    return phasor(2 * np.pi * frequency / FFT * np.arange(count))


def _amplitude(level_db: float) -> float:
    return float(10 ** (level_db / 20))


def _band(rng: Random, count: int, low: float, high: float) -> Array:
    """Gaussian noise of unit power between two frequencies."""
    size = fft.next_fast_len(count)
    bins = np.arange(round(low / FFT * size), round(high / FFT * size))
    spectrum = np.zeros(size, np.complex64)
    spectrum[bins % size] = gaussian(rng, len(bins)) / len(bins) ** 0.5
    return np.asarray(fft.ifft(spectrum, norm="forward")[:count])


def tones(count: int, level_db: float) -> Impairment:
    def impair(rng: Random, x: Array) -> Array:
        for frequency in rng.uniform(-FFT / 2, FFT / 2, count):
            x = x + _amplitude(level_db) * carrier(frequency, len(x))
        return x

    return impair


def steady_band(level_db: float, width: float = 6) -> Impairment:
    def impair(rng: Random, x: Array) -> Array:
        low = rng.uniform(-EDGE, EDGE - width)
        return x + _amplitude(level_db) * _band(rng, len(x), low, low + width)

    return impair


def hopping_band(level_db: float, width: float = 6) -> Impairment:
    """Dwells for 0.5 to 5 ms, and is off in one dwell of four."""

    def impair(rng: Random, x: Array) -> Array:
        y, first = x.copy(), 0
        while first < len(x):
            dwell = y[first : first + rng.integers(960, 9600)]
            low = rng.uniform(-EDGE, EDGE - width)
            if rng.random() < 0.75 and len(dwell) > FFT:
                dwell += _amplitude(level_db) * _band(rng, len(dwell), low, low + width)
            first += len(dwell)
        return y

    return impair


def neighbour(level_db: float) -> Impairment:
    """Fills one guard band, from three carriers past the edge."""

    def impair(rng: Random, x: Array) -> Array:
        low, high = sorted(rng.choice([-1, 1]) * np.array([EDGE + 3, FFT / 2]))
        return x + _amplitude(level_db) * _band(rng, len(x), low, high)

    return impair


def bursts(
    level_db: float,
    length: int = 900,
    make: Callable[[Random, int], Array] = gaussian,
) -> Impairment:
    """One burst in the payload of each frame."""

    def impair(rng: Random, x: Array) -> Array:
        y = x.copy()
        sent = np.flatnonzero(x)
        for frame in np.split(sent, np.flatnonzero(np.diff(sent) > FFT) + 1):
            start = rng.integers(frame[0] + 6 * FFT, frame[-1] - length)
            y[start : start + length] += _amplitude(level_db) * make(rng, length)
        return y

    return impair


def impulses(level_db: float, share: float = 1e-3) -> Impairment:
    def impair(rng: Random, x: Array) -> Array:
        y = x.copy()
        hit = rng.integers(0, len(x), round(share * len(x)))
        y[hit] += _amplitude(level_db) * gaussian(rng, len(hit))
        return y

    return impair


def fading(doppler: float, paths: int = 6) -> Impairment:
    """Equal paths a sample apart, each a sum of sinusoids with Jakes' spectrum."""
    step, rays = 32, 16

    def impair(rng: Random, x: Array) -> Array:
        times = np.arange(0, len(x) + step, step)
        between = np.arange(step, dtype=np.float32) / step
        y = np.zeros_like(x)
        for delay in range(paths):
            shifts = doppler / FFT * np.cos(rng.uniform(0, 2 * np.pi, rays))
            gain = phasor(2 * np.pi * (np.outer(times, shifts) + rng.random(rays))).sum(1)
            line = gain[:-1, None] + np.diff(gain)[:, None] * between
            y += line.ravel()[: len(x)] * np.roll(x, delay)
        return y / (rays * paths) ** 0.5

    return impair


def phase_noise(linewidth_hz: float) -> Impairment:
    """A Wiener process, whose spectrum is a Lorentzian of this width."""

    def impair(rng: Random, x: Array) -> Array:
        deviation = (2 * np.pi * linewidth_hz / SAMPLE_RATE) ** 0.5
        return x * phasor(np.cumsum(rng.normal(0, deviation, len(x))))

    return impair


def wandering_dc(level_db: float, depth: float = 0.05, rate_hz: float = 50) -> Impairment:
    def impair(rng: Random, x: Array) -> Array:
        times = np.arange(len(x)) / SAMPLE_RATE
        wander = 1 + depth * phasor(2 * np.pi * (rate_hz * times + rng.random())).real
        return x + wander * complex(
            _amplitude(level_db) * np.exp(2j * np.pi * rng.random())
        )

    return impair


def lo_leakage(level_db: float) -> Impairment:
    def impair(rng: Random, x: Array) -> Array:
        return x + complex(_amplitude(level_db) * np.exp(2j * np.pi * rng.random()))

    return impair


def iq_imbalance(gain_db: float, degrees: float) -> Impairment:
    """The signal keeps its power."""

    def impair(_: Random, x: Array) -> Array:
        skew = np.radians(degrees)
        quadrature = x.imag * float(np.cos(skew)) + x.real * float(np.sin(skew))
        gain = _amplitude(gain_db)
        return np.asarray(
            (x.real * gain + 1j * quadrature) / ((gain**2 + 1) / 2) ** 0.5
        )

    return impair
