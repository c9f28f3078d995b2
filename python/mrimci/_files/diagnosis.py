"""Finds the likely reason why a capture gave no good frame."""

import itertools
from typing import Any, Optional

import numpy as np

from .. import _native
from .._checks import Array
from . import samples

_USUAL_CODES = ["none"] + [
    f"{kind}:rate={rate}"
    for kind in ("tlc", "olc")
    for rate in ("1/2", "0.6", "2/3", "3/4", "5/6")
]
_USUAL_SIZES = [
    "mrim:W=1",
    "mrim:W=4",
    "mrim:M=2",
    "mrim:M=16",
    "mrim:n=8,k=4",
    "mrim:design=tuned",
    "ofdm:M=2",
    "ofdm:M=16",
]


def _has_frames(values: Array, settings: Any, max_offset: float = 4) -> bool:
    receiver = _native.link_receiver(settings, iterations=1, max_offset=max_offset)
    return bool(receiver.push(np.ascontiguousarray(values)) + receiver.flush())


def _like(settings: Any, scheme: str, code: str) -> Any:
    layout = settings.data_carriers, settings.pilot_carriers
    return _native.link_settings(scheme, code, settings.fft_len, settings.cp_len, *layout)


def other_settings(settings_id: int, settings: Any) -> str:
    """Names the sender's settings, if they are among the usual ones."""
    schemes = [settings.scheme, *_native.ofdm_scheme_names(), *_USUAL_SIZES]
    for scheme, code in itertools.product(schemes, [settings.code, *_USUAL_CODES]):
        try:
            if _native.settings_id(_like(settings, scheme, code)) == settings_id:
                return (
                    "frames were sent with other link settings, probably --scheme"
                    f" {scheme} --code {code}"
                )
        except ValueError:
            continue
    return (
        "frames were sent with other link settings; give the transmitter's --scheme,"
        " --code and carriers"
    )


def misreading(head: bytes, sample_format: str, settings: Any) -> Optional[str]:
    """What is wrong with how the start of a capture was read, if that can be told."""
    values = samples.decode(head, sample_format)
    for other in samples.SAMPLE_BYTES:
        if other != sample_format and _has_frames(samples.decode(head, other), settings):
            return (
                f"the samples are {other}, but were read as {sample_format}; give"
                f" --format {other}"
            )
    if _has_frames(values.conj(), settings):
        return "I and Q are swapped, or the spectrum is mirrored; give --swap-iq"
    parts = np.abs(values.view(np.float32))
    if np.mean(~(parts < 1e5) | ((parts < 1e-30) & (parts > 0))) > 0.05:
        return (
            "this does not look like cf32 samples; it may be sc16 (give --format sc16),"
            " or no recording"
        )
    return None


def absence(head: bytes, sample_format: str, settings: Any) -> str:
    """Why samples that were read rightly hold no frame."""
    values = samples.decode(head, sample_format)
    if not values.any():
        return "the capture starts with nothing but zeros"
    if _has_frames(values, settings, settings.fft_len / 2):
        return "the carrier offset is beyond the search; raise --max-offset"
    for size, share in itertools.product(2 ** np.arange(6, 13), (8, 4, 16)):
        if _has_frames(values, _native.link_settings(fft_len=size, cp_len=size // share)):
            return (
                f"frames were sent with other link settings: --fft-len {size} --cp-len"
                f" {size // share}"
            )
    if len(values) < _native.describe_link(settings, 1)["frame_samples"]:
        return (
            f"the capture is truncated: {len(values)} samples are fewer than the shortest"
            " frame has"
        )
    return (
        "the signal may be absent or too weak, or have another sample rate or other link"
        " settings"
    )
