# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci bench"""

import argparse
import platform
import re
import tempfile
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .. import _native
from .._bench import air
from .._bench.link_load import LinkLoad
from .._bench.suite import Suite, own_link
from .._files.other_settings import SETTING_NAMES
from .._two_way import benchmark as two_way
from . import flags
from .console import SUCCESS, key_values, show, table

_TABLES = ("link", "use", "defences", "kernels", "simulator", "stress", "schemes")
_OWN_TABLES = {**air.PARTS, **two_way.PARTS}
_SPEED = ("rate", *_TABLES, "latency", "memory")
_PARTS = (*_SPEED, *_OWN_TABLES)
# The rest of a core is for the radio's driver, and for other programs.
_HEADROOM = 0.7


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--part",
        choices=(*_PARTS, "speed", "all"),
        action="append",
        help="may be repeated; rate is the highest sample rate for the link settings"
        " below, and speed is every part up to memory; default: rate if you give"
        " settings, else link, kernels, simulator and latency",
    )
    parser.add_argument(
        "--rounds",
        metavar="N",
        type=flags.integer(1, 1000),
        default=5,
        help="whose median counts; default: 5",
    )
    flags.add_payload(parser)
    flags.add_link(parser)


def _cpu() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return found[1] if found else platform.machine()


def _add_own_link(result: dict[str, Any], load: LinkLoad, rounds: int) -> None:
    sizes = _native.describe_link(load.settings, load.payload)
    result["link"] = {
        **{key: sizes[key] for key in ("scheme", "code", "fft_len", "payload_bytes")},
        "snr_db": load.usual_snr_db,
    }
    for row in own_link(load):
        result["rows"].append(measured := row.measure(rounds))
        highest = result.setdefault("highest_sample_rate", {})
        highest[row.name] = _HEADROOM * measured["rate"]


def run(args: argparse.Namespace) -> int:
    settings = flags.link_settings(args)
    if args.payload != 1000 or any(getattr(args, name) for name in SETTING_NAMES):
        parts = ["rate", *(args.part or [])]
    else:
        parts = args.part or ["link", "kernels", "simulator", "latency"]
    parts = list(_PARTS) if "all" in parts else parts
    parts = [*parts, *_SPEED] if "speed" in parts else parts
    result: dict[str, Any] = {"cpu": _cpu(), "simd": _native.simd_target()}
    with tempfile.TemporaryDirectory(prefix="mrimci") as folder:
        suite = Suite(Path(folder))
        rows = (
            row for part in _TABLES if part in parts for row in getattr(suite, part)()
        )
        result["rows"] = [
            row.measure(args.rounds)
            for row in tqdm(rows, disable=None, leave=False, unit=" rows")
        ]
        if "link" in parts:
            result["coded_threshold_db"] = suite.threshold_db
            result["highest_sample_rate"] = {
                row["name"].removeprefix("receiver, "): _HEADROOM * row["sample_rate"]
                for row in result["rows"]
                if row["sample_rate"]
            }
        if "rate" in parts:
            _add_own_link(
                result, LinkLoad(Path(folder), settings, args.payload), args.rounds
            )
        if "latency" in parts:
            result["latency_us"] = suite.latency_us()
        if "memory" in parts:
            result["memory_mb"] = suite.memory_mb()
    for part, measure in _OWN_TABLES.items():
        if part in parts:
            result[part] = measure()
    show(result, args.json, _as_text(result))
    return SUCCESS


def _as_text(result: dict[str, Any]) -> str:
    rows = [["what", "per second", "baseline", "its rate", "ratio"]]
    for row in result["rows"]:
        compared = (
            [
                row["baseline"],
                f"{row['baseline_rate'] / 1e6:.4g} M",
                f"{row['ratio']:.4g}",
            ]
            if row["ratio"]
            else [""] * 3
        )
        rate = f"{row['rate'] / 1e6:.4g} M{row['unit']}"
        if row["sample_rate"]:
            rate += f" ({row['sample_rate'] / 1e6:.4g} Msample)"
        rows.append([row["name"], rate, *compared])
    if not any(row["ratio"] for row in result["rows"]):
        rows = [row[:2] for row in rows]
    lines = [f"{result['cpu']}, running {result['simd']}", "", table(rows), ""]
    if not result["rows"]:
        del lines[2:]
    if "link" in result:
        lines.insert(1, key_values(result["link"]))
    for part in _OWN_TABLES:
        if part in result:
            titles = [key.replace("_", " ") for key in result[part][0]]
            lines += [table([titles, *(list(row.values()) for row in result[part])]), ""]
    for key, title, scale, unit in [
        (
            "highest_sample_rate",
            f"Highest sample rate, on {_HEADROOM:.0%} of one core",
            1e-6,
            "Msample/s",
        ),
        ("latency_us", "Latency from a frame's last sample to its PDU", 1, "µs"),
        ("memory_mb", "Memory", 1, "MB"),
    ]:
        if key in result:
            lines.append(
                f"{title}: "
                + ", ".join(
                    f"{value * scale:.{0 if value * scale > 10 else 2}f} {unit} ({name})"
                    for name, value in result[key].items()
                )
            )
    return "\n".join(lines)
