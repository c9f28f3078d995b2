# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end of a sweep: from samples to the points of a result file."""

import math
import threading
from dataclasses import dataclass
from typing import Any, Callable, Optional

import numpy as np

from ... import _native
from ..._checks import Array
from .. import results
from ..experiments import codebook_table, identity_of
from ..result_store import ResultStore
from ..results import Point
from .schedule import Schedule
from .tally import Share, Tally, Visit

# The radio limits a point if its own noise lowers the emulated SNR by this much,
_MAX_LOSS_DB = 0.25
# or if the SNR lags so far behind the gain, from a point at which it could be measured.
_MAX_LAG_DB, _RELIABLE_SNR_DB = 1.5, 5
_PROBE_VISITS = 3  # after which a level ends even if no probe was heard


@dataclass(frozen=True)
class Limits:
    """When a point ends."""

    errors: Optional[int] = None
    max_bits: float = 1e8


def _power(db: float) -> float:
    return float(10 ** (db / 10))


def _decibels(power: float) -> float:
    return round(10 * math.log10(power), 3)


class Measurement:
    """`setup` has the points' keys that describe the radio, and `receiver` the keywords
    of a receiver. One thread may push while another reads and saves."""

    def __init__(
        self,
        schedule: Schedule,
        store: ResultStore,
        limits: Limits,
        setup: dict[str, Any],
        antennas: int,
        **receiver: Any,
    ) -> None:
        self.schedule, self.store = schedule, store
        self.limits, self.setup = limits, setup
        sweep = schedule.sweep
        links = {
            _native.settings_id(link): link for link in (schedule.probe, *sweep.links)
        }
        self._receiver = _native.scoring_receiver(
            list(links.values()), antennas=antennas, **receiver
        )
        self.antennas = antennas
        self.on_samples: Callable[[Array], None] = lambda _: None
        self.tally = Tally(schedule, self.wanted, self._add_visit)
        self._lock = threading.Lock()
        described = [_native.describe_curve(link, sweep.payload) for link in sweep.links]
        self._bursts = [curve.pop("burst") for curve in described]
        shared = {
            "channel": sweep.channel or "radio",
            **({"channel_id": sweep.channel_id} if sweep.channel_id else {}),
            "csi": "estimated",
            "detector": receiver["detector"].strip().lower(),
            "iterations": receiver["iterations"],
            "carriers": 0,
            "sweep": sweep.swept,
            "rate": sweep.rate,
            **setup,
        }
        # [level][link]
        self.points = [
            [self._point({**curve, **shared}, level) for curve in described]
            for level in sweep.levels
        ]
        self._done = [self._update_done(points) for points in self.points]

    def _point(self, curve: Point, level: float) -> Point:
        point: Point = {**curve, "identity": identity_of(curve["scheme"])}
        self.store.keep_codebook(point["identity"], codebook_table(curve["scheme"]))
        point.update(snr_db=None, ebn0_db=None, frames_left_out=0)
        point.update(received_snr_db=None, radio_snr_db=None, limited_by_radio=False)
        point[curve["sweep"]] = level
        _update_ebn0(point)
        # A capture holds the same frames each time, so they must not add up.
        return self.store.point(point, resume=not curve.get("capture"))

    def _update_done(self, points: list[Point]) -> float:
        """A level goes on until all its points are done, so all meet the same air."""
        shares = []
        for point in points:
            shares.append(results.share_done(point, **vars(self.limits)))
            point["complete"] = shares[-1] >= 1
        # A receiver that starts late misses the first probe.
        visits = max(point["batches"] for point in points)
        heard = any(point.get("radio_snr_db") is not None for point in points)
        awaits_probe = "device" in self.setup and not heard and visits < _PROBE_VISITS
        return min(*shares, 0.99 if awaits_probe else 1.0)

    def wanted(self, level: int) -> bool:
        return self._done[level] < 1

    def levels_done(self) -> float:
        return sum(self._done)

    def is_complete(self) -> bool:
        return min(self._done) >= 1

    def total(self, key: str) -> int:
        return sum(point.get(key, 0) for points in self.points for point in points)

    def push(self, samples: Array) -> None:
        """A row for each antenna."""
        self.on_samples(samples)
        for frame in self._receiver.push(np.ascontiguousarray(samples)):
            self.tally.add(*frame)

    def finish(self) -> None:
        for frame in self._receiver.flush():
            self.tally.add(*frame)
        self.tally.finish()

    def save_if_due(self) -> None:
        with self._lock:
            self.store.save_if_due()

    def _add_visit(self, visit: Visit) -> None:
        if not self.wanted(visit.level):
            return
        points = self.points[visit.level]
        with self._lock:
            for point, share, burst in zip(points, visit.shares, self._bursts):
                if share.counts.any() or share.lost or share.left_out:
                    # One update, so that Ctrl-C cannot leave a point half changed.
                    point.update(
                        self._with_share(point, share, visit.probe_snr_db, burst)
                    )
            self._done[visit.level] = self._update_done(points)
            for curve in zip(*self.points):
                _mark_limited(curve)

    def _with_share(
        self, old: Point, share: Share, probe_snr_db: Optional[float], burst: float
    ) -> Point:
        point = dict(old)
        for name, count in zip(_native.count_names, share.counts.tolist()):
            point[name] += count
        for name in "frames", "frame_errors", "frames_lost":
            point[name] += share.lost
        point["bits_lost"] += 8 * self.schedule.sweep.payload * share.lost
        point["frames_left_out"] = old.get("frames_left_out", 0) + share.left_out
        point["batches"] += 1
        results.update_rates(point, burst)

        before, now = (each["frames"] - each["frames_lost"] for each in (old, point))
        if now > before and share.snr_sum > 0:
            earlier = before * _power(old.get("received_snr_db") or 0)
            point["received_snr_db"] = _decibels((earlier + share.snr_sum) / now)
        if probe_snr_db is not None:
            count = 0 if old.get("radio_snr_db") is None else old["batches"]
            noise = count * _power(-(old.get("radio_snr_db") or 0)) + _power(
                -probe_snr_db
            )
            point["radio_snr_db"] = _decibels((count + 1) / noise)
        if point["sweep"] == "tx_gain":
            point["snr_db"] = point["received_snr_db"]
            _update_ebn0(point)
        return point


def _update_ebn0(point: Point) -> None:
    if point["snr_db"] is not None:
        point["ebn0_db"] = round(
            point["snr_db"] - 10 * math.log10(point["efficiency"]), 6
        )


def snr_loss_db(point: Point) -> float:
    """What the radio's own noise takes from the emulated SNR."""
    return 10 * math.log10(1 + _power(point["snr_db"] - point["radio_snr_db"]))


def _mark_limited(curve: tuple[Point, ...]) -> None:
    best = -math.inf  # of the SNR less the gain
    for point in curve:
        own = point.get("radio_snr_db")
        if own is None or not point.get("device"):
            continue
        if point["sweep"] == "snr_db":
            point["limited_by_radio"] = snr_loss_db(point) > _MAX_LOSS_DB
        else:
            point["limited_by_radio"] = own - point["tx_gain"] < best - _MAX_LAG_DB
            if own >= _RELIABLE_SNR_DB:
                best = max(best, own - point["tx_gain"])
