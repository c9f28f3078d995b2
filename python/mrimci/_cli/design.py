# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci design"""

import argparse
import itertools
from pathlib import Path
from typing import Any, Iterable

from tqdm import tqdm

from .._design.search import Search
from .._files.output import check_writable, replace_file
from . import flags
from .console import SUCCESS, show

_SHIPPED = list(itertools.product([(4, 2), (8, 4)], [2, 4, 16], [1, 2, 4]))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheme", metavar="S", default="mrim", help="the mrim scheme to improve on"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, help="to load as the scheme @FILE"
    )
    parser.add_argument(
        "--bound",
        metavar="BER",
        type=flags.real(1e-12, 0.1),
        default=1e-3,
        help="tune for the SNR where the union bound is this; default: 1e-3",
    )
    parser.add_argument(
        "--starts",
        metavar="N",
        type=flags.integer(1, 10_000),
        help="of the local search; default: 6 to 200, by size",
    )
    parser.add_argument(
        "--seed",
        metavar="N",
        type=flags.integer(0, 2**53),
        default=1,
        help="default: 1",
    )
    parser.add_argument(
        "--table",
        action="store_true",
        help="write the source table behind design=tuned instead",
    )


def _progress(items: Iterable[Any]) -> Iterable[Any]:
    return tqdm(items, disable=None, leave=False, unit="start")


def run(args: argparse.Namespace) -> int:
    if args.output:
        check_writable(args.output)
    flags.spare_scheme_files([args.scheme], [args.output])
    if args.table:
        content = _source_table(args)
        result: dict[str, Any] = {"table": content}
    else:
        search = Search(args.scheme, args.bound)
        design = search.run(args.starts, args.seed, _progress)
        before, after = search.snr_db(search.start()), search.snr_db(design)
        result = {
            "scheme": search.spec(design),
            "snr_db_before": before,
            "snr_db": after,
            "gain_db": before - after,
        }
        comment = (
            f"# The union bound reaches {args.bound:g} at {after:.2f} dB; that of the"
            f" starting point at {before:.2f} dB."
        )
        content = comment + "\n" + search.spec(design).replace(",p", ",\np")
    if args.output:
        replace_file(args.output, (content + "\n").encode())
    show(result, args.json, content, beside=args.output)
    return SUCCESS


def _source_table(args: argparse.Namespace) -> str:
    lines = [
        "// SPDX-License-Identifier: GPL-3.0-or-later",
        f"// Made by: mrimci design --table --bound {args.bound:g} --seed {args.seed}"
        + f" --starts {args.starts}" * bool(args.starts),
    ]
    for (n, k), order, modes in _SHIPPED:
        search = Search(f"mrim:n={n},k={k},M={order},W={modes}", args.bound)
        keys = search.keys(search.run(args.starts, args.seed, _progress))
        lines.append(f"{{{n}, {k}, {order}, {modes},")
        for value, per_line, end in (keys["patterns"], 8, ","), (keys["points"], 4, "},"):
            items = value.split("/")
            rows = (
                "/".join(items[i : i + per_line]) for i in range(0, len(items), per_line)
            )
            lines.append(' "' + '/"\n "'.join(rows) + '"' + end)
    return "\n".join(lines)
