# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that give a two-way link its ladder."""

import argparse
from typing import Any

from .. import _native
from . import flags


def add_rungs(group: Any) -> None:
    group.add_argument(
        "--rung",
        metavar=("SCHEME", "CODE"),
        nargs=2,
        action="append",
        help=(
            "a scheme and code to pick from; may be repeated. --scheme and --code fix one"
            " instead; default: QAM of 4 to 256 points and MRIM, at many code rates"
        ),
    )


def ladder(args: argparse.Namespace) -> list[Any]:
    fixed = args.scheme is not None or args.code is not None
    if args.rung and fixed:
        raise ValueError("--scheme and --code fix one rung; allowed: them, or --rung")
    if args.rung:
        return [
            flags.link_settings(
                argparse.Namespace(**{**vars(args), "scheme": scheme, "code": code})
            )
            for scheme, code in args.rung
        ]
    if fixed:
        return [flags.link_settings(args)]
    # Plain OFDM fits any carriers, which the default scheme does not.
    grid = flags.link_settings(argparse.Namespace(**{**vars(args), "scheme": "ofdm"}))
    return list(_native.default_ladder(grid))
