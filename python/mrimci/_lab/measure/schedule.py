# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep sends, and when. Both ends derive it from the same flags."""

import itertools
import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple, Optional

from ... import _native
from ..._files import sigmf_extension

PROBE_BYTES = 200

# The rest of a sequence number's 32 bits tell this sweep from others.
_COUNTER_BITS = 22
_VISIT_SAMPLES = 1 << 18
# The receiver settles on the noise and any interferer before the first frame comes.
_LEAD_IN_SYMBOLS = 32


@dataclass(frozen=True)
class Sweep:
    links: list[Any]  # the settings that take turns
    swept: str  # "snr_db" or "tx_gain"
    levels: list[float]  # rising
    channel: Optional[str]  # that is emulated
    payload: int
    rate: float
    channel_id: Optional[str] = None  # of the channel's file

    def as_fields(self) -> dict[str, Any]:
        """For a recording's metadata."""
        return {**vars(self), "links": [*map(sigmf_extension.fields_of, self.links)]}

    @staticmethod
    def from_fields(fields: dict[str, Any], path: str) -> "Sweep":
        stored = (sigmf_extension.settings_in(link, path) for link in fields["links"])
        return Sweep(
            [_native.link_settings(**settings) for settings in stored],
            {"snr_db": "snr_db", "tx_gain": "tx_gain"}[fields["swept"]],
            sorted(map(float, fields["levels"])),
            fields["channel"] and str(fields["channel"]),
            int(fields["payload"]),
            float(fields["rate"]),
            fields["channel_id"] and str(fields["channel_id"]),
        )


class Place(NamedTuple):
    visit: int
    frame: int  # 0 is the probe


class Schedule:
    """The levels are visited in turn, over and over. All visits are equally long:

        pause | probe | lead-in | round | round | ... | round

    A round has one frame of each link. The probe passes no emulated channel, so it shows
    the radio's own SNR. A level that is skipped takes no time, but uses up its numbers.
    """

    def __init__(self, sweep: Sweep) -> None:
        if not sweep.links or not sweep.levels or not 1 <= sweep.rate <= 1e10:
            raise ValueError("a sweep needs a scheme, a level and a sample rate")
        self.sweep = sweep
        grid = sweep.links[0]
        self.probe = _native.link_settings(
            "ofdm",
            "none",
            grid.fft_len,
            grid.cp_len,
            grid.data_carriers,
            grid.pilot_carriers,
        )
        self.ports = max(link.ports for link in sweep.links)
        symbol = grid.fft_len + grid.cp_len

        def slot(link: Any, payload: int) -> int:
            return int(_native.describe_link(link, payload)["frame_samples"] + symbol)

        self.slots = [slot(link, sweep.payload) for link in sweep.links]
        self._starts = [0, *itertools.accumulate(self.slots)]
        self.probe_slot = slot(self.probe, PROBE_BYTES)
        self.lead_in = _LEAD_IN_SYMBOLS * symbol
        # A gain is changed in the pause, once the radio's queue holds nothing else.
        for_gain = max(1 << 16, round(sweep.rate / 8))
        self.pause = for_gain if sweep.swept == "tx_gain" else 8 * symbol
        self.rounds = max(1, max(_VISIT_SAMPLES, 2 * self.pause) // self._starts[-1])
        self.frames = 1 + self.rounds * len(sweep.links)
        self.samples = self.offset(self.frames)

        cycles = (1 << _COUNTER_BITS) // (self.frames * len(sweep.levels))
        if cycles < 4:
            raise ValueError(
                f"{len(sweep.levels)} levels are too many for frames this short; allowed:"
                f" up to {(1 << _COUNTER_BITS) // (4 * self.frames)}"
            )
        self.visits = cycles * len(sweep.levels)  # after which the numbers repeat
        self._mark = self._checksum() >> _COUNTER_BITS

    def _checksum(self) -> int:
        sweep = self.sweep
        links = [_native.settings_id(link) for link in sweep.links]
        levels = [f"{level + 0.0:.6f}" for level in sweep.levels]
        # Two computers may keep a channel's file in different places.
        channel = sweep.channel_id or sweep.channel
        sizes = sweep.payload, self.frames, self.samples
        return zlib.crc32(repr((links, sweep.swept, levels, channel, sizes)).encode())

    def level_of(self, visit: int) -> int:
        return visit % len(self.sweep.levels)

    def link_of(self, frame: int) -> int:
        return (frame - 1) % len(self.slots)

    def offset(self, frame: int) -> int:
        """Samples from the start of its visit."""
        if frame == 0:
            return self.pause
        rounds, link = divmod(frame - 1, len(self.slots))
        first = self.pause + self.probe_slot + self.lead_in
        return first + rounds * self._starts[-1] + self._starts[link]

    def sequence(self, place: Place) -> int:
        counter = place.visit % self.visits * self.frames + place.frame
        return self._mark << _COUNTER_BITS | counter

    def place(self, sequence: int) -> Optional[Place]:
        """None if the frame belongs to something else."""
        mark, counter = divmod(sequence, 1 << _COUNTER_BITS)
        place = Place(*divmod(counter, self.frames))
        return place if mark == self._mark and place.visit < self.visits else None

    def cycle_seconds(self) -> float:
        return len(self.sweep.levels) * self.samples / self.sweep.rate
