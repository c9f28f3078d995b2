# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds why a radio that hears a signal gives no good frame, while it goes on."""

import threading
import time
from typing import Any, Optional

import numpy as np
from gnuradio import blocks, gr

from .._files import diagnosis
from .._files.excerpts import Excerpts
from .._files.reading import Reading
from .._files.samples import CF32, Layout
from .console import complain

# Seconds between searches. They take seconds of CPU each, so they get ever rarer.
_FIRST_WAIT, _LONGEST_WAIT = 2, 60


class _Tap(gr.sync_block):
    def __init__(self, antennas: int) -> None:
        super().__init__("excerpts", [np.complex64] * antennas, None)
        self._lock, self._excerpts = threading.Lock(), Excerpts(CF32, is_raw=False)

    def work(self, inputs: Any, _: Any) -> int:
        values = np.stack(inputs, axis=1) if len(inputs) > 1 else inputs[0]
        with self._lock:
            self._excerpts.add(values.tobytes(), values, has_header=False)
        return len(values)

    def take(self) -> Excerpts:
        with self._lock:
            taken, self._excerpts = self._excerpts, Excerpts(CF32, is_raw=False)
        return taken


class LiveDiagnosis:
    """Listens beside the receiver until the first good frame, or until it has a cause."""

    def __init__(
        self,
        settings: Any,
        antennas: int,
        rate: float,
        freq: float,
        swapped: bool,
        max_offset: float,
    ) -> None:
        layout, channels = Layout(CF32, antennas), tuple(range(antennas))
        self._used = diagnosis.Trial(
            Reading(layout, channels, rate, rate, swapped=swapped), settings, max_offset
        )
        self._freq, self._tap = freq, _Tap(antennas)
        # Once these are shut, no sample reaches Python.
        self._gates = [blocks.copy(gr.sizeof_gr_complex) for _ in channels]
        self._search: Optional[threading.Thread] = None
        self._wait: float = _FIRST_WAIT
        self._due = time.monotonic() + self._wait
        self._is_needless = self.explained = False

    def connect(self, graph: Any, source: Any) -> None:
        for antenna, gate in enumerate(self._gates):
            graph.connect((source, antenna), gate, (self._tap, antenna))

    def update(self, has_good_frame: bool) -> None:
        if has_good_frame or self.explained:
            self._is_needless = True
            for gate in self._gates:
                gate.set_enabled(False)
        elif time.monotonic() >= self._due:
            self._due = float("inf")
            self._search = threading.Thread(target=self._find_cause)
            self._search.start()

    def finish(self, has_good_frame: bool) -> bool:
        """Returns whether the user has been told a cause."""
        self._is_needless |= has_good_frame
        try:
            if self._search:
                self._search.join()
            if not self._is_needless and not self.explained:
                self._find_cause()
        finally:
            self._is_needless = True  # so that a second Ctrl-C ends the search
        return self.explained

    def _find_cause(self) -> None:
        excerpts = self._tap.take().best()
        cause = diagnosis.diagnose_radio(
            excerpts, self._used, self._freq, lambda: self._is_needless
        )
        if cause and not self._is_needless:
            complain(f"a signal is heard, but no good frame: {cause}")
            self.explained = True
        self._wait = min(2 * self._wait, _LONGEST_WAIT)
        self._due = time.monotonic() + self._wait
