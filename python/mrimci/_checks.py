# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts users' arguments to what the core reads, or says why it cannot."""

import numbers
import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def _shown(value: Any) -> str:
    """NumPy 2 writes its numbers as np.float32(2.5)."""
    return str(value) if isinstance(value, np.number) else repr(value)


def whole(name: str, value: Any, low: int, high: int) -> int:
    if not (isinstance(value, numbers.Real) and low <= float(value) <= high) or (
        value % 1
    ):
        raise ValueError(
            f"{name}={_shown(value)} is impossible; allowed: whole numbers from {low} to"
            f" {high}"
        )
    return int(value)


def real(name: str, value: Any) -> float:
    if np.ndim(value) or np.asarray(value).dtype.kind not in "iuf":
        raise TypeError(f"{name}={_shown(value)} is impossible; allowed: a real number")
    return float(value)


def as_reals(name: str, values: Any) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(
            f"{name}={reprlib.repr(values)} is impossible; allowed: a real number, or a"
            " list of them such as range(0, 21, 2)"
        )
    return array.astype(float)


def _numbers(name: str, values: ArrayLike, kinds: str, wanted: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} has dtype {array.dtype}; allowed: {wanted}")
    return array


def as_bits(name: str, values: ArrayLike) -> Array:
    array = _numbers(name, values, "biuf", "zeros and ones of any real type")
    if array.dtype != np.uint8:
        wrong = (array != 0) & (array != 1)
        if wrong.any():
            raise ValueError(f"{name} holds {array[wrong][0]}; allowed: 0 and 1")
    return array.astype(np.uint8, copy=False)


def _peak(name: str, array: Array) -> float:
    parts = array.ravel().view(array.real.dtype)
    limits = np.array([parts.min(initial=0), parts.max(initial=0)], float)
    if not np.isfinite(limits).all():
        raise ValueError(f"{name} holds NaN or infinity; allowed: finite values")
    return float(np.abs(limits).max())


def as_observations(y: ArrayLike, h: ArrayLike) -> tuple[Array, Array, float]:
    """In single precision, and divided by a common unit if their products need it."""
    received = _numbers("y", y, "iufc", "real or complex numbers")
    channel = _numbers("h", h, "iufc", "real or complex numbers")
    unit = max(_peak("y", received), _peak("h", channel))
    if unit == 0 or 1e-12 < unit < 1e12:
        unit = 1
    else:
        received, channel = received / unit, channel / unit
    return (
        received.astype(np.complex64, copy=False),
        channel.astype(np.complex64, copy=False),
        unit,
    )


def as_llrs(name: str, values: ArrayLike) -> Array:
    with np.errstate(over="ignore"):
        return _numbers(name, values, "if", "signed real numbers").astype(
            np.float32, copy=False
        )


def as_rows(name: str, array: Array, *row: int) -> tuple[Array, tuple[int, ...]]:
    """Contiguous rows of the shape `row`, and the shape of the axes before those."""
    if array.shape[max(array.ndim - len(row), 0) :] != row:
        wanted = ", ".join(map(str, row))
        raise ValueError(f"{name} has shape {array.shape}; allowed: (..., {wanted})")
    leading = array.shape[: array.ndim - len(row)]
    count = int(np.prod(leading, dtype=np.int64))
    return np.require(array.reshape(count, *row), requirements=["C", "A"]), leading


def spread(name: str, array: Array, shape: tuple[int, ...]) -> Array:
    """Contiguous, and repeated as numpy's broadcasting would."""
    try:
        return np.require(np.broadcast_to(array, shape), requirements=["C", "A"])
    except ValueError:
        raise ValueError(
            f"{name} has shape {array.shape}; allowed: {shape}, or one that "
            "broadcasts to it"
        ) from None
