# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci tx, to a radio"""

import argparse
import threading
from typing import Any, Callable, Optional

import pmt
from gnuradio import gr

from .. import _native
from .._files.stream_sender import StreamSender
from .._files.transfer import Parts
from . import emulation, flags, flowgraphs, radio


def configure(parser: argparse.ArgumentParser) -> None:
    group = radio.add_radio(parser)
    group.add_argument(
        "--continuous",
        action="store_true",
        help="one endless stream, not a burst per frame",
    )
    group.add_argument(
        "--lead-in",
        metavar="SAMPLES",
        type=flags.integer(0, 2**24),
        default=0,
        help="zeros before each burst, for an amplifier to settle; default: 0",
    )


class _Chain:
    """The transmitter, any emulated channel, and the radio."""

    def __init__(self, args: argparse.Namespace, settings: Any) -> None:
        self.transmitter = _native.transmitter(
            settings,
            args.payload,
            args.gap,
            args.continuous,
            args.backoff,
            args.lead_in,
            **flags.shaping_options(args, on_radio=True),
        )
        self.graph, self._emulator = gr.top_block(), None
        last, streams = self.transmitter, settings.ports
        if emulation.is_wanted(args):
            level = emulation.level_db(args, settings, args.backoff)
            options = emulation.options(args, settings, radio.rate_of(args), level)
            self._emulator = _native.channel_emulator(**options, fit_radio=True)
            flowgraphs.connect_all(self.graph, last, self._emulator, streams)
            last, streams = self._emulator, self._emulator.antennas()
        self.sink = radio.open_sink(args, channels=emulation.channels_for(args, streams))
        flowgraphs.connect_all(self.graph, last, self.sink, streams)

    def run(self, duration: Optional[float], wind_down: Callable[[], None]) -> bool:
        return radio.run(self.graph, [self.sink], duration, wind_down=wind_down)

    def totals(self) -> dict[str, Any]:
        """Of what has left the radio."""
        device = self.sink.statistics()
        sent = self.transmitter.statistics_until(int(device["samples_sent"]))
        del sent["times_ignored"]
        if self._emulator:
            sent["clipped"] += int(self._emulator.statistics()["clipped"])
        counts = radio.counters(
            device, "samples_clipped", "underruns", "packets_dropped", "packets_late"
        )
        radio.complain_of_troubles(device)
        failed = (
            self.sink.failure() or counts["packets_dropped"] or counts["packets_late"]
        )
        return {**sent, **counts, "complete": not failed, "rate": self.sink.driver.rate}


def send(
    args: argparse.Namespace, settings: Any, parts: Optional[Parts]
) -> dict[str, Any]:
    chain = _Chain(args, settings)
    source = (
        flowgraphs.PartSource(parts)
        if parts
        else _native.test_frame_source(args.payload, args.frames)
    )
    chain.graph.connect(source, chain.transmitter)
    # Half a frame would count as errors at the receiver.
    ended = chain.run(args.duration, chain.sink._end_between_frames)
    if not parts:
        return chain.totals()
    if source.error:
        raise source.error
    totals = chain.totals()
    checks, check_bytes = source.checks_among(totals["frames"])
    return {
        **totals,
        "frames": totals["frames"] - checks,
        "bytes": totals["bytes"] - check_bytes,
        "check_frames": checks,
        # An underrun breaks the frame that it falls into.
        "complete": totals["complete"] and ended and not totals["underruns"],
    }


def send_stream(
    args: argparse.Namespace, settings: Any, stream: StreamSender
) -> dict[str, Any]:
    chain, errors = _Chain(args, settings), []
    stream.backlog = chain.transmitter.backlog
    post = chain.transmitter.to_basic_block()._post
    meta = pmt.to_pmt({"kind": "stream"})

    def feed() -> None:
        try:
            for payload in stream.payloads():
                vector = pmt.init_u8vector(len(payload), list(payload))
                post(pmt.intern("pdus"), pmt.cons(meta, vector))
        except OSError as error:
            errors.append(OSError(error.errno, error.strerror, args.file))
        finally:
            post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    try:
        chain.run(args.duration, stream.stop)
    finally:
        stream.stop()
        feeder.join()
    if errors:
        raise errors[0]
    totals, made = chain.totals(), stream.encoder.statistics()
    totals["complete"] &= totals["frames"] == made["parts"] + made["parity_frames"]
    return totals
