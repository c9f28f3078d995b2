# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci plot"""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

from .._lab import curve_files, log_curves, plots, results, series
from .._lab.text_tables import read_tables
from .console import SUCCESS, complain, show


_AXES = {"snr": "snr_db", "ebn0": "ebn0_db", "gain": "tx_gain"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="RESULTS",
        type=Path,
        nargs="+",
        help="from mrimci ber or measure, a log of rx, or any CSV of levels in dB and"
        " error rates",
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
        "--axis",
        choices=_AXES,
        default="snr",
        help="gain is the transmitter's; default: snr",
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


@dataclass
class _Curve:
    line: series.Series
    points: Optional[list[results.Point]] = None  # if it comes from a result file


def _is_json(path: Path) -> bool:
    if path.suffix.lower() == ".json" or not path.is_file():
        return path.suffix.lower() not in (".csv", ".tsv", ".txt")
    return results.is_result_file(path)


def _read(args: argparse.Namespace, axis: str) -> tuple[list[_Curve], dict[str, Any]]:
    """The curves of all result files, which may continue each other, and then those of
    each table."""
    loaded = {path: results.load(path) for path in args.files if _is_json(path)}
    ours = results.curves([point for file in loaded.values() for point in file["points"]])
    sources = [""] * len(ours)
    foreign = []
    for path in args.files:
        for table in [] if path in loaded else read_tables(path):
            if curve_files.is_export(table):
                ours += results.curves(curve_files.exported_points(table))
                sources += [f"  ({path.name})".replace("$", r"\$")] * (
                    len(ours) - len(sources)
                )
            elif log_curves.is_log(table):
                foreign += log_curves.log_curves(table, axis, args.metric)
            else:
                foreign += curve_files.foreign_curves(table, axis, args.metric)
            table.tell()

    labels = series.labels_for(ours)
    curves = [
        _Curve(
            series.simulated(
                label + source * (labels.count(label) > 1), points, axis, args.metric
            ),
            points,
        )
        for label, source, points in zip(labels, sources, ours)
    ]
    codebooks = {
        identity: table
        for file in loaded.values()
        for identity, table in file.get("codebooks", {}).items()
    }
    return curves + [_Curve(line) for line in foreign], codebooks


def run(args: argparse.Namespace) -> int:
    plots.format_of(args.output)
    axis = _AXES[args.axis]
    curves, codebooks = _read(args, axis)
    if len(args.label) > len(curves):
        raise ValueError(
            f"{len(args.label)} labels are too many; allowed: up to {len(curves)}, one"
            " per curve"
        )
    labels = results.distinct(
        args.label + [curve.line.label for curve in curves[len(args.label) :]]
    )
    lines = []
    firsts = [curve.points[0] for curve in curves if curve.points]
    for label, curve in zip(labels, curves):
        curve.line.label = label
        if curve.points:
            twin = series.simulated_twin(curve.points[0], firsts)
            curve.line.twin = None if twin is None else labels[twin]
        lines.append(curve.line)
        if curve.line.is_empty():
            complain(f"{label} has no point with a {args.metric} and a {axis}")
        for kind in args.theory if curve.points and not curve.line.twin else []:
            try:
                lines.append(
                    series.predicted(
                        kind, label, curve.points or [], axis, args.metric, codebooks
                    )
                )
            except (ValueError, KeyError) as error:
                cause = (
                    f"its table lacks {error}" if isinstance(error, KeyError) else error
                )
                complain(f"no {kind} for {label}: {cause}")
    if all(line.is_empty() for line in lines):
        raise ValueError(f"these files hold no point with a {args.metric} and a {axis}")
    plots.draw(args.output, lines, axis, args.metric, args.title)
    drawn = [{"x": curve.line.x, "y": curve.line.y} for curve in curves]
    keys = "low", "high", "bounds", "losses", "limited", "twin"
    marks = [{key: getattr(curve.line, key) for key in keys} for curve in curves]
    show(
        {"image": str(args.output), "curves": labels, "points": drawn, "marks": marks},
        args.json,
        str(args.output),
    )
    return SUCCESS
