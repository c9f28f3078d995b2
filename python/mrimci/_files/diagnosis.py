"""Finds the likely reason why a capture gave no good frame."""

import itertools
from typing import Any, Optional

import numpy as np

from .. import _native
from .._checks import Array
from .samples import SAMPLE_BYTES, Reading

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


def _frames(values: Array, settings: Any, **options: Any) -> list[Any]:
    receiver = _native.link_receiver(settings, **options)
    return list(receiver.push(np.ascontiguousarray(values)) + receiver.flush())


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


def _corrections(used: Reading, right: Reading) -> list[str]:
    found = []
    if right.sample_format != used.sample_format:
        found.append(
            f"the samples are {right.sample_format}, but were read as"
            f" {used.sample_format}; give --format {right.sample_format}"
        )
    if right.skipped:
        found.append(
            "the capture starts inside a sample; cut that off, as with tail -c"
            f" +{right.skipped + 1}"
        )
    if right.swapped != used.swapped:
        found.append(
            "I and Q are swapped, or the spectrum is mirrored; give --swap-iq"
            if right.swapped
            else "I and Q are not swapped; leave out --swap-iq"
        )
    return found


def misreading(
    head: bytes, used: Reading, settings: Any, max_offset: float
) -> Optional[str]:
    """What is wrong with how the start of a capture was read, if that can be told."""

    def merit(reading: Reading) -> tuple[int, float]:
        frames = _frames(reading.decode(head), settings, max_offset=max_offset)
        whole = [frame for frame in frames if frame["status"] in ("ok", "bad_crc")]
        good = sum(frame["status"] == "ok" for frame in frames)
        return good, len(frames) + sum(10 ** (each["snr_db"] / 10) for each in whole)

    # Headers survive some misreadings, so the best of all counts, and not the first.
    readings = [used] + [
        Reading(sample_format, swapped, skipped)
        for sample_format, size in SAMPLE_BYTES.items()
        for skipped in range(size)
        for swapped in (False, True)
    ]
    merits = {reading: merit(reading) for reading in dict.fromkeys(readings)}
    best = max(merits, key=merits.__getitem__)
    if best != used and (merits[best][0] or not merits[used][1]):
        return "; also, ".join(_corrections(used, best))
    values = used.decode(head)
    parts = np.abs(values.view(np.float32))
    if parts.size and np.mean(~(parts < 1e5) | ((parts < 1e-30) & (parts > 0))) > 0.05:
        return (
            "this does not look like cf32 samples; it may be sc16 (give --format sc16),"
            " or no recording"
        )
    return None


def _flags_for(fft_len: int, cp_len: int, used: Any) -> str:
    advice = []
    if (fft_len, cp_len) != (used.fft_len, used.cp_len):
        advice.append(f"give --fft-len {fft_len} --cp-len {cp_len}")
    if used.data_carriers:
        advice.append("leave out --data-carriers and --pilot-carriers")
    return ", and ".join(advice)


def absence(values: Array, settings: Any) -> str:
    """Why samples that were read rightly hold no frame."""
    if len(values) and not values.any():
        return "the capture starts with nothing but zeros"
    if _frames(values, settings, iterations=1, max_offset=settings.fft_len / 2):
        return "the carrier offset is beyond the search; raise --max-offset"
    for size, share in itertools.product(2 ** np.arange(6, 13), (8, 4, 16)):
        usual = _native.link_settings(fft_len=size, cp_len=size // share)
        if _frames(values, usual, iterations=1):
            return "frames were sent with other link settings: " + _flags_for(
                size, size // share, settings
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
