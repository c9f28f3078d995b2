# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Monte Carlo points until each has its errors or has spent its budget."""

import itertools
import math
import os
import time
from pathlib import Path
from typing import Any, Optional, Sequence, Union

from numpy.typing import ArrayLike
from tqdm import tqdm

from .. import _native
from .._checks import as_reals, real, whole
from .._schemes import spec_of
from . import results as result_file
from .experiments import Experiment
from .results import Point, Results, curve_of
from .workers import Workers, is_first_rank

Names = Union[str, Sequence[str]]

MAX_POINTS = 10_000
_SECONDS_PER_ROUND = 0.1
_SECONDS_PER_SAVE = 5


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what was done until then."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


def ber(
    scheme: Any = "mrim",
    snr_db: Optional[ArrayLike] = None,
    *,
    ebn0_db: Optional[ArrayLike] = None,
    code: Names = "none",
    channel: Optional[Names] = None,
    csi: Optional[Names] = None,
    detector: Names = "ml",
    iterations: int = _native.default_iterations,
    carriers: Optional[int] = None,
    errors: Optional[int] = None,
    max_bits: float = 1e8,
    floor: float = 0,
    seed: Optional[int] = None,
    threads: Optional[int] = None,
    output: Union[str, os.PathLike[str], None] = None,
    progress: bool = False,
    training: Optional[ArrayLike] = None,
    streams: Optional[ArrayLike] = None,
) -> Results:
    """Simulates every combination of the schemes, codes, channels, CSI and detectors.

    Each of those is a string or a list of strings. Give the levels as `snr_db` or as
    `ebn0_db`. The result is a dictionary whose "points" are those of a result file.

    `training` and `streams` are link settings, for the channel "link". Each is a number
    or a list of them.

    A point ends at `errors` bit errors (1000), or frame errors if coded (100), or at
    `max_bits`. A curve ends once that error rate is below `floor`. With `output`, the
    run is saved there as it goes, and goes on from what that file holds. On Ctrl-C, the
    KeyboardInterrupt has the points so far as its attribute `results`.
    """
    levels = _levels(snr_db, ebn0_db)
    if not 1 <= real("max_bits", max_bits) <= 1e18:
        raise ValueError(f"max_bits={max_bits} is impossible; allowed: 1 to 1e18")
    if not 0 <= real("floor", floor) <= 1:
        raise ValueError(f"floor={floor} is impossible; allowed: 0 to 1")
    wanted = None if errors is None else whole("errors", errors, 1, 10**15)
    size = 0 if carriers is None else whole("carriers", carriers, 1, 2**18)
    limit = whole("iterations", iterations, 1, 1000)
    channels = _names("channel", "" if channel is None else channel)
    channels = _with_link_key(channels, "training", training)
    channels = _with_link_key(channels, "streams", streams)
    experiments = [
        Experiment(*names, limit, size)
        for names in itertools.product(
            _names("scheme", [spec_of(spec) for spec in _as_list(scheme)]),
            _names("code", code),
            channels,
            _names("csi", "" if csi is None else csi),
            _names("detector", detector),
        )
    ]

    workers = Workers(threads)
    try:
        path = Path(output) if output else None
        stored = workers.from_first_rank(lambda: _open_results(path, seed))
        sweep = _Sweep(workers, stored, path, wanted, max_bits)
        return sweep.run(experiments, levels, ebn0_db is not None, floor, progress)
    finally:
        workers.close()


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _names(argument: str, value: Any) -> list[str]:
    names = _as_list(value)
    if not names or not all(isinstance(name, str) for name in names):
        raise TypeError(
            f"{argument}={value!r} is impossible; allowed: a string, or a list of them"
        )
    return names


def _with_link_key(channels: list[str], key: str, given: Any) -> list[str]:
    """The channel's string holds the link's settings, so that results show them."""
    if given is None:
        return channels
    for channel in channels:
        if channel.partition(":")[0].strip().lower() != "link":
            raise ValueError(
                f"{key} has no meaning on {channel or 'the default channel'}; allowed: on"
                " the channel link"
            )
    values = [whole(key, value, 1, 16) for value in _as_list(given) or [None]]
    return [
        f"{channel}{',' if ':' in channel else ':'}{key}={value}"
        for channel in channels
        for value in values
    ]


def _levels(snr_db: Optional[ArrayLike], ebn0_db: Optional[ArrayLike]) -> list[float]:
    if (snr_db is None) == (ebn0_db is None):
        raise ValueError("give either the SNRs or the Eb/N0s to simulate")
    name, given = ("ebn0_db", ebn0_db) if snr_db is None else ("snr_db", snr_db)
    levels = as_reals(name, given).ravel()
    for level in levels:
        if not -60 <= level <= 150:
            raise ValueError(f"a level of {level} dB is impossible; allowed: -60 to 150")
    whole("number of levels", len(levels), 1, MAX_POINTS)
    return list(dict.fromkeys(levels.tolist()))


def _open_results(path: Optional[Path], seed: Optional[int]) -> Results:
    seed = None if seed is None else whole("seed", seed, 0, 2**53)
    if path and path.exists() and path.stat().st_size > 0:
        stored = result_file.load(path)
        if seed not in (None, stored["seed"]):
            raise ValueError(
                f"{path} was run with seed {stored['seed']}, not {seed}; use that seed or"
                " another file"
            )
        result_file.mark_older_points(stored)
    else:
        if path:
            result_file.check_new_name(path)
        stored = result_file.new_results(1 if seed is None else seed)
    if path:
        result_file.save(stored, path)
    return stored


class _Sweep:
    """Batches count in order, and those past the end are dropped. So the counts do not
    depend on how many workers there are."""

    def __init__(
        self,
        workers: Workers,
        stored: Results,
        path: Optional[Path],
        errors: Optional[int],
        max_bits: float,
    ) -> None:
        self.workers = workers
        self.stored = stored
        self.path = path if is_first_rank() else None
        self.errors = errors
        self.max_bits = max_bits
        self.points: list[Point] = []
        self.saved_at = time.monotonic()

    def run(
        self,
        experiments: list[Experiment],
        levels: list[float],
        per_bit: bool,
        floor: float,
        progress: bool,
    ) -> Results:
        shown = progress and is_first_rank()
        layout = "{l_bar}{bar}| {elapsed}{postfix}"
        total = len(experiments) * len(levels)
        try:
            with tqdm(
                total=total,
                disable=None if shown else True,
                bar_format=layout,
                leave=False,
            ) as bar:
                for experiment in experiments:
                    shift = 10 * math.log10(experiment.core.efficiency)
                    for level in levels:
                        point = self._find_point(
                            experiment, level + shift * per_bit, shift
                        )
                        self._run_point(experiment.core, point, bar)
                        name = "fer" if point["layers"] else "ber"
                        if floor and (
                            name in point["bounds"] or (point[name] or 1) < floor
                        ):
                            break
        except KeyboardInterrupt:
            raise Interrupted(self._results()) from None
        finally:
            self._save()
        return self._results()

    def _results(self) -> Results:
        return {
            **self.stored,
            "points": [point for point in self.points if point["batches"]],
        }

    def _save(self) -> None:
        self.saved_at = time.monotonic()
        if self.path:
            begun = [point for point in self.stored["points"] if point["batches"]]
            result_file.save({**self.stored, "points": begun}, self.path)

    def _find_point(self, experiment: Experiment, snr_db: float, shift: float) -> Point:
        point: Point = {**experiment.curve, "snr_db": round(snr_db, 6)}
        if experiment.codebook:
            self.stored.setdefault("codebooks", {})[
                point["identity"]
            ] = experiment.codebook
        for old in self.stored["points"]:
            if old["snr_db"] == point["snr_db"] and curve_of(old) == curve_of(point):
                point = old
                break
        else:
            point["ebn0_db"] = round(snr_db - shift, 6)
            point["efficiency"] = experiment.core.efficiency
            point["layers"] = [list(layer) for layer in experiment.core.layers]
            point.update(dict.fromkeys(["batches", *_native.count_names], 0))
            self.stored["points"].append(point)
        if not any(point is listed for listed in self.points):
            self.points.append(point)
        return point

    def _share_done(self, point: Point) -> float:
        coded = bool(point["layers"])
        found = point["frame_errors" if coded else "bit_errors"]
        wanted = self.errors or (100 if coded else 1000)
        # A link that loses every frame never counts a bit.
        return max(
            found / wanted, point["frames_lost"] / wanted, point["bits"] / self.max_bits
        )

    def _run_point(self, experiment: Any, point: Point, bar: Any) -> None:
        def work(batches: range) -> list[list[int]]:
            return experiment.run(point["snr_db"], self.stored["seed"], list(batches))

        each, shown = 1, 0.0
        point["complete"] = self._share_done(point) >= 1
        if "older_version" in point and not point["complete"]:
            result_file.start_anew(self.stored, point)
        while not point["complete"]:
            began = time.monotonic()
            rows = self.workers.run(work, point["batches"], each)
            # One update, so that Ctrl-C cannot leave a point half changed.
            point.update(self._with_rows(point, rows, experiment.burst))

            done = min(self._share_done(point), 1)
            bar.set_postfix_str(
                f"{point['snr_db']:g} dB, {point['bit_errors']} bit errors", refresh=False
            )
            bar.update(done - shown)
            shown = done
            needed = point["batches"] * (1 - done) / max(done, 1e-9) / self.workers.count
            grow = self.workers.from_first_rank(
                lambda: time.monotonic() - began < _SECONDS_PER_ROUND
            )
            each = max(1, min(2 * each if grow else each, int(needed)))
            if began - self.saved_at > _SECONDS_PER_SAVE:
                self._save()
        bar.update(1 - shown)

    def _with_rows(self, point: Point, rows: list[list[int]], burst: float) -> Point:
        point = dict(point)
        for row in rows:
            for name, count in zip(_native.count_names, row):
                point[name] += count
            point["batches"] += 1
            point["complete"] = self._share_done(point) >= 1
            if point["complete"]:
                break
        result_file.update_rates(point, burst)
        return point
