# SPDX-License-Identifier: GPL-3.0-or-later
"""What ber and measure share: when a point ends, and where the results go."""

import argparse
from pathlib import Path
from typing import Any, Iterable, Optional

from .. import _native
from .._files.output import (
    check_distinct,
    check_writable,
    is_standard_output,
    replace_file,
)
from .._lab import exports
from .._lab import results as result_file
from .._lab.results import Point, Results, losses_matter
from .._lab.workers import is_first_rank
from . import flags
from .console import show, table

_COLUMNS = {
    "ber": "BER",
    "fer": "FER",
    "ser": "SER",
    "ber_pattern": "pattern",
    "ber_mode": "mode",
    "ber_symbol": "symbol",
}


def add_limits(how: Any) -> None:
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


def add_files(how: Any) -> None:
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


def check_files(args: argparse.Namespace, channels: Iterable[Optional[str]]) -> None:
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
    read = (_native.file_of_channel(spec) for spec in channels if spec)
    check_distinct((Path(name).expanduser() for name in read if name), written)


def report(args: argparse.Namespace, results: Results) -> None:
    if not is_first_rank():
        return
    if args.csv:
        replace_file(args.csv, exports.as_csv(results))
    if args.mat:
        replace_file(args.mat, exports.as_mat(results))
    if not results["points"] and not args.json:
        return
    show(
        results,
        args.json,
        "\n\n".join(map(_curve_table, result_file.curves(results["points"]))),
        beside=args.mat if is_standard_output(args.mat) else args.csv,
    )


def _rate(point: Point, key: str) -> str:
    if point[key] is None:
        return "-"
    return f"{'<' * (key in point['bounds'])}{point[key]:.2e}"


def _decibels(value: Optional[float]) -> str:
    return "-" if value is None else f"{value:.2f}"


def _cells(point: Point) -> dict[str, Any]:
    interval = f"{point['ber_low']:.2e} to {point['ber_high']:.2e}"
    return {
        "gain dB": point.get("tx_gain"),
        "SNR dB": _decibels(point["snr_db"]),
        "Eb/N0 dB": _decibels(point["ebn0_db"]),
        **{title: _rate(point, key) for key, title in _COLUMNS.items()},
        "95% interval of BER": interval if point["bits"] else "-",
        "bits": point["bits"],
        "ber_all": _rate(point, "ber_all"),
        "frames lost": f"{point['frames_lost']} of {point['frames']}",
        "interrupted": point["frames_interrupted"],
        "left out": point.get("frames_left_out"),
    }


def _curve_table(curve: list[Point]) -> str:
    first = curve[0]
    layers = "".join(f" ({n}, {k})" for n, k in first["layers"])
    title = (
        f"{first['scheme']}, code {first['code']}{layers}, channel {first['channel']},"
        f" CSI {first['csi']}, detector {first['detector']},"
        f" {first['efficiency']:.4g} bit/s/Hz"
    )
    rows = [_cells(point) for point in curve]
    shown = {
        "gain dB": first.get("sweep") == "tx_gain",
        "ber_all": any(map(losses_matter, curve)),
        "frames lost": any(map(losses_matter, curve)),
        "interrupted": any(row["interrupted"] for row in rows),
        "left out": any(row["left out"] for row in rows),
    }
    names = [name for name in rows[0] if shown.get(name, True)]
    return f"{title}\n{table([names, *([row[name] for name in names] for row in rows)])}"
