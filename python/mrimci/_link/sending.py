# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter and the channel emulator, on arrays."""

import math
import numbers
import warnings
from typing import Any, Iterable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import Array, whole
from .arguments import as_settings, checked_samples

_BYTES = (bytes, bytearray, memoryview)


def _as_payload(payload: Any) -> bytes:
    if isinstance(payload, _BYTES) or getattr(payload, "dtype", None) == np.uint8:
        return bytes(payload) if isinstance(payload, _BYTES) else payload.tobytes()
    raise TypeError(
        f"a payload cannot be a {getattr(payload, 'dtype', type(payload).__name__)};"
        " allowed: bytes, or an array of uint8"
    )


def _payloads(payloads: Any, length: int, first: int) -> Iterable[bytes]:
    if isinstance(payloads, numbers.Real):
        length = whole("payload_len", length, 1, 65535)
        count = whole("payloads", payloads, 0, 2**32)
        return (_native.test_payload((first + i) % 2**32, length) for i in range(count))
    if isinstance(payloads, (*_BYTES, str)) or getattr(payloads, "ndim", None) == 1:
        return [_as_payload(payloads)]
    return map(_as_payload, payloads)


def transmit(
    payloads: Any,
    settings: Any = "mrim",
    *,
    payload_len: int = 1000,
    first_sequence: int = 0,
    gap: int = 0,
    backoff_db: float = _native.default_backoff_db,
    shaping: bool = False,
    papr: Union[None, float, str] = None,
    oversample: int = 1,
) -> Array:
    """The samples of one frame for each payload, as the block transmitter makes them.

    Args:
        payloads: bytes, or a list of them; or a number, for that many test frames.
        settings: link_settings, or a scheme.
        payload_len: the bytes in a test frame.
        first_sequence: the first frame's number.
        gap: zeros after each frame, besides its own tail.
        backoff_db: the mean power below a full-scale tone.
        shaping: whether to lower the spectrum's skirts.
        papr: crest-factor reduction: None, "auto", or the PAPR in dB.
        oversample: the output's sample rate over the link's.

    Returns:
        Complex samples, with a row for each port if there are several.
    """
    link = _native.link_transmitter(
        as_settings(settings), backoff_db, shaping, papr, oversample
    )
    first = whole("first_sequence", first_sequence, 0, 2**32 - 1)
    rows = (link.ports,) if link.ports > 1 else ()
    pause = np.zeros((*rows, whole("gap", gap, 0, 2**24) * oversample), np.complex64)
    parts = [pause[..., :0]]
    for sequence, payload in enumerate(_payloads(payloads, payload_len, first), first):
        parts += [link.write(payload, sequence % 2**32)[0], pause]
    return np.concatenate(parts, axis=-1)


def _measured_backoff_db(samples: Array) -> float:
    power = np.sum(np.abs(np.atleast_2d(samples)) ** 2, axis=0)
    if not power.any():
        raise ValueError("backoff_db=None needs samples that are not all zero")
    # A filter's faint tails are no part of the frame.
    loud = power[power > 1e-4 * power[power > 0].mean()]
    return -10 * math.log10(loud.mean(dtype=float))


def emulate(
    samples: ArrayLike,
    channel: str = "awgn",
    snr_db: float = math.inf,
    settings: Any = "mrim",
    *,
    samp_rate: float = 1.92e6,
    backoff_db: Optional[float] = _native.default_backoff_db,
    seed: int = 0,
    oversample: int = 1,
) -> Array:
    """Sends samples through a simulated channel, as the block channel_emulator does.

    Args:
        samples: from transmit().
        channel: such as "taps:L=10" or "tdl:model=EVA,doppler=70". Without Doppler,
            it is drawn anew for each frame.
        snr_db: per data subcarrier and antenna; infinite for no noise.
        settings: the transmitter's, for its carriers and ports.
        samp_rate: of the link, for delays and Doppler shifts.
        backoff_db: the samples' level, to which the noise is set. None measures it,
            which crest-factor reduction calls for, since that raises the level.
        seed: the same seed and samples give the same result.
        oversample: the transmitter's.

    Returns:
        As many samples, with a row for each antenna if there are several.
    """
    sent = np.ascontiguousarray(checked_samples(samples), np.complex64)
    level = _measured_backoff_db(sent) if backoff_db is None else backoff_db
    emulator = _native.link_emulator(
        channel, snr_db, settings, samp_rate, level, seed, False, oversample
    )
    if backoff_db is not None and snr_db < math.inf and sent.any():
        excess_db = backoff_db - _measured_backoff_db(sent)
        if abs(excess_db) > 2:
            warnings.warn(
                f"the samples' level is {excess_db:+.1f} dB from backoff_db={backoff_db},"
                " and so is the SNR; backoff_db=None measures the level",
                stacklevel=2,
            )
    return emulator.process(sent)
