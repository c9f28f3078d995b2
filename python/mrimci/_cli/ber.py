"""mrimci ber"""

import argparse
from pathlib import Path

from .._files.output import check_writable, replace_file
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
        help="+ awgn, iid (default), taps:L=10, link:L=10 or mimo",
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


def run(args: argparse.Namespace) -> int:
    if args.csv and args.output and args.csv.resolve() == args.output.resolve():
        raise ValueError(f"{args.csv} is also the result file; allowed: another file")
    if args.csv and is_first_rank():
        check_writable(args.csv)
        if result_file.is_result_file(args.csv):
            raise ValueError(
                f"{args.csv} is a result file; allowed for --csv: another file"
            )
    flags.spare_scheme_files(args.scheme or [], [args.output, args.csv])
    keys = (
        "code",
        "csi",
        "detector",
        "channel",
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
        replace_file(args.csv, result_file.as_csv(results).encode())
    show(
        results,
        args.json,
        "\n\n".join(map(_curve_table, result_file.curves(results["points"]))),
        beside=args.csv,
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
