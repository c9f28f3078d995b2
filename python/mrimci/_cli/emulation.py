# SPDX-License-Identifier: GPL-3.0-or-later
"""What --emulate and --snr ask of the channel emulator."""

import argparse
import math
from typing import Any

from .. import _native
from . import flags


def is_wanted(args: argparse.Namespace) -> bool:
    return args.emulate is not None or args.snr is not None


def level_db(args: argparse.Namespace, settings: Any, backoff_db: float) -> float:
    """The back-off that the frames really have, which --papr auto lowers."""
    shaping = flags.shaping_options(args, on_radio=False)
    return float(_native.link_transmitter(settings, backoff_db, **shaping).backoff_db)


def options(
    args: argparse.Namespace, settings: Any, rate: float, backoff_db: float
) -> dict[str, Any]:
    """The keywords of the block and of its core. `rate` is the link's."""
    return {
        "channel": args.emulate or "awgn",
        "snr_db": math.inf if args.snr is None else args.snr,
        "settings": settings,
        "samp_rate": rate,
        "backoff_db": backoff_db,
        "seed": args.seed,
        "oversample": args.oversample,
    }


def channels_for(args: argparse.Namespace, count: int) -> list[int]:
    """Those of --channels, which must be as many as the signal has."""
    if args.channels and len(args.channels) != count:
        source = "--emulate, with its nr, gives" if args.emulate else ""
        raise ValueError(
            f"--channels names {len(args.channels)}, but"
            f" {source or 'these link settings send on'} {count}"
        )
    return args.channels or list(range(count))
