# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci tx, to a radio"""

import argparse
from typing import Any, Iterator, Optional

from gnuradio import gr

from .. import _native
from . import flags, flowgraphs, radio


def configure(parser: argparse.ArgumentParser) -> None:
    group = radio.add_radio(parser)
    group.add_argument(
        "--frames",
        metavar="N",
        type=flags.integer(1, 1e15),
        default=0,
        help="test frames to send; default: no end",
    )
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


def check(args: argparse.Namespace) -> None:
    if radio.given(args) == (args.output is not None):
        raise ValueError("give either -o OUT or --usrp ARGS, or --soapy ARGS")
    radio.refuse_without_radio(args)
    if args.output and not args.file:
        raise ValueError("give the FILE to send")
    if args.file and args.frames:
        raise ValueError("--frames counts test frames; allowed: without a FILE")


def send(
    args: argparse.Namespace, settings: Any, parts: Optional[Iterator[tuple[bytes, str]]]
) -> dict[str, Any]:
    transmitter = _native.transmitter(
        settings, args.payload, args.gap, args.continuous, args.backoff, args.lead_in
    )
    ports = settings.ports
    channels = args.channels or list(range(ports))
    if len(channels) != ports:
        raise ValueError(
            f"--channels names {len(channels)}, but these link settings send on {ports}"
        )
    sink = radio.open_sink(args, channels=channels)
    source = (
        flowgraphs.PartSource(parts)
        if parts
        else _native.test_frame_source(args.payload, args.frames)
    )
    graph = gr.top_block()
    graph.connect(source, transmitter)
    for port in range(ports):
        graph.connect((transmitter, port), (sink, port))
    # Half a frame would count as errors at the receiver.
    ended = radio.run(graph, [sink], args.duration, wind_down=sink._end_between_frames)
    if parts and source.error:
        raise source.error

    device = sink.statistics()
    sent = transmitter.statistics_until(int(device["samples_sent"]))
    del sent["times_ignored"]
    counts = radio.counters(
        device, "samples_clipped", "underruns", "packets_dropped", "packets_late"
    )
    radio.complain_of_troubles(counts)
    spoilt = sink.failure() or counts["packets_dropped"] or counts["packets_late"]
    # An underrun breaks the frame that it falls into.
    file_spoilt = parts and (not ended or counts["underruns"])
    return {
        **sent,
        **counts,
        "complete": not spoilt and not file_spoilt,
        "rate": sink.driver.rate,
    }
