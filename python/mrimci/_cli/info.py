# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci info"""

import argparse
from typing import Any

from .. import _native
from .._schemes import scheme
from . import flags
from .console import SUCCESS, show

_MAX_PORTS = 4


def configure(parser: argparse.ArgumentParser) -> None:
    flags.add_payload(parser)
    flags.add_rate(parser)
    flags.add_link(parser)


def run(args: argparse.Namespace) -> int:
    made = scheme("mrim" if args.scheme is None else args.scheme)
    facts: dict[str, Any] = {"scheme": made.name}
    facts.update(
        (key, value) for key, value in vars(made).items() if key not in ("name", "_core")
    )
    # A space-time scheme with more paths than the link has ports is only simulated.
    if isinstance(made, scheme) or made.paths <= _MAX_PORTS:
        facts.update(_native.describe_link(flags.link_settings(args), args.payload))
        facts["payload_bits_per_second"] = round(
            8 * args.payload * (args.rate or flags.DEFAULT_RATE) / facts["frame_samples"]
        )
    facts["simd"] = _native.simd_target()
    facts["simd_targets"] = _native.simd_targets()
    facts["schemes"] = _native.ofdm_scheme_names() + _native.space_time_scheme_names()
    facts["version"] = _native.version
    show(facts, args.json)
    return SUCCESS
