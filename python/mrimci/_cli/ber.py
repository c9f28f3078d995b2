# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci ber"""

import argparse
from pathlib import Path

from .. import _native
from .._files.output import (
    check_distinct,
    check_writable,
    is_standard_output,
    replace_file,
)
from .._lab import exports
from .._lab import results as result_file
from .._lab.results import Point, Results
from .._lab.sweep import Interrupted, ber
from .._lab.workers import is_first_rank
from . import flags
from .console import SUCCESS, show, table

_COLUMNS = {
    "ber": "BER",
    "fer": "FER",
    "ser": "SER",
    "ber_pattern": "pattern",
    "ber_mode": "mode",
    "ber_symbol": "symbol",
}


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
    how.add_argument(
        "--errors",
        metavar="N",
        type=flags.integer(1, 1e15),
        help="per point: bit errors (1000), or frame errors if coded (100)",
    )
    how.add_argument(
        "--max-bits",
        metavar="N",
        type=flags.real(1, 1e18),
        default=1e8,
        help="per point; default: 1e8",
    )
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
    how.add_argument(
        "-o",
        "--output",
        metavar="JSON",
        type=Path,
        help="the result file; a run goes on from what it holds",
    )
    how.add_argument("--csv", metavar="CSV", type=Path, help="also export the points")
    how.add_argument(
        "--mat",
        metavar="MAT",
        type=Path,
        help="also export the curves for MATLAB or Octave",
    )


def _check_files(args: argparse.Namespace) -> None:
    taken = {args.output.resolve(): "the result file"} if args.output else {}
    for flag, path in ("--csv", args.csv), ("--mat", args.mat):
        if not path:
            continue
        if path.resolve() in taken:
            raise ValueError(
                f"{path} is also {taken[path.resolve()]}; allowed: another file"
            )
        taken[path.resolve()] = f"the file of {flag}"
        if is_first_rank():
            check_writable(path)
            if result_file.is_result_file(path):
                raise ValueError(
                    f"{path} is a result file; allowed for {flag}: another file"
                )
    written = [args.output, args.csv, args.mat]
    flags.spare_scheme_files(args.scheme or [], written)
    read = (_native.file_of_channel(spec) for spec in args.channel or [] if spec)
    check_distinct((Path(name).expanduser() for name in read if name), written)


def run(args: argparse.Namespace) -> int:
    _check_files(args)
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
        _report(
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
        _report(args, stop.results)
        raise
    return SUCCESS


def _report(args: argparse.Namespace, results: Results) -> None:
    if not is_first_rank():
        return
    if args.csv:
        replace_file(args.csv, exports.as_csv(results))
    if args.mat:
        replace_file(args.mat, exports.as_mat(results))
    show(
        results,
        args.json,
        "\n\n".join(map(_curve_table, result_file.curves(results["points"]))),
        beside=args.mat if is_standard_output(args.mat) else args.csv,
    )


def _curve_table(curve: list[Point]) -> str:
    def rate(point: Point, key: str) -> str:
        return (
            "-"
            if point[key] is None
            else f"{'<' * (key in point['bounds'])}{point[key]:.2e}"
        )

    first = curve[0]
    layers = "".join(f" ({n}, {k})" for n, k in first["layers"])
    title = (
        f"{first['scheme']}, code {first['code']}{layers}, channel {first['channel']},"
        f" CSI {first['csi']}, detector {first['detector']},"
        f" {first['efficiency']:.4g} bit/s/Hz"
    )
    rows = [["SNR dB", "Eb/N0 dB", *_COLUMNS.values(), "95% interval of BER", "bits"]]
    for point in curve:
        interval = f"{point['ber_low']:.2e} to {point['ber_high']:.2e}"
        rates = (rate(point, key) for key in _COLUMNS)
        rows.append(
            [
                f"{point['snr_db']:.2f}",
                f"{point['ebn0_db']:.2f}",
                *rates,
                interval,
                point["bits"],
            ]
        )
    return f"{title}\n{table(rows)}"
