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
from .experiments import Experiment, OwnDetector
from .result_store import ResultStore, open_results
from .results import Point, Results, share_done
from .workers import Workers, is_first_rank

Names = Union[str, Sequence[str]]

MAX_POINTS = 10_000
_SECONDS_PER_ROUND = 0.1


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
    detector: Any = "ml",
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
    """Simulates error rates by the Monte Carlo method.

    Those arguments marked + also take a list, and every combination is a curve.

    Arguments:
        scheme: + a string such as "mrim:n=4,k=2,M=4,W=2", or a mrimci.scheme.
        snr_db: the levels, as SNR per data subcarrier and receive antenna.
        ebn0_db: the levels as Eb/N0, in place of snr_db.
        code: + "none", or LDPC in one layer or two: "olc:rate=R" or "tlc:rate=R".
        channel: + "iid" (independent Rayleigh fading, the default), "awgn", "rician:K=6",
            "taps:L=10", "tdl:model=C,spread=1e-6", "measured:file=PATH", "mimo", or
            "link" for whole frames through the real receiver.
        csi: + what the receiver knows of the channel: "perfect" (the default),
            "additive:var=V", "fixed:var=V" or "mmse".
        detector: + "ml", "maxlog", "llr", "exhaustive", or a function of your own from
            (y, h, noise_var) to bits or LLRs, with one row per subblock. Results call it
            "python:NAME". As it may have changed, its points in `output` start anew.
        iterations: of the LDPC decoder, at most.
        carriers: per frame; by default 128, or 1024 if coded.
        errors: a point ends at so many bit errors (1000), or frame errors if coded (100),
        max_bits: or at so many bits.
        floor: a curve ends once its BER, or FER if coded, is below this.
        seed: by default 1, or that of `output`. It alone decides the counts.
        threads: by default one for each core, or just one if a detector is a function.
        output: a result file. The run goes on from what it holds, and is merged into it
            every few seconds.
        progress: whether to show a bar on a terminal.
        training, streams: + link settings, for the channel "link".

    Returns:
        A dictionary as in a result file. Each of its "points" has its settings, "snr_db",
        "ebn0_db", the counts, and the rates "ber", "fer" and "ber_all" with their 95%
        intervals, such as "ber_low" and "ber_high". "ber" is that of the frames received,
        and "ber_all" takes half the bits of each lost frame as wrong. A rate with no
        errors is its upper limit, and is named in "bounds".

        On Ctrl-C, the KeyboardInterrupt has the points so far as its attribute `results`.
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
        Experiment(spec, coding, fading, knowledge, decider, limit, size)
        for spec, coding, fading, knowledge, decider in itertools.product(
            _names("scheme", [spec_of(spec) for spec in _as_list(scheme)]),
            _names("code", code),
            channels,
            _names("csi", "" if csi is None else csi),
            _detectors(detector),
        )
    ]

    # A user's function need not be safe in threads.
    if threads is None and any(each.has_own_detector for each in experiments):
        threads = 1
    workers = Workers(threads)
    try:
        path = Path(output) if output else None
        stored = workers.from_first_rank(lambda: open_results(path, seed))
        store = ResultStore(stored, path if is_first_rank() else None)
        sweep = _Sweep(workers, store, wanted, max_bits)
        return sweep.run(experiments, levels, ebn0_db is not None, floor, progress)
    finally:
        workers.close()


def progress_bar(total: float, shown: bool) -> Any:
    """It shows only on a terminal."""
    return tqdm(
        total=total,
        disable=None if shown else True,
        bar_format="{l_bar}{bar}| {elapsed}{postfix}",
        leave=False,
    )


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _names(argument: str, value: Any) -> list[str]:
    names = _as_list(value)
    if not names or not all(isinstance(name, str) for name in names):
        raise TypeError(
            f"{argument}={value!r} is impossible; allowed: a string, or a list of them"
        )
    return names


def _detectors(given: Any) -> list[Union[str, OwnDetector]]:
    detectors = _as_list(given)
    if not detectors or not all(isinstance(x, str) or callable(x) for x in detectors):
        raise TypeError(
            f"detector={given!r} is impossible; allowed: a string, a function of"
            " (y, h, noise_var), or a list of them"
        )
    functions = [getattr(each, "func", each) for each in detectors if callable(each)]
    names = (getattr(each, "__name__", type(each).__name__) for each in functions)
    labels = iter(result_file.distinct([f"python:{name}" for name in names]))
    return [OwnDetector(next(labels), x) if callable(x) else x for x in detectors]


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


class _Sweep:
    """Batches count in order, and those past the end are dropped. So the counts do not
    depend on how many workers there are."""

    def __init__(
        self,
        workers: Workers,
        store: ResultStore,
        errors: Optional[int],
        max_bits: float,
    ) -> None:
        self.workers = workers
        self.store = store
        self.errors = errors
        self.max_bits = max_bits

    def run(
        self,
        experiments: list[Experiment],
        levels: list[float],
        per_bit: bool,
        floor: float,
        progress: bool,
    ) -> Results:
        total = len(experiments) * len(levels)
        try:
            with progress_bar(total, progress and is_first_rank()) as bar:
                for experiment in experiments:
                    shift = 10 * math.log10(experiment.core.efficiency)
                    for level in levels:
                        point = self._find_point(
                            experiment, level + shift * per_bit, shift
                        )
                        self._run_point(experiment.core, point, bar)
                        name = "fer" if point["layers"] else "ber_all"
                        if floor and (
                            name in point["bounds"] or (point[name] or 1) < floor
                        ):
                            break
        except KeyboardInterrupt:
            raise Interrupted(self.store.results()) from None
        finally:
            self.store.save()
        return self.store.results()

    def _find_point(self, experiment: Experiment, snr_db: float, shift: float) -> Point:
        self.store.keep_codebook(experiment.curve["identity"], experiment.codebook)
        return self.store.point(
            {
                **experiment.curve,
                "snr_db": round(snr_db, 6),
                "ebn0_db": round(snr_db - shift, 6),
                "efficiency": experiment.core.efficiency,
                "layers": [list(layer) for layer in experiment.core.layers],
            },
            supersede=experiment.has_own_detector,
        )

    def _share_done(self, point: Point) -> float:
        return share_done(point, self.errors, self.max_bits)

    def _run_point(self, experiment: Any, point: Point, bar: Any) -> None:
        seed = self.store.stored["seed"]

        def work(batches: range) -> list[list[int]]:
            return experiment.run(point["snr_db"], seed, list(batches))

        each, shown = 1, 0.0
        point["complete"] = self._share_done(point) >= 1
        if "older_version" in point and not point["complete"]:
            result_file.start_anew(self.store.stored, point)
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
            self.store.save_if_due()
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
