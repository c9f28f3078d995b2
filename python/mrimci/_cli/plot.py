"""mrimci plot"""

import argparse
from pathlib import Path

from .._lab import plots, results, series
from .console import SUCCESS, complain, show


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="RESULTS", type=Path, nargs="+", help="from mrimci ber -o"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="IMAGE",
        type=Path,
        required=True,
        help=".png, .svg or .pdf",
    )
    parser.add_argument(
        "--metric",
        choices=plots.METRICS,
        default="ber",
        metavar="NAME",
        help="%(choices)s; default: ber",
    )
    parser.add_argument(
        "--axis", choices=("snr", "ebn0"), default="snr", help="default: snr"
    )
    parser.add_argument(
        "--theory",
        choices=series.THEORIES,
        action="append",
        default=[],
        help="overlay the union bound, ReMO's closed form, or a code's BICM limit",
    )
    parser.add_argument("--label", action="append", default=[], help="of the next curve")
    parser.add_argument("--title", default="")


def run(args: argparse.Namespace) -> int:
    plots.format_of(args.output)
    axis = f"{args.axis}_db"
    curves = results.curves(
        [point for path in args.files for point in results.load(path)["points"]]
    )
    if len(args.label) > len(curves):
        raise ValueError(
            f"{len(args.label)} labels are too many; allowed: up to {len(curves)}, one"
            " per curve"
        )
    labels = args.label + series.labels_for(curves)[len(args.label) :]
    lines = []
    for label, curve in zip(labels, curves):
        lines.append(series.simulated(label, curve, axis, args.metric))
        for kind in args.theory:
            try:
                lines.append(series.predicted(kind, label, curve, axis, args.metric))
            except ValueError as error:
                complain(f"no {kind} for {label}: {error}")
    if not any(line.x or line.bounds for line in lines):
        raise ValueError(f"these files hold no point with a {args.metric}")
    plots.draw(args.output, lines, axis, args.metric, args.title)
    show({"image": str(args.output), "curves": labels}, args.json, str(args.output))
    return SUCCESS
