# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured frequency responses, made ready to be played back in the simulator."""

import math
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np

from .. import _native
from .._checks import Array
from .._files import npy

# The share of the sample rate that the link's carriers reach to each side of DC.
_LINK_REACH = 13 / 32
_MIN_CARRIERS = 8


@dataclass
class Measurements:
    h: Array  # [snapshot, antenna, port, carrier]
    carriers: Array  # rising, in spacings from the middle of the band
    width: float  # the sample rate, in spacings
    spacing_hz: Optional[float]


def read_measured(
    path: Path,
    antennas: int,
    ports: int,
    rate: Optional[float],
    scale_each: bool,
    for_link: bool,
) -> Array:
    """[snapshot, antenna, port, carrier], or for the link [..., tap], of unit power."""
    found = _measurements(path, _arrays(path))
    if antennas > found.h.shape[1] or ports > found.h.shape[2]:
        raise ValueError(
            f"{path} has {found.h.shape[1]} receive antennas and {found.h.shape[2]}"
            f" transmit ports; needed: {antennas} and {ports}"
        )
    h = found.h[:, :antennas, :ports]
    width = _band_width(path, found, rate)
    used = h.any(axis=(0, 1, 2))
    if rate or for_link:
        used &= abs(found.carriers) <= width / 2
    in_band = used & (abs(found.carriers) <= width * _LINK_REACH) if for_link else used
    if in_band.sum() < _MIN_CARRIERS:
        raise ValueError(
            f"{path} has {in_band.sum()} measured carriers in the band; allowed:"
            f" {_MIN_CARRIERS} or more"
        )
    h = h[..., used]
    h = h[h.any(axis=(1, 2, 3))]
    h = h / abs(h).max()
    h = h / _rms(h, scale_each)
    if for_link:
        h = _impulse_responses(path, h, found.carriers[used] / width, scale_each)
    return np.ascontiguousarray(h, np.complex64)


def _rms(h: Array, each: bool) -> Array:
    return np.sqrt(np.mean(abs(h) ** 2, axis=(1, 2, 3) if each else None, keepdims=True))


def _arrays(path: Path) -> dict[str, Array]:
    with open(path, "rb") as file:
        try:
            if path.suffix.lower() == ".mat":
                return _mat_arrays(path)
            if file.peek(2)[:2] != b"PK":
                return {"h": npy.read_array(file)}
            with zipfile.ZipFile(file) as archive:
                names = [name for name in archive.namelist() if name.endswith(".npy")]
                return {
                    name.removesuffix(".npy"): npy.read_array(archive.open(name))
                    for name in _needed(names, ".npy")
                }
        except (
            ValueError,
            RuntimeError,
            OverflowError,
            OSError,
            EOFError,
            MemoryError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise ValueError(
                f"{path} holds no arrays that can be read ({error}); allowed: .npy, .npz"
                " or .mat, or a recording of channel_estimate_sink"
            ) from None


def _needed(names: list[str], ending: str = "") -> list[str]:
    """Beside h, a file may hold anything."""
    known = [name + ending for name in ("h", "carriers", "spacing_hz")]
    return [name for name in names if name in known or known[0] not in names]


def _mat_arrays(path: Path) -> dict[str, Array]:
    found, file = _native.mat_arrays(str(path)), _native.mat_file(str(path))
    arrays = {}
    for name in _needed(list(found)):
        shape, is_complex = found[name]
        values = file.read(name, 0, math.prod(shape)).reshape(shape, order="F")
        arrays[name] = values if is_complex else values.real
    return arrays


def _responses(path: Path, arrays: dict[str, Array]) -> Array:
    """[snapshot, antenna, port, carrier]"""
    names = [name for name in arrays if name not in ("carriers", "spacing_hz")]
    if "h" not in names and len(names) != 1:
        raise ValueError(
            f"{path} holds {', '.join(arrays) or 'nothing'}; allowed: an array named h"
        )
    h = arrays["h" if "h" in names else names[0]]
    recorded = "response" in (h.dtype.names or ())
    if recorded:
        h = np.moveaxis(h["response"], -1, 1)
    if h.dtype.kind != "c" or not 1 <= h.ndim <= 4 or not h.size:
        raise ValueError(
            f"{path} has shape {h.shape} and dtype {h.dtype}; allowed: complex gains"
            " h[snapshot, carrier, receive antenna, transmit port], the last two optional"
        )
    if not np.isfinite(h).all():
        raise ValueError(
            f"{path} holds NaN or infinity; allowed: zero where nothing was measured"
        )
    if h.ndim == 1 or h.shape[1:] == (1,):
        h = h.reshape(1, -1)
    return np.moveaxis(h.reshape(h.shape + (1,) * (4 - h.ndim)), 1, -1).astype(complex)


def _measurements(path: Path, arrays: dict[str, Array]) -> Measurements:
    h = _responses(path, arrays)
    count = h.shape[-1]
    carriers = np.ravel(arrays.get("carriers", np.arange(count) - count // 2))
    if (
        carriers.dtype.kind not in "iuf"
        or len(np.unique(carriers[np.isfinite(carriers)])) != count
        or len(carriers) != count
    ):
        raise ValueError(
            f"{path} lists {len(carriers)} carriers; allowed: {count} different numbers,"
            " one for each along the second axis of h"
        )
    spacing = np.ravel(arrays.get("spacing_hz", []))
    if "spacing_hz" in arrays and not (
        spacing.size == 1 and spacing.dtype.kind in "iuf" and 0 < spacing[0] < np.inf
    ):
        raise ValueError(
            f"{path} has an impossible spacing_hz; allowed: one positive number"
        )

    order = np.argsort(carriers)
    h, carriers = h[..., order], carriers[order].astype(float)
    measured = carriers[h.any(axis=(0, 1, 2))]
    if len(measured) < 2:
        raise ValueError(
            f"{path} has {len(measured)} measured carriers; allowed:"
            f" {_MIN_CARRIERS} or more"
        )
    span = measured[-1] - measured[0]
    width = 2 ** np.ceil(np.log2(span)) if "carriers" in arrays else count
    return Measurements(
        h,
        carriers - (measured[0] + measured[-1]) / 2,
        # The link's carriers must lie where there are measurements.
        min(width, span / 2 / _LINK_REACH),
        float(spacing[0]) if spacing.size else None,
    )


def _band_width(path: Path, found: Measurements, rate: Optional[float]) -> float:
    if rate is None:
        return found.width
    if found.spacing_hz is None:
        raise ValueError(
            f"{path} has no spacing_hz, so it plays back at its own sample rate;"
            " allowed: no rate="
        )
    if rate > 1.001 * found.width * found.spacing_hz:
        raise ValueError(
            f"rate={rate:g} is wider than what {path} measured; allowed: up to"
            f" {found.width * found.spacing_hz:g}"
        )
    return rate / found.spacing_hz


def _impulse_responses(
    path: Path, h: Array, frequencies: Array, scale_each: bool
) -> Array:
    """Taps one sample apart whose response is h at `frequencies`, in cycles per sample.

    Each snapshot's mean delay is taken out, as it is only the measuring receiver's
    timing. Least squares would then be free to do anything outside the measured band,
    and would spread the noise over all delays. So the fit is the linear MMSE estimate.
    """
    steps = np.diff(frequencies)
    step = np.quantile(steps, 0.5, method="lower")
    neighbours = (h[..., 1:] * h[..., :-1].conj())[..., np.isclose(steps, step)]
    slopes = np.angle(neighbours.sum(axis=(1, 2, 3))) / step
    h = h * np.exp(-1j * slopes[:, None, None, None] * frequencies)

    # Delays that are 1/step apart look alike, and no prefix is over half a symbol.
    reach = int(min(0.5 / step, max(0.25 / steps.min(), 8), 256))
    basis = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(-reach, reach)))
    rows = h.reshape(-1, len(frequencies))
    estimator, powers, noise = _learn_profile(basis, rows)
    if noise > 0.1:
        raise ValueError(
            f"{path} does not fit {2 * reach} taps: {noise:.0%} of its power is left"
            " over; allowed: smooth responses for the link, and any for measured:file="
        )
    # The ends that hold under -40 dB of the power are left out.
    share = np.cumsum(powers) / powers.sum()
    kept = slice(np.searchsorted(share, 1e-4), np.searchsorted(share, 1 - 1e-4) + 1)
    taps = h @ estimator[kept].T
    # The SNR is that of the link's own carriers.
    in_band = basis[abs(frequencies) <= _LINK_REACH * 1.001, kept]
    return taps / _rms(taps @ in_band.T, scale_each)


def _learn_profile(basis: Array, rows: Array) -> tuple[Array, Array, float]:
    """The MMSE estimator of the taps, with the taps' powers and the noise variance.

    Both are learnt from the rows by expectation maximisation, which is known as sparse
    Bayesian learning.
    """
    carriers, delays = basis.shape
    gram = basis.conj().T @ basis
    matched = rows @ basis.conj()
    scatter = matched.T @ matched.conj() / len(rows)
    powers, noise = np.full(delays, 1 / delays), 0.01
    for _ in range(40):
        covariance = np.linalg.inv(gram / noise + np.diag(1 / powers))
        gain = covariance / noise
        second_moment = gain @ scatter @ gain + covariance
        powers = np.maximum(second_moment.diagonal().real, 1e-12)
        explained = 2 * np.sum(gain * scatter.T) - np.sum(gram * second_moment.T)
        noise = max(1 - explained.real / carriers, 1e-5)
    return gain @ basis.conj().T, powers, noise
