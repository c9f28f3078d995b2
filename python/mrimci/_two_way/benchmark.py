# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark's parts for the two-way link: its adaptation, and IP in real time."""

import os
import statistics
from typing import Any, Callable, Sequence

import numpy as np

from .. import _native
from . import namespaces
from .ladder_search import ladder
from .simulation import Channel, transfer

Table = list[dict[str, Any]]

_FILE_BYTES = 400_000
# Those of `mrimci loopback`.
_ECHOES = np.array([1, 0, 0.3 + 0.2j, 0, 0, -0.2j])
_CFO = 0.3
_SAMPLE_RATE = 1.92e6


def _bits_per_sample(rungs: Sequence[Any], snr_db: float, to_beat: float = 0) -> float:
    """Zero if the file does not arrive identical, or not faster than `to_beat`."""
    content, arrived = np.random.default_rng(1).bytes(_FILE_BYTES), bytearray()
    totals = transfer(
        (content[at : at + 1000] for at in range(0, _FILE_BYTES, 1000)),
        arrived.extend,
        rungs,
        Channel(snr_db, _CFO, taps=list(_ECHOES / np.linalg.norm(_ECHOES))),
        max_samples=8 * _FILE_BYTES / to_beat if to_beat else np.inf,
    )
    return float(totals["bits_per_sample"]) if arrived == content else 0


def adaptation(snrs_db: Sequence[float] = range(3, 31, 3)) -> Table:
    default = _native.default_ladder()
    rungs = list(zip(default, _native.describe_ladder(default)))
    table = []
    for snr_db in snrs_db:
        adaptive = _bits_per_sample(default, snr_db)
        best, best_name = 0.0, None
        for settings, rung in reversed(rungs):
            # A rung carries nothing 1 dB below its threshold, and at most its rate.
            lossless = 8 * rung["payload_bytes"] / rung["frame_samples"]
            if rung["threshold_db"] < snr_db + 1 and lossless > best:
                fixed = _bits_per_sample([settings], snr_db, max(best, 0.8 * adaptive))
                if fixed > best:
                    best, best_name = fixed, f"{rung['scheme']} {rung['code']}"
            if lossless < 0.8 * adaptive:
                break
        table.append(
            {
                "snr_db": snr_db,
                "bits_per_sample": adaptive,
                "best_fixed_rung": best_name,
                "its_bits_per_sample": best,
                "ratio": adaptive / best if best else None,
            }
        )
    return table


def _round_trips(what: str, times_ms: list[float], sent: int) -> Table:
    if not times_ms:
        raise ValueError(f"no ping was answered {what}")
    return [
        {"what": f"round trip {what}, {name}", "value": value}
        for name, value in [
            ("median (ms)", statistics.median(times_ms)),
            ("longest (ms)", max(times_ms)),
            (f"unanswered of {sent}", sent - len(times_ms)),
        ]
    ]


def tunnel() -> Table:
    """Between two namespaces, with a tenth of the frames destroyed in each direction."""
    if obstacle := namespaces.obstacle():
        return [{"what": "skipped", "value": obstacle}]
    load = os.getloadavg()[0]
    with namespaces.tunnels("destroy=0.1") as pair:
        idle = pair.ping(100, 0.05)
        with pair.tcp("-t 12 -O 1") as report:
            loaded = pair.ping(100, 0.1)
        totals = pair.stop(0)
    rungs = _native.describe_ladder([])
    top = [rung for rung in rungs if rung["threshold_db"] < totals["peer_snr_db"]][-1]
    lossless = 8 * top["payload_bytes"] / top["frame_samples"] * _SAMPLE_RATE
    tcp = report["end"]["sum_received"]["bits_per_second"]
    others = [
        ("TCP (Mbit/s)", tcp / 1e6),
        ("the best rung at this SNR, without loss (Mbit/s)", lossless / 1e6),
        ("TCP over that", tcp / lossless),
        ("share of frames repeated", totals["repeats"] / totals["data_frames_sent"]),
        ("load average before the run", load),
    ]
    return [
        *_round_trips("when idle", idle, 100),
        *_round_trips("under TCP", loaded, 100),
        *({"what": what, "value": value} for what, value in others),
    ]


PARTS: dict[str, Callable[[], Table]] = {
    "adaptation": adaptation,
    "tunnel": tunnel,
    "ladder": ladder,
}
