# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci tx"""

import argparse
import os
from contextlib import ExitStack
from typing import Any, Optional

from .. import _native
from .._files import check_frame, samples, udp
from .._files.output import is_file, open_input
from .._files.protection import protected_parts
from .._files.stream_sender import StreamSender
from .._files.transfer import Parts, file_parts
from . import flags, radio, tx_capture, tx_radio
from .console import DATA_LOST, SUCCESS, complain, note, show


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        help="- for standard input, or udp://HOST:PORT to listen on; without it, test"
        " frames are sent",
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="the samples; - for standard output"
    )
    flags.add_format(parser, samples.WRITTEN_FORMATS)
    flags.add_payload(parser)
    parser.add_argument(
        "--frames",
        metavar="N",
        type=flags.integer(1, 1e15),
        default=0,
        help="test frames to send; default on a radio: no end",
    )
    parser.add_argument(
        "--gap",
        metavar="SAMPLES",
        type=flags.integer(0, 2**24),
        default=0,
        help="zeros after each frame; default: 0",
    )
    parser.add_argument(
        "--backoff",
        metavar="DB",
        type=flags.real(0, 100),
        default=_native.default_backoff_db,
        help="mean power below full scale; default: 12",
    )
    _add_protection(parser.add_argument_group("against lost frames"))
    flags.add_link(parser)
    flags.add_shaping(parser)
    group = parser.add_argument_group("emulated channel")
    flags.add_emulation(group)
    group.add_argument(
        "--seed",
        metavar="N",
        type=flags.integer(0, 2**31 - 1),
        default=1,
        help="of the fading and the noise; default: 1",
    )
    tx_radio.configure(parser)


def _add_protection(group: Any) -> None:
    group.add_argument(
        "--redundancy",
        metavar="R",
        type=flags.real(0, _native.max_redundancy),
        help="adds R parity frames for each frame of data, and a file's hash; 0 sends the"
        " hash alone, as is the default on a radio",
    )
    group.add_argument(
        "--repeat",
        metavar="N",
        type=flags.integer(1, 1e9),
        default=1,
        help="send the file N times, so that copies fill each other's holes; default: 1",
    )
    group.add_argument(
        "--live",
        action="store_true",
        help="a stream: it is sent as it comes, and rx passes it on as it arrives",
    )
    group.add_argument(
        "--repair-delay",
        metavar="SECONDS",
        type=flags.real(0.001, 60),
        help="within which a stream's parity repairs a loss; default:"
        f" {_native.default_repair_delay:g}",
    )


def _check(args: argparse.Namespace) -> None:
    if radio.given(args) == (args.output is not None):
        raise ValueError("give either -o OUT or --usrp ARGS, or --soapy ARGS")
    radio.refuse_without_radio(
        argparse.Namespace(**{**vars(args), "duration": None}) if args.live else args
    )
    faults = {
        "give the FILE to send, or --frames N for test frames": (
            args.output and not args.file and not args.frames
        ),
        "--frames counts test frames; allowed: without a FILE": args.file and args.frames,
        "--repeat is for a FILE; --frames counts test frames": (
            args.repeat > 1 and not args.file
        ),
        "--redundancy and --live are for a FILE, - or udp://HOST:PORT": (
            not args.file and (args.live or args.redundancy is not None)
        ),
        "a stream cannot be repeated; give --redundancy in place of --repeat": (
            args.live and args.repeat > 1
        ),
        "--repair-delay is for a stream with parity; give --live and --redundancy R": (
            args.repair_delay and not (args.live and args.redundancy)
        ),
        "-o takes samples; udp://HOST:PORT is for the FILE to send": udp.is_udp(
            args.output
        ),
    }
    for message, applies in faults.items():
        if applies:
            raise ValueError(message)


def run(args: argparse.Namespace) -> int:
    args.live |= udp.is_udp(args.file)
    _check(args)
    settings = flags.link_settings(args)
    _check_payload(args, settings)
    sender = tx_capture if args.output else tx_radio
    with ExitStack() as stack:
        if args.live:
            stream = _stream(args, settings, stack)
            totals = _stream_totals(stream, sender.send_stream(args, settings, stream))
        else:
            totals = sender.send(args, settings, _parts(args, stack))
    if totals["clipped"] > totals["samples"] / 1000:
        complain(f"{totals['clipped']} I or Q values were clipped; raise --backoff")
    show(totals, args.json, beside=args.output)
    return SUCCESS if totals.get("complete", True) else DATA_LOST


def _check_payload(args: argparse.Namespace, settings: Any) -> None:
    longest = _native.describe_link(settings, args.payload)["longest_payload"]
    if args.live or args.redundancy:
        header = _native.stream_overhead if args.live else check_frame.HEADER_BYTES
        if args.payload + header > longest:
            raise ValueError(
                f"--payload {args.payload} leaves no room for the {header} bytes that"
                f" {'--live' if args.live else '--redundancy'} adds; allowed: up to"
                f" {longest - header}"
            )


def _parts(args: argparse.Namespace, stack: ExitStack) -> Optional[Parts]:
    if not args.file:
        return None
    cut = stack.enter_context(open_input(args.file)), args.payload, args.file, args.repeat
    if args.redundancy is None and args.output:
        return file_parts(*cut)
    return protected_parts(*cut, args.redundancy or 0, is_file(args.file, 0))


def _stream(args: argparse.Namespace, settings: Any, stack: ExitStack) -> StreamSender:
    rate, redundancy = radio.rate_of(args), args.redundancy or 0
    delay = args.repair_delay or _native.default_repair_delay
    encoder = _native.stream_encoder(
        settings,
        rate,
        args.gap + args.lead_in,
        redundancy,
        delay,
        args.payload,
        stream=int.from_bytes(os.urandom(4), "little"),
    )
    if encoder.delay() > delay:
        complain(
            f"a repair takes up to {encoder.delay():.3g} s, as the frames are so long;"
            " lower --payload, or raise --rate"
        )
    is_udp = udp.is_udp(args.file)

    def on_start() -> None:
        if is_udp:
            note(f"listening on {args.file}")

    def on_excess() -> None:
        if not is_udp and is_file(args.file, 0):
            return
        frame = _native.describe_link(settings, args.payload + _native.stream_overhead)
        seconds = (frame["frame_samples"] + args.gap + args.lead_in) / rate
        complain(
            "the source is faster than the link, which carries up to"
            f" {8e-3 * args.payload / seconds / (1 + redundancy):.0f} kbit/s; send less,"
            " raise --rate, or take a denser --scheme"
        )

    source: Any = udp.listening(args.file) if is_udp else open_input(args.file)
    descriptor = stack.enter_context(source).fileno()
    return StreamSender(
        descriptor, None if is_udp else args.payload, encoder, on_start, on_excess
    )


def _stream_totals(stream: StreamSender, sent: dict[str, Any]) -> dict[str, Any]:
    if stream.dropped:
        complain(f"{stream.dropped} datagrams were dropped, as the link was full")
    counts = stream.encoder.statistics()
    if not counts["packets"]:
        complain("no input came, so nothing was sent")
    return {
        **sent,
        **{key: counts[key] for key in ("bytes", "packets", "parity_frames")},
        "datagrams_dropped": stream.dropped,
        "repair_delay": stream.encoder.delay(),
        "complete": sent.get("complete", True) and not stream.dropped,
    }
