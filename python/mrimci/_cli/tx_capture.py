# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci tx, to a capture"""

import argparse
import signal
import time
from contextlib import ExitStack
from typing import Any, Optional

import numpy as np

from .. import _native
from .._files import formats, samples, sigmf
from .._files.output import check_distinct
from .._files.stream_sender import StreamSender
from .._files.transfer import Parts, numbered
from . import emulation, flags, radio


def _test_frames(count: int, length: int) -> Parts:
    for sequence in range(count):
        yield _native.test_payload(sequence % 2**32, length), "packet"


def send_stream(
    args: argparse.Namespace, settings: Any, stream: StreamSender
) -> dict[str, Any]:
    """Ctrl-C is a stream's usual end. A second one cuts it short."""

    def stop(number: int, _: Any) -> None:
        stream.stop()
        signal.signal(number, signal.default_int_handler)

    if args.duration is not None:
        stream.stop_at = time.monotonic() + args.duration
    with ExitStack() as stack:
        for number in signal.SIGINT, signal.SIGTERM:
            stack.callback(signal.signal, number, signal.signal(number, stop))
        totals = send(args, settings, ((each, "stream") for each in stream.payloads()))
    return totals


def send(
    args: argparse.Namespace, settings: Any, parts: Optional[Parts]
) -> dict[str, Any]:
    rate = radio.rate_of(args)
    sample_format = samples.written_format(args.output, args.format)
    transmitter = _native.link_transmitter(
        settings, args.backoff, **flags.shaping_options(args, on_radio=False)
    )
    emulator = None
    if emulation.is_wanted(args):
        emulator = _native.link_emulator(
            **emulation.options(args, settings, rate, transmitter.backoff_db),
            fit_radio=sample_format not in ("cf32", "sigmf"),
        )
    channels = emulator.antennas() if emulator else settings.ports
    emulation.channels_for(args, channels)
    targets = sigmf.paths_of(args.output, sample_format)
    check_distinct([args.file, emulator and emulator.file], targets)
    flags.spare_scheme_files([settings.scheme], targets)

    totals = dict.fromkeys(["frames", "bytes", "samples", "clipped", "check_frames"], 0)
    gap = np.zeros((settings.ports, args.gap * args.oversample), np.complex64)
    with ExitStack() as stack:
        output, datatype = formats.create_capture(
            args.output, sample_format, settings, channels, rate, args.oversample, stack
        )
        if args.live:
            output.skip_draft()
        for sequence, payload, kind in numbered(
            parts or _test_frames(args.frames, args.payload)
        ):
            burst, clipped = transmitter.write(payload, sequence, kind)
            if args.gap:
                burst = np.hstack([np.atleast_2d(burst), gap])
            if emulator:
                burst = emulator.process(burst)
            output.write(samples.encode(burst, datatype))
            is_check = kind == "file_check"
            counts = not is_check, len(payload) * (not is_check), burst.shape[-1], clipped
            for key, count in zip(totals, (*counts, is_check)):
                totals[key] += count
    if emulator:
        totals["clipped"] += emulator.statistics()["clipped"]
    return {**totals, "channels": channels}
