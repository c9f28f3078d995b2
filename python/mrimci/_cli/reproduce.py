# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci reproduce"""

import argparse
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._files.output import replace_file
from .._lab import claims, plots, reproduction
from .._lab.workers import is_first_rank
from . import flags
from .console import SUCCESS, show


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "figures",
        metavar="FIGURE",
        nargs="*",
        help="such as song-4, or song, luong, choi, yildirim or guide; default: all",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FOLDER",
        type=Path,
        default=Path("reproduction"),
        help="a run goes on from what it holds; default: reproduction",
    )
    parser.add_argument(
        "--depth",
        choices=reproduction.DEPTHS,
        default="normal",
        help="a tenth of the errors, or ten times as many",
    )
    parser.add_argument("--format", choices=plots.FORMATS, default="png")
    parser.add_argument(
        "--seed",
        metavar="N",
        type=flags.integer(0, 2**53),
        help="of the simulations; default: 1",
    )
    parser.add_argument(
        "--threads", metavar="N", type=flags.integer(1, 1024), help="default: all cores"
    )


def run(args: argparse.Namespace) -> int:
    figures = reproduction.select(args.figures)
    args.output.mkdir(parents=True, exist_ok=True)
    # No curve is missing; the key stays for scripts that read it.
    result: dict[str, Any] = {"images": [], "claims": [], "missing": []}
    for name, figure in tqdm(
        figures.items(),
        disable=None if is_first_rank() else True,
        leave=False,
        unit="figure",
    ):
        depth = reproduction.DEPTHS[args.depth]
        lines = reproduction.curves_of(
            figure,
            depth,
            args.output / f"{name}.json",
            seed=args.seed,
            threads=args.threads,
        )
        result["claims"] += claims.check(name, figure, lines)
        image = args.output / f"{name}.{args.format}"
        result["images"].append(str(image))
        if is_first_rank():
            metric = "snr_db" if figure["axis"] == "efficiency" else figure["metric"]
            plots.draw(image, lines, figure["axis"], metric, f"{name}: {figure['title']}")

    text = claims.as_markdown(result["claims"])
    if is_first_rank():
        replace_file(args.output / "claims.md", (text + "\n").encode())
        show(result, args.json, text)
    return SUCCESS
