# SPDX-License-Identifier: GPL-3.0-or-later
"""The result file of a run, which other runs may be writing too."""

import fcntl
import os
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Iterator, Optional

from .. import _native
from .._checks import whole
from .._files.output import check_writable
from . import results as result_file
from .results import Point, Results, place_of

_SECONDS_PER_SAVE = 5


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Makes an empty file if there is none."""
    while True:
        with open(path, "ab") as file:
            # Some cluster file systems have no locks.
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_EX)
            # Saving replaces the file, so a lock that was waited for may be on the old.
            if path.exists() and os.path.samestat(os.fstat(file.fileno()), path.stat()):
                yield
                return


def _read(path: Optional[Path], seed: Optional[int]) -> Results:
    if not path or not path.exists() or not path.stat().st_size:
        return result_file.new_results(1 if seed is None else seed)
    stored = result_file.load(path)
    if seed not in (None, stored["seed"]):
        raise ValueError(
            f"{path} was run with seed {stored['seed']}, not {seed}; use that seed or"
            " another file"
        )
    result_file.mark_older_points(stored)
    return stored


def open_results(path: Optional[Path], seed: Optional[int]) -> Results:
    """What the file holds. A new file is written at once, which fixes its seed."""
    seed = None if seed is None else whole("seed", seed, 0, 2**53)
    if not path:
        return _read(None, seed)
    if not path.exists() or not path.stat().st_size:
        result_file.check_new_name(path)
    check_writable(path)
    with _locked(path):
        stored = _read(path, seed)
        result_file.save(stored, path)
    return stored


def _progress(point: Point) -> tuple[bool, int]:
    """With one seed, the longer run of a point includes the shorter."""
    return "older_version" not in point, point["frames"]


class ResultStore:
    """The points of one run. Saving merges them into the file as it then is."""

    def __init__(self, stored: Results, path: Optional[Path]) -> None:
        self.stored = stored
        self._path = path
        self._earlier = {place_of(point): point for point in stored["points"]}
        self._points: dict[object, Point] = {}
        self._superseding: set[object] = set()  # until they are first saved
        self._saved_at = time.monotonic()

    def point(self, new: Point, resume: bool = True, supersede: bool = False) -> Point:
        """The point with these settings and this level, with any counts that it has.

        One that supersedes starts from zero, and takes the stored one's place at once.
        """
        empty = {**new, **dict.fromkeys(["batches", *_native.count_names], 0)}
        place = place_of(new)
        if supersede and place not in self._points:
            self._superseding.add(place)
        earlier = self._earlier.get(place) if resume and not supersede else None
        return self._points.setdefault(place, earlier or empty)

    def keep_codebook(self, identity: str, table: Optional[dict[str, Any]]) -> None:
        if table:
            self.stored.setdefault("codebooks", {})[identity] = table

    def results(self) -> Results:
        begun = [point for point in self._points.values() if point["batches"]]
        return {**self.stored, "points": begun}

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at > _SECONDS_PER_SAVE:
            self.save()

    def save(self) -> None:
        if self._path:
            with _locked(self._path):
                current = _read(self._path, self.stored["seed"])
                result_file.save(self._merged_into(current), self._path)
        self._saved_at = time.monotonic()

    def _merged_into(self, current: Results) -> Results:
        points = {place_of(point): point for point in current["points"]}
        for point in self.results()["points"]:
            place = place_of(point)
            if place in self._superseding and points.get(place, point) != point:
                current.setdefault("superseded", []).append(points.pop(place))
            self._superseding.discard(place)
            if _progress(point) >= _progress(points.get(place, point)):
                points[place] = point
        merged: Results = {**self.stored, **current, "points": list(points.values())}
        if "codebooks" in self.stored:
            merged["codebooks"] = {**merged["codebooks"], **self.stored["codebooks"]}
        for old in self.stored.get("superseded", []):
            if old not in merged["superseded"]:
                merged["superseded"].append(old)
        return merged
