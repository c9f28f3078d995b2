# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci ber"""

import argparse

from .._lab.sweep import Interrupted, ber
from . import curve_output, flags
from .console import SUCCESS


def configure(parser: argparse.ArgumentParser) -> None:
    what = parser.add_argument_group(
        "curves; repeat a flag marked + to get every combination"
    )
    what.add_argument(
        "--scheme", metavar="S", action="append", help="+ default: mrim:n=4,k=2,M=4,W=2"
    )
    what.add_argument("--code", metavar="C", action="append", help="+ default: none")
    what.add_argument(
        "--csi",
        metavar="K",
        action="append",
        help="+ perfect (default), additive:var=V, fixed:var=V or mmse",
    )
    what.add_argument(
        "--detector",
        metavar="D",
        action="append",
        help="+ ml (default), maxlog, llr or exhaustive",
    )
    what.add_argument(
        "--channel",
        metavar="H",
        action="append",
        help="+ awgn, iid (default), rician:K=6, taps:L=10, tdl:model=C,spread=1e-6,"
        " tdl:file=CSV, measured:file=PATH, mimo, or link with the keys of any from"
        " rician to measured; each takes nr=2 for receive antennas",
    )
    what.add_argument(
        "--training",
        metavar="N",
        type=int,
        choices=(2, 4, 8, 16),
        action="append",
        help="+ on link: payload symbols between training symbols; default: 16",
    )
    what.add_argument(
        "--streams",
        metavar="N",
        type=int,
        choices=(1, 2),
        action="append",
        help="+ on link: spatial streams; default: 1",
    )
    level = what.add_mutually_exclusive_group(required=True)
    level.add_argument(
        "--snr",
        metavar="DB",
        type=flags.levels,
        action="extend",
        help="+ per subcarrier, such as 0:2:20 or 10,16",
    )
    level.add_argument(
        "--ebn0",
        metavar="DB",
        type=flags.levels,
        action="extend",
        help="+ per information bit",
    )
    what.add_argument(
        "--carriers",
        metavar="N",
        type=flags.integer(1, 2**18),
        help="per frame; default: 128, or 1024 if coded",
    )
    flags.add_iterations(what)

    how = parser.add_argument_group("run")
    curve_output.add_limits(how)
    how.add_argument(
        "--floor",
        metavar="RATE",
        type=flags.real(0, 1),
        default=0,
        help="end a curve below this BER, or FER if coded",
    )
    how.add_argument(
        "--seed", metavar="N", type=flags.integer(0, 2**53), help="default: 1"
    )
    how.add_argument(
        "--threads", metavar="N", type=flags.integer(1, 1024), help="default: all cores"
    )
    curve_output.add_files(how)


def run(args: argparse.Namespace) -> int:
    curve_output.check_files(args, args.channel or [])
    keys = (
        "code",
        "csi",
        "detector",
        "channel",
        "training",
        "streams",
        "carriers",
        "iterations",
        "errors",
        "max_bits",
        "floor",
        "seed",
        "threads",
        "output",
    )
    options = {key: getattr(args, key) for key in keys if getattr(args, key) is not None}
    try:
        curve_output.report(
            args,
            ber(
                args.scheme or "mrim",
                args.snr,
                ebn0_db=args.ebn0,
                progress=True,
                **options,
            ),
        )
    except Interrupted as stop:
        curve_output.report(args, stop.results)
        raise
    return SUCCESS
