# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the sinks behind the dashboard, and says what state the link is in."""

import math
import time
from dataclasses import dataclass
from typing import Any

import pmt

from .. import _native
from .._messages import MessageSink, numbers_in
from .._radio.gain_control import HARMFUL_CLIPPING

# The words of a USRP sink's async_msgs.
_EVENTS = {
    "underflow": "underruns",
    "seq_error": "packets_dropped",
    "time_error": "packets_late",
}
# As in the BER monitor.
_TIMEOUT_SECONDS = 0.5
# Seconds in which the frames leave that a flowgraph's buffers held at a change.
_SETTLING = 0.5


@dataclass
class Reading:
    window: dict[str, float]
    total: dict[str, float]
    # The input's level, and the counts of the receiver and the radios
    input: dict[str, float]
    # A stretch of each antenna's input
    samples: list[Any]
    alive: bool
    state: str
    # "good", "warning" or "bad"
    mood: str


def _or_zero(count: float) -> float:
    return 0 if math.isnan(count) else count


class Instruments:
    def __init__(self, samp_rate: float, window: int, csv_path: str) -> None:
        self.samp_rate = samp_rate
        self.monitor = _native.ber_monitor(
            samp_rate, window, csv_path=csv_path, by_settings=True
        )
        self.channel = _native.channel_estimate_sink(interval=0.4)
        self.probe = _native.input_probe()
        self.listeners = {
            "stats": MessageSink(self._read_stats),
            "usrp": MessageSink(self._read_radio),
        }
        # Unknown until a radio tells, or one has happened
        self.radio = {"overflows": math.nan, "underruns": math.nan}
        self._failure = ""
        self._settled_at = math.inf
        self._counts: dict[str, float] = {}
        self._counts_at_reset: dict[str, float] = {}
        self._changed_at: dict[str, float] = {}

    def _read_stats(self, message: Any) -> None:
        if count := numbers_in(message).get("overflows"):
            self._count("overflows", count)

    def _count(self, key: str, count: float) -> None:
        if count > 0 or (count == 0 and key in self.radio):
            self.radio[key] = max(count, _or_zero(self.radio.get(key, 0)))

    def _read_radio(self, message: Any) -> None:
        if status := numbers_in(message):
            for key in "overflows", *_EVENTS.values():
                self._count(key, status.get(key, math.nan))
            # Of the radio blocks, only a source measures a level.
            if "level_db" in status and "gain" in status:
                self.monitor.set_gain(status["gain"])
            failure = pmt.dict_ref(message, pmt.intern("failure"), pmt.PMT_NIL)
            if pmt.is_symbol(failure):
                self._failure = pmt.symbol_to_string(failure)
            return
        for word, key in _EVENTS.items():
            if word in pmt.write_string(message):
                self._count(key, _or_zero(self.radio.get(key, 0)) + 1)

    def reset(self) -> None:
        self.monitor.reset()
        self._counts_at_reset = dict(self._counts)

    def reset_after_change(self) -> None:
        self.reset()
        self._settled_at = time.monotonic() + _SETTLING

    @property
    def settling(self) -> bool:
        """Whether the totals are yet to be cleared of the frames from before a change."""
        return self._settled_at < math.inf

    def _note(self, counts: dict[str, float]) -> None:
        for key, count in counts.items():
            if count > 0 and count != self._counts.get(key):
                self._changed_at[key] = time.monotonic()
        self._counts = counts

    def _lately(self, key: str, seconds: float = _TIMEOUT_SECONDS) -> bool:
        return time.monotonic() - self._changed_at.get(key, -math.inf) < seconds

    def read(self) -> Reading:
        if time.monotonic() > self._settled_at:
            self._settled_at = math.inf
            self.reset()
        window, total = self.monitor.window(), self.monitor.total()
        heard, samples = self.probe.take_reading()
        counts = {**self.radio, "headers_failed": heard["headers_failed"]}
        frames = {key: total[key] for key in ("frames", "frames_other", "frames_foreign")}
        self._note({**counts, **frames, "samples": heard["samples"]})
        for key, count in counts.items():
            heard[key] = count - _or_zero(self._counts_at_reset.get(key, 0))
        # The monitor keeps its last window when the flowgraph ends, so check here too.
        spacing = window["seconds"] / window["frames"] if window["frames"] else 0
        alive = window["frames"] > 0 and self._lately(
            "frames", _TIMEOUT_SECONDS + spacing
        )
        state = self._state_of_link(window) if alive else self._cause_of_silence()
        if heard["clipped_share"] > HARMFUL_CLIPPING:
            state = (
                f"{state[0]}; the input is at full scale",
                "warning" if alive else "bad",
            )
        return Reading(window, total, heard, samples, alive, *state)

    @staticmethod
    def _state_of_link(window: dict[str, float]) -> tuple[str, str]:
        mood = "good" if window["fer"] < 0.1 else "warning"
        if window["frames_not_test"]:
            return "Receiving payloads that are not test frames", mood
        if window["fer"] == 1:
            return "Every frame has errors", mood
        if mood == "warning":
            return f"Receiving, but {min(window['fer'], 0.99):.0%} of frames fail", mood
        return "Receiving", mood

    def _cause_of_silence(self) -> tuple[str, str]:
        if self._failure:
            return f"The radio {self._failure}", "bad"
        for key, cause in [
            ("frames_other", "Frames have other link settings"),
            ("frames_foreign", "Only another station's frames"),
            ("headers_failed", "No frames: their headers fail"),
        ]:
            if self._lately(key):
                return cause, "bad"
        stalled = "samples" in self._changed_at and not self._lately("samples")
        return "No frames: the samples have stopped" if stalled else "No frames", "bad"
