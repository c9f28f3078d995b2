# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci tx"""

import argparse
from contextlib import ExitStack
from typing import Any

import numpy as np

from .. import _native
from .._files import formats, samples, sigmf
from .._files.output import check_distinct, open_input
from .._files.transfer import Parts, file_parts, numbered
from . import flags, tx_radio
from .console import DATA_LOST, SUCCESS, complain, show


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        help="- for standard input; without it, a radio sends test frames",
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="the samples; - for standard output"
    )
    flags.add_format(parser, samples.WRITTEN_FORMATS)
    flags.add_payload(parser)
    parser.add_argument(
        "--repeat",
        metavar="N",
        type=flags.integer(1, 1e9),
        default=1,
        help="send the file N times, so that copies fill each other's holes; default: 1",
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
    flags.add_link(parser)
    tx_radio.configure(parser)


def run(args: argparse.Namespace) -> int:
    tx_radio.check(args)
    if args.repeat > 1 and not args.file:
        raise ValueError("--repeat is for a FILE; --frames counts test frames")
    settings = flags.link_settings(args)
    _native.describe_link(settings, args.payload)
    with ExitStack() as stack:
        parts = (
            file_parts(
                stack.enter_context(open_input(args.file)),
                args.payload,
                args.file,
                args.repeat,
            )
            if args.file
            else None
        )
        totals = (
            _to_file(args, settings, parts)
            if parts and args.output
            else tx_radio.send(args, settings, parts)
        )
    if totals["clipped"] > totals["samples"] / 1000:
        complain(f"{totals['clipped']} I or Q values were clipped; raise --backoff")
    show(totals, args.json, beside=args.output)
    return SUCCESS if totals.get("complete", True) else DATA_LOST


def _to_file(args: argparse.Namespace, settings: Any, parts: Parts) -> dict[str, Any]:
    if args.channels and len(args.channels) != settings.ports:
        raise ValueError(
            f"--channels names {len(args.channels)}, but these link settings send on"
            f" {settings.ports}"
        )
    transmitter = _native.link_transmitter(settings, args.backoff)
    sample_format = samples.written_format(args.output, args.format)
    totals = dict.fromkeys(["frames", "bytes", "samples", "clipped"], 0)
    targets = sigmf.paths_of(args.output, sample_format)
    check_distinct([args.file], targets)
    flags.spare_scheme_files([settings.scheme], targets)
    with ExitStack() as stack:
        output, datatype = formats.create_capture(
            args.output,
            sample_format,
            settings,
            settings.ports,
            args.rate or flags.DEFAULT_RATE,
            1,
            stack,
        )
        gap = samples.encode(np.zeros(args.gap * settings.ports, np.complex64), datatype)
        for sequence, payload, kind in numbered(parts):
            frame, clipped = transmitter.write(payload, sequence, kind)
            output.write(samples.encode(frame, datatype))
            output.write(gap)
            for key, count in zip(
                totals, (1, len(payload), frame.shape[-1] + args.gap, clipped)
            ):
                totals[key] += count
    return {**totals, "channels": settings.ports}
