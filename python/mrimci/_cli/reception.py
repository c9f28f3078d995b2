# SPDX-License-Identifier: GPL-3.0-or-later
"""Collects received frames into a file, and into the figures that describe them."""

import argparse
from typing import Any, Callable, Optional

from .._files import other_settings
from .._files.assembler import Assembler
from .._files.spool import Frame
from .._files.writer import describe_ranges
from .console import complain, show

_MEASURED = ("snr_db", "carrier_offset", "clock_ppm")


class Reception:
    def __init__(
        self, settings: Any, write: Callable[[Any], None], live: bool = False
    ) -> None:
        self.file = Assembler(write, live)
        self.kinds: set[str] = set()  # of the good frames
        self._settings = settings
        self._sums = dict.fromkeys(_MEASURED, 0.0)
        self._measured = 0
        self._other_id: Optional[int] = None
        self._last_status = "ok"

    def add(self, frame: Frame) -> None:
        self.file.add(frame)
        self._last_status = frame["status"]
        if frame["status"] == "ok":
            self.kinds.add(frame["kind"])
        if frame["status"] == "other_settings":
            self._other_id = frame["settings_id"]
        elif frame["status"] != "cut_off":
            self._measured += 1
            for key in _MEASURED:
                self._sums[key] += frame[key]

    def finish(
        self, statistics: dict[str, int], explained: bool = False
    ) -> dict[str, Any]:
        """Says what is missing. The result's "complete" is true if nothing is.

        `explained`: the user has been told why no frame was good.
        """
        self.file.finish()
        complete = self.file.output.size > 0 and not self.file.output.missing
        if self._other_id is not None and not explained and not complete:
            complain(other_settings.explanation(self._other_id, self._settings))
        if self._last_status == "cut_off" and self.file.output.missing:
            complain("the capture is truncated: it ends inside a frame")
        if len(self.file.starts) > 1:
            complain(
                f"{len(self.file.starts)} transmissions are joined in the output; the"
                f" second starts at byte {self.file.starts[1]}"
            )
        if self.file.output.missing:
            complain(f"missing bytes: {describe_ranges(self.file.output.missing)}")
        if self.file.output.doubtful:
            complain(
                "of those, these hold what was received, but it may belong to another"
                f" file: {describe_ranges(self.file.output.doubtful)}"
            )
        if self.file.frames_unused:
            complain(
                f"{self.file.frames_unused} good frames were repeats or another"
                " station's, and are left out"
            )
        if self._measured and not statistics["frames_ok"] and not explained:
            complain(
                "no frame passed its CRC at an SNR of"
                f" {self._sums['snr_db'] / self._measured:.1f} dB; this scheme and code"
                " need a higher SNR on this channel"
            )
        return {
            **statistics,
            "frames_lost": self.file.output.frames_lost,
            **{
                key: total / self._measured if self._measured else None
                for key, total in self._sums.items()
            },
            "frames_unused": self.file.frames_unused,
            "missing": self.file.output.missing,
            "doubtful": self.file.output.doubtful,
            "complete": complete,
        }


def show_totals(totals: dict[str, Any], args: argparse.Namespace) -> None:
    """People have already been told the missing ranges, in words."""
    told = () if args.json else ("missing", "doubtful")
    shown = {key: value for key, value in totals.items() if key not in told}
    show(shown, args.json, beside=args.output)
