"""mrimci loopback --arq"""

import argparse
import hashlib
import io
from contextlib import ExitStack
from typing import Iterator

import numpy as np

from .._files.output import Output, check_distinct, open_input
from .._files.transfer import file_parts
from .._two_way.simulation import Channel, transfer
from . import flags, ladder_flags
from .console import DATA_LOST, SUCCESS, complain, show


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


def run(args: argparse.Namespace, demo_bytes: int) -> int:
    if len(getattr(args, "channels", None) or ()) > 1:
        raise ValueError(
            "a station has one antenna each way; allowed: one number in --channels"
        )
    ladder = ladder_flags.ladder(args)
    check_distinct([args.file], [args.output])
    flags.spare_scheme_files([rung.scheme for rung in ladder], [args.output])
    sent, received = hashlib.sha256(), hashlib.sha256()
    with ExitStack() as stack:
        output = stack.enter_context(Output(args.output)) if args.output else None
        file = stack.enter_context(
            open_input(args.file)
            if args.file
            else io.BytesIO(np.random.default_rng(args.seed).bytes(demo_bytes))
        )

        def packets() -> Iterator[bytes]:
            for packet, _ in file_parts(file, args.payload, args.file):
                sent.update(packet)
                yield packet

        def write(data: bytes) -> None:
            received.update(data)
            if output:
                output.write(data)

        totals = transfer(
            packets(),
            write,
            ladder,
            Channel(args.snr, args.cfo, args.ppm, args.taps, args.seed),
            **flags.receiver_options(args),
        )
    connected, complete = totals.pop("connected"), totals.pop("complete")
    totals["identical"] = complete and sent.digest() == received.digest()
    if not complete:
        cause = "data stopped arriving" if connected else "the stations did not connect"
        complain(
            f"{cause}; raise --snr, keep --cfo within --max-offset, or add a more robust"
            " --rung"
        )
    show(totals, args.json, beside=args.output)
    return SUCCESS if totals["identical"] else DATA_LOST
