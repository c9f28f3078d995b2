# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci rx"""

import argparse
from contextlib import ExitStack

from .._files.output import Output
from . import flags, rx_capture, rx_radio
from .console import DATA_LOST, INTERRUPTED, SUCCESS, complain
from .reception import show_totals


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", metavar="IN", nargs="?", help="the samples; - for standard input"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="- for standard output; without it, a capture is only checked, and a radio"
        " measures test frames",
    )
    rx_capture.configure(parser)
    flags.add_link(parser)
    flags.add_receiver(parser)
    rx_radio.configure(parser)


def run(args: argparse.Namespace) -> int:
    rx_radio.check(args)
    rx_capture.check(args)
    with ExitStack() as stack:
        write = (
            stack.enter_context(Output(args.output)).write
            if args.output
            else lambda _: None
        )
        totals = (
            rx_radio.receive(args, write)
            if args.input is None
            else rx_capture.receive(args, write, stack)
        )
    interrupted = totals.pop("interrupted", False)
    show_totals(totals, args)
    if interrupted:
        return INTERRUPTED
    if args.input and not args.output and totals["frames_ok"]:
        complain("the data was only checked; give -o FILE to keep it")
    return SUCCESS if totals["complete"] else DATA_LOST
