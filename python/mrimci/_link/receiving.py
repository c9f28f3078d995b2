# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver, on arrays and captures."""

import os
from contextlib import ExitStack
from typing import Any, Iterable, Iterator, Optional

import numpy as np

from .. import _native
from .._checks import Array
from .._files.source import Source, open_samples
from .arguments import as_settings, checked_samples
from .frame import Frame, Layout

# The frames of one chunk are in memory together.
_CHUNK = 1 << 16

Chunks = Iterable[tuple[int, Array]]


class _SentPayloads:
    """Knows what was sent, if a frame's CRC held or it is a test frame."""

    def __init__(self) -> None:
        self._are_test_frames = False

    def of(self, frame: Frame) -> Optional[bytes]:
        test = _native.test_payload(frame.sequence, frame.length)
        if frame.status == "ok":
            self._are_test_frames = frame.payload == test
            return frame.payload
        # A frame that tells nothing is taken to be like those before it.
        self._are_test_frames |= _beats_guessing(frame.payload, test)
        return test if self._are_test_frames and frame.kind == "packet" else None


def _beats_guessing(received: bytes, expected: bytes) -> bool:
    differing = np.frombuffer(received, np.uint8) ^ np.frombuffer(expected, np.uint8)
    bits = 8 * len(received)
    return bool(np.unpackbits(differing).sum() < bits / 2 - 3 * bits**0.5)


def _reports(receiver: Any, chunks: Chunks) -> Iterator[dict[str, Any]]:
    for missed, rows in chunks:
        receiver.add_missed_samples(missed)
        for first in range(0, rows.shape[-1], _CHUNK):
            piece = rows[..., first : first + _CHUNK]
            yield from receiver.push(np.ascontiguousarray(piece, np.complex64))
    yield from receiver.flush()


def frames_in(
    chunks: Chunks, settings: Any, antennas: int = 1, **options: Any
) -> Iterator[Frame]:
    """Of chunks as a Source gives them. The arguments are checked at once."""
    given = settings if isinstance(settings, (list, tuple)) else [settings]
    links = [as_settings(each) for each in given]
    receiver = _native.link_receiver(links, antennas=antennas, **options)
    receiver.observe()
    layouts = {layout.facts["settings_id"]: layout for layout in map(Layout, links)}

    def frames() -> Iterator[Frame]:
        sent = _SentPayloads()
        for report in _reports(receiver, chunks):
            layout = layouts.get(report["settings_id"])
            frame = Frame(report, layout, antennas)
            if layout and frame.bits is not None and (payload := sent.of(frame)):
                frame.sent_bits = layout.bits_of(layout.core.bit_planes(report, payload))
            yield frame

    return frames()


def _closing(stack: ExitStack, frames: Iterator[Frame]) -> Iterator[Frame]:
    with stack:
        yield from frames


def receive(
    samples: Any,
    settings: Any = None,
    *,
    detector: Any = "ml",
    iterations: int = _native.default_iterations,
    max_offset: float = 4,
    threads: int = 1,
    **capture: Any,
) -> Iterator[Frame]:
    """Finds and decodes frames, as the block receiver does.

    Args:
        samples: a complex array, with a row for each antenna if there are several; or
            the path of a capture that `mrimci rx` reads.
        settings: link_settings, a scheme, or a list of them. By default, those that
            a recording holds, or else "mrim".
        detector: "ml", "maxlog", "llr", "exhaustive", or a function of your own from
            (y, h, noise_var) to bits or LLRs.
        iterations: of the LDPC decoder, at most.
        max_offset: the widest carrier offset to search, in subcarriers.
        threads: above 1, frames are decoded in the background.
        **capture: for a path, flags of `mrimci rx`: sample_format, channels,
            recording, rate, capture_rate, shift and swap_iq.

    Returns:
        An iterator over the frames, which reads only as far as it must. Each has a
        report and a payload, y, h, noise_var, bits, sent_bits and grid: see its help().
    """
    options = dict(
        detector=detector, iterations=iterations, max_offset=max_offset, threads=threads
    )
    if isinstance(samples, (str, os.PathLike)):
        first = settings[0] if isinstance(settings, (list, tuple)) else settings
        with ExitStack() as stack:
            link = None if first is None else as_settings(first)
            source = stack.enter_context(open_samples(samples, link, **capture))
            frames = receive(source, settings, **options)
            return _closing(stack.pop_all(), frames)
    if capture:
        raise TypeError(f"the argument {min(capture)} is unknown, or needs a capture")
    if isinstance(samples, Source):
        links = settings or samples.settings
        return frames_in(samples.chunks(), links, samples.antennas, **options)
    rows = np.atleast_2d(checked_samples(samples))
    return frames_in([(0, rows)], settings or "mrim", len(rows), **options)
