"""mrimci tx"""

import argparse
from contextlib import ExitStack
from typing import Any, Iterator

import numpy as np

from .. import _native
from .._files import samples, sigmf
from .._files.output import Output, check_distinct, open_input
from .._files.transfer import file_parts
from . import flags, tx_radio
from .console import DATA_LOST, SUCCESS, complain, show

Parts = Iterator[tuple[bytes, str]]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        help="- for standard input; without it, a USRP sends test frames",
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="the samples; - for standard output"
    )
    flags.add_format(parser)
    flags.add_payload(parser)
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
    settings = flags.link_settings(args)
    _native.describe_link(settings, args.payload)
    with ExitStack() as stack:
        parts = (
            file_parts(
                stack.enter_context(open_input(args.file)), args.payload, args.file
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
    transmitter = _native.link_transmitter(settings, args.backoff)
    sample_format = samples.format_of(args.output, args.format)
    gap = samples.encode(np.zeros(args.gap, np.complex64), sample_format)
    totals = dict.fromkeys(["frames", "bytes", "samples", "clipped"], 0)
    targets = sigmf.paths_of(args.output, sample_format)
    check_distinct([args.file], targets)
    flags.spare_scheme_files([settings.scheme], targets)
    opened: Any = (
        sigmf.writing(args.output, settings, args.rate)
        if sample_format == "sigmf"
        else Output(args.output)
    )
    with opened as output:
        for sequence, (payload, kind) in enumerate(parts):
            frame, clipped = transmitter.write(payload, sequence % 2**32, kind)
            output.write(samples.encode(frame, sample_format))
            output.write(gap)
            for key, count in zip(
                totals, (1, len(payload), len(frame) + args.gap, clipped)
            ):
                totals[key] += count
    return totals
