# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's two ends as blocks, which connect to the radio blocks."""

import math
import time
from typing import Any, Callable, Iterator, Optional

import numpy as np
from gnuradio import gr

from ..._checks import Array
from .measurement import Measurement
from .schedule import Schedule
from .sender import Sender

# Python's threads take turns, so each end must be able to wait this long for its own.
_BUFFER_SECONDS = 0.25
# The share of the pause that passes before the gain changes.
_MARGIN = 0.25
_GAIN_STEP_DB, _MAX_ROUNDING_DB = 0.25, 8


def widen_buffers(block: Any, outputs: int, rate: float) -> None:
    # For all ports at once, GNU Radio would log a line.
    for port in range(outputs):
        block.set_min_output_buffer(port, max(1 << 16, int(_BUFFER_SECONDS * rate)))


def usable_gains(sink: Any, gains: list[float]) -> list[tuple[float, float]]:
    """For each, what to ask of the idle sink so that it does not round up, and what it
    then takes."""
    lowest, highest = sink.driver.gain_range()
    step = sink.driver.block.get_gain_range(0).step()
    found = []
    for gain in gains:
        if not lowest <= gain <= highest:
            raise ValueError(
                f"a transmit gain of {gain:g} dB is impossible for {sink.title}; allowed:"
                f" {lowest:g} to {highest:g}"
            )
        steps = math.floor((gain - lowest) / step + 1e-6) if step > 0 else None
        start = gain if steps is None else min(gain, lowest + steps * step)
        # A driver may state no step, or a finer one than it has.
        for lower in np.arange(0, _MAX_ROUNDING_DB, _GAIN_STEP_DB):
            wanted = max(start - float(lower), lowest)
            if (taken := sink.driver.set_gain(wanted)) <= gain + 1e-3:
                break
        else:
            raise ValueError(f"{sink.title} does not take a gain of {gain:g} dB or less")
        found.append((wanted, taken))
    sink.set_gain(found[0][0])
    return found


class SweepSource(gr.sync_block):
    """Feeds the radio `sink`, and sets its gain for each level if there are `gains`."""

    def __init__(
        self,
        schedule: Schedule,
        sender: Sender,
        wanted: Callable[[int], bool],
        sink: Any,
        gains: Optional[list[float]],
    ) -> None:
        super().__init__("sweep_source", None, [np.complex64] * sender.outputs)
        self._schedule, self._sender, self._sink = schedule, sender, sink
        self._rate = schedule.sweep.rate * sender.oversample
        widen_buffers(self, sender.outputs, self._rate)
        self._pieces = self._stream(wanted, gains)
        self._rest: Array = np.empty((0, 0))
        self._written = 0
        self.error: Optional[Exception] = None

    def _stream(
        self, wanted: Callable[[int], bool], gains: Optional[list[float]]
    ) -> Iterator[Array]:
        for visit in self._sender.visits(wanted):
            pause = self._sender.pause()
            quiet_from = self._written + _MARGIN * pause.shape[1]
            yield pause
            if gains and len(gains) > 1 and visit > 0:
                if not self._wait_until_sent(quiet_from):
                    return
                self._sink.set_gain(gains[self._schedule.level_of(visit)])
            yield from self._sender.pieces(visit)

    def _wait_until_sent(self, samples: float) -> bool:
        """Returns False if the radio has stopped."""
        deadline = math.inf
        while time.monotonic() < deadline:
            if self._sink.failure() or not self._sink.running():
                return False
            waiting = samples - self._sink.statistics()["samples_sent"]
            # The sink counts only while it takes samples.
            if waiting <= 0 or self._sink.nitems_read(0) >= self._written:
                deadline = min(deadline, time.monotonic() + waiting / self._rate)
            time.sleep(0.002)
        return True

    def work(self, _: Any, outputs: Any) -> int:
        if not self._rest.size:
            try:
                self._rest = next(self._pieces)
            except StopIteration:
                return -1
            except Exception as error:  # GNU Radio would hang on it
                self.error = error
                return -1
        count = min(self._rest.shape[1], len(outputs[0]))
        for output, row in zip(outputs, self._rest):
            output[:count] = row[:count]
        self._rest = self._rest[:, count:]
        self._written += count
        return count


class SweepSink(gr.sync_block):
    def __init__(self, measurement: Measurement) -> None:
        super().__init__("sweep_sink", [np.complex64] * measurement.antennas, None)
        self._measurement = measurement
        self.error: Optional[Exception] = None

    def work(self, inputs: Any, _: Any) -> int:
        try:
            self._measurement.push(np.stack(inputs))
        except Exception as error:  # GNU Radio would hang on it
            self.error = error
            return -1
        return len(inputs[0])
