# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci rx"""

import argparse
import re
from contextlib import ExitStack
from typing import Any

from .._files.output import Output
from .._files.udp import UdpOutput, is_udp
from . import flags, rx_capture, rx_dataset, rx_radio
from .console import DATA_LOST, INTERRUPTED, SUCCESS, complain
from .reception import show_totals


def _file_id(text: str) -> bytes:
    if not re.fullmatch(r"[0-9a-fA-F]{16}", text):
        raise argparse.ArgumentTypeError(
            f"{text!r} is impossible; allowed: the 16 hexadecimal digits that rx gives"
        )
    return bytes.fromhex(text)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", metavar="IN", nargs="?", help="the samples; - for standard input"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="- for standard output, or udp://HOST:PORT; without it, test frames are"
        " measured and a file is only checked",
    )
    parser.add_argument(
        "--file-id",
        metavar="ID",
        type=_file_id,
        help="which file to take, if several were sent with their hashes",
    )
    parser.add_argument(
        "--dataset",
        metavar="FILE",
        help="save a capture's y, h, noise and bits, as .npz or .mat",
    )
    rx_capture.configure(parser)
    flags.add_link(parser)
    flags.add_receiver(parser)
    rx_radio.configure(parser)


def run(args: argparse.Namespace) -> int:
    rx_radio.check(args)
    rx_capture.check(args)
    if is_udp(args.input):
        raise ValueError("IN holds samples; udp://HOST:PORT is for -o")
    if args.dataset:
        return rx_dataset.run(args)
    with ExitStack() as stack:
        opener: Any = UdpOutput if is_udp(args.output) else Output
        output = stack.enter_context(opener(args.output)) if args.output else None
        origin = rx_radio if args.input is None else rx_capture
        totals = origin.receive(args, output, stack)
    interrupted = totals.pop("interrupted", False)
    show_totals(totals, args)
    if interrupted:
        return INTERRUPTED
    if args.input and not args.output and totals["frames_ok"] and not totals.get("bits"):
        complain("the data was only checked; give -o FILE to keep it")
    return SUCCESS if totals["complete"] else DATA_LOST
