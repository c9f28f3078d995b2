# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci loopback --arq"""

import argparse
from contextlib import ExitStack

from .._two_way.simulation import Channel, transfer
from . import flags, ladder_flags
from .console import DATA_LOST, SUCCESS, complain, show
from .loopback_files import LoopbackFiles


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("two-way link")
    group.add_argument(
        "--arq",
        action="store_true",
        help="run two stations that repeat what was lost, and pick their own scheme",
    )
    ladder_flags.add_rungs(group)


def is_wanted(args: argparse.Namespace) -> bool:
    if args.rung and not args.arq:
        raise ValueError("--rung has no meaning without --arq")
    return bool(args.arq)


def run(args: argparse.Namespace) -> int:
    if len(args.channels or ()) > 1:
        raise ValueError(
            "a station has one antenna each way; allowed: one number in --channels"
        )
    if args.emulate or args.shaping == "on" or args.papr != "off" or args.oversample > 1:
        raise ValueError(
            "--emulate, --shaping, --papr and --oversample are for the one-way link;"
            " allowed: without --arq"
        )
    ladder = ladder_flags.ladder(args)
    with ExitStack() as stack:
        files = LoopbackFiles(args, [rung.scheme for rung in ladder], stack)
        totals = transfer(
            (packet for packet, _ in files.parts()),
            files.write,
            ladder,
            Channel(args.snr, args.cfo, args.ppm, args.taps, args.seed),
            **flags.receiver_options(args),
        )
    connected, complete = totals.pop("connected"), totals.pop("complete")
    totals["identical"] = complete and files.identical()
    if not complete:
        cause = "data stopped arriving" if connected else "the stations did not connect"
        complain(
            f"{cause}; raise --snr, keep --cfo within --max-offset, or add a more robust"
            " --rung"
        )
    show(totals, args.json, beside=args.output)
    return SUCCESS if totals["identical"] else DATA_LOST
