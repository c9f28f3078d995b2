# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples of a sweep: one endless stream of test frames, through the emulator."""

import itertools
import math
from typing import Any, Callable, Iterator

import numpy as np

from ... import _native
from ..._checks import Array
from .schedule import PROBE_BYTES, Place, Schedule, Sweep

# Far below any converter's step. A radio sink would take zeros for a pause that it may
# stretch, and the receiver would take that for an underrun.
_FAINT = 1e-12


def emulator_for(sweep: Sweep, **options: Any) -> Any:
    """None if the sweep has no channel."""
    if sweep.channel is None:
        return None
    widest = max(sweep.links, key=lambda link: link.ports)
    return _native.link_emulator(sweep.channel, math.inf, widest, sweep.rate, **options)


def antennas_of(sweep: Sweep) -> int:
    """That the receiver needs at least."""
    emulator = emulator_for(sweep)
    streams = max(link.streams for link in sweep.links)
    return int(emulator.antennas() if emulator else streams)


class Sender:
    """`signal` has a transmitter's keywords: backoff_db, shaping, papr and oversample."""

    def __init__(
        self, schedule: Schedule, seed: int, fit_radio: bool, **signal: Any
    ) -> None:
        self._schedule, sweep = schedule, schedule.sweep
        self.oversample: int = signal["oversample"]
        self._backoff_db: float = signal["backoff_db"]
        self._links = [_native.link_transmitter(link, **signal) for link in sweep.links]
        self._probe = _native.link_transmitter(schedule.probe, **{**signal, "papr": None})
        self._emulator = emulator_for(
            sweep,
            backoff_db=self._backoff_db,
            seed=seed,
            fit_radio=fit_radio,
            oversample=self.oversample,
        )
        self.outputs: int = (
            self._emulator.antennas() if self._emulator else schedule.ports
        )
        self._values = self._clipped = 0

    def clipped_share(self) -> float:
        """Of the I and Q values so far, which a radio cuts at full scale."""
        emulated = self._emulator.statistics()["clipped"] if self._emulator else 0
        return float(self._clipped + emulated) / max(self._values, 1)

    def visits(self, wanted: Callable[[int], bool]) -> Iterator[int]:
        """Of the levels that are wanted, for as long as one is."""
        levels = range(len(self._schedule.sweep.levels))
        # Frames count as lost only once a later one is heard, so the top gain stays.
        kept = levels[-1] if self._schedule.sweep.swept == "tx_gain" else None
        for visit in itertools.count():
            level = self._schedule.level_of(visit)
            if not any(map(wanted, levels)):
                return
            if wanted(level) or level == kept:
                yield visit

    def pause(self) -> Array:
        """It comes before each visit's pieces."""
        return self._silence(self.outputs, self._schedule.pause)

    def pieces(self, visit: int) -> Iterator[Array]:
        """Each has a row for each output."""
        schedule, sweep = self._schedule, self._schedule.sweep
        if sweep.swept == "snr_db":
            self._emulator.set_snr_db(sweep.levels[schedule.level_of(visit)])
        probe = self._silence(1, schedule.probe_slot)
        self._write(self._probe, PROBE_BYTES, Place(visit, 0), probe)
        scale = self._emulator.gain() if self._emulator else 1
        yield np.repeat(probe * np.float32(scale), self.outputs, axis=0)
        yield self._emulated(self._silence(schedule.ports, schedule.lead_in))
        frames = iter(range(1, schedule.frames))
        for _ in range(schedule.rounds):
            slots = [self._silence(schedule.ports, slot) for slot in schedule.slots]
            for link, slot, frame in zip(self._links, slots, frames):
                self._write(link, sweep.payload, Place(visit, frame), slot)
            # As one burst, so that all links meet the same fade.
            yield self._emulated(np.hstack(slots))

    def _silence(self, rows: int, samples: int) -> Array:
        return np.full((rows, samples * self.oversample), _FAINT, np.complex64)

    def _write(self, link: Any, length: int, place: Place, slot: Array) -> None:
        sequence = self._schedule.sequence(place)
        samples, clipped = link.write(_native.test_payload(sequence, length), sequence)
        rows = np.atleast_2d(samples)
        if self._emulator and link.backoff_db != self._backoff_db:
            # Crest-factor reduction raised this link's power, but all get the same SNR.
            rows = rows * np.float32(10 ** ((link.backoff_db - self._backoff_db) / 20))
        slot[: len(rows), : rows.shape[1]] += rows
        self._clipped += clipped
        self._values += 2 * rows.size

    def _emulated(self, samples: Array) -> Array:
        if not self._emulator:
            return samples
        return np.atleast_2d(self._emulator.process(samples, new_burst=True))
