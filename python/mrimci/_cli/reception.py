# SPDX-License-Identifier: GPL-3.0-or-later
"""Collects received frames into a file or a stream, and into the figures of both."""

import argparse
import math
from collections import Counter
from typing import Any, Optional

from .._files import other_settings
from .._files.assembler import Assembler
from .._files.output import Output
from .._files.spool import Frame
from .._files.stream_receiver import StreamReceiver
from .._files.writer import describe_ranges
from .console import complain, show
from .flags import DEFAULT_RATE

_STALL_PARTS = 3  # that wait behind a hole before the user is told


class Reception:
    """`output` has write(), or is None. The other arguments are the assembler's."""

    def __init__(
        self,
        settings: Any,
        output: Any,
        rate: float = DEFAULT_RATE,
        live: bool = False,
        watches: bool = False,
        wanted: Optional[bytes] = None,
    ) -> None:
        write = output.write if output else lambda _: None
        self.file = Assembler(write, live, watches, wanted)
        self.stream = StreamReceiver(write, rate)
        self.kinds: Counter[str] = Counter()  # of the good frames
        self._settings, self._output, self._wanted = settings, output, wanted
        self._is_watched = watches or live
        self._can_restart = not output or getattr(output, "can_restart", False)
        self._checks: Counter[str] = Counter()  # check frames, by status
        self._sums = dict.fromkeys(["snr", "carrier_offset", "clock_ppm"], 0.0)
        self._measured = 0
        self._other_id: Optional[int] = None
        self._last_status = "ok"
        self._told_of_stall = False

    @property
    def ended(self) -> bool:
        return self.stream.ended if self._is_stream else self.file.ended

    @property
    def file_frames(self) -> int:
        return self.kinds["file_part"] + self.kinds["file_end"]

    @property
    def _is_stream(self) -> bool:
        """Stray frames of a stream must not keep a file from an output that can wait."""
        gives_way = self._can_restart and self.file_frames > self.stream.frames
        return self.stream.frames > 0 and not gives_way

    def add(self, frame: Frame) -> None:
        status, kind = frame["status"], frame["kind"]
        self._last_status = status
        if status == "ok":
            self.kinds[kind] += 1
        if kind == "file_check":
            self._checks[status] += 1
        if status == "other_settings":
            self._other_id = frame["settings_id"]
        elif status != "cut_off" and not frame.get("interrupted"):
            self._measured += 1
            self._sums["snr"] += 10 ** (frame["snr_db"] / 10)
            for key in "carrier_offset", "clock_ppm":
                self._sums[key] += frame[key]
        if kind == "stream" and status == "ok":
            self._add_to_stream(frame)
        elif kind != "stream" and (
            not self.stream.frames or (self._can_restart and kind != "packet")
        ):
            self._add_to_file(frame)

    def _add_to_stream(self, frame: Frame) -> None:
        if not self.stream.frames:
            written = self.file.output.size or self.file.output.early_parts
            if written or self._wanted or self.kinds["stream"] <= self.file_frames:
                return
            if self._is_watched and isinstance(self._output, Output):
                self._output.skip_draft()
        self.stream.add(frame)

    def _add_to_file(self, frame: Frame) -> None:
        self.file.add(frame)
        if self.file.parts_behind_hole >= _STALL_PARTS and not self._told_of_stall:
            self._told_of_stall = True
            complain(
                f"the output waits for the lost part {self.file.output.early_parts}, as"
                " this is sent as a file; to pass a stream on past its losses, give tx"
                " --live"
            )

    def finish(
        self, statistics: dict[str, int], explained: bool = False
    ) -> dict[str, Any]:
        """Says what is missing. The result's "complete" is true if nothing is.

        `explained`: the user has been told why no frame was good.
        """
        content = self._finish_stream() if self._is_stream else self._finish_file()
        if self._other_id is not None and not explained and not content["complete"]:
            complain(other_settings.explanation(self._other_id, self._settings))
        means = self._means(statistics, explained)
        counts = dict(statistics)
        if self._checks:
            counts["check_frames"] = self._checks["ok"]
            counts["frames_ok"] -= self._checks["ok"]
            counts["frames_bad"] -= self._checks["bad_crc"] + self._checks["cut_off"]
        return {**counts, **means, **content}

    def finish_test_frames(self, statistics: dict[str, int]) -> dict[str, Any]:
        """They make no file, so nothing is said of missing bytes or failed CRCs."""
        self.file.finish()
        return {**statistics, **self._means(statistics, explained=True)}

    def _means(self, statistics: dict[str, int], explained: bool) -> dict[str, Any]:
        """The SNR is a mean of powers."""
        if not self._measured:
            return dict.fromkeys(["snr_db", "carrier_offset", "clock_ppm"])
        means = {key: total / self._measured for key, total in self._sums.items()}
        snr_db = 10 * math.log10(max(means.pop("snr"), 1e-30))
        if not statistics["frames_ok"] and not explained:
            complain(
                f"no frame passed its CRC at an SNR of {snr_db:.1f} dB; this scheme and"
                " code need a higher SNR on this channel"
            )
        return {"snr_db": snr_db, **means}

    def _finish_stream(self) -> dict[str, Any]:
        counts = self.stream.finish()
        counts["frames_unused"] += sum(self.kinds.values()) - self.stream.frames
        if counts["parts_lost"]:
            complain(f"{counts['parts_lost']} parts of the stream were lost, and skipped")
        if self.file_frames:
            complain(f"{self.file_frames} frames of a file beside it are left out")
        return {**counts, "complete": counts["packets"] > 0 and not counts["parts_lost"]}

    def _finish_file(self) -> dict[str, Any]:
        file, output = self.file, self.file.output
        if self.stream.frames and self._output:
            self._output.restart()
        file.finish()
        if self._last_status == "cut_off" and output.missing:
            complain("the capture is truncated: it ends inside a frame")
        if len(file.starts) > 1:
            complain(
                f"{len(file.starts)} transmissions are joined in the output; the"
                f" second starts at byte {file.starts[1]}"
            )
        if output.missing:
            complain(f"missing bytes: {describe_ranges(output.missing)}")
        if output.doubtful:
            complain(
                "of those, these hold what was received, but it may belong to another"
                f" file: {describe_ranges(output.doubtful)}"
            )
        unused = file.frames_unused + self.kinds["stream"]
        if unused:
            complain(
                f"{unused} good frames were repeats or another station's, and are left"
                " out"
            )
        return {
            "frames_lost": output.frames_lost,
            "frames_unused": unused,
            "missing": output.missing,
            "doubtful": output.doubtful,
            **self._checked_figures(),
            "verified": file.verified,
            "complete": output.size > 0 and not output.missing,
        }

    def _checked_figures(self) -> dict[str, Any]:
        survey, heard = self.file.survey, self.file.checked.identifiers
        manifest = survey.file.manifest if survey else None
        others = [x for x in heard if not manifest or x != manifest.identifier.hex()]
        if self._wanted and not survey:
            complain(f"no part of the file {self._wanted.hex()} arrived")
        if others:
            complain(
                "other files were heard, and are left out; --file-id takes one of them:"
                f" {', '.join(others[:8])}{', ...' * (len(others) > 8)}"
            )
        if not survey or not manifest:
            return {}
        if survey.fails_hash:
            complain("every part is there, but the file's hash does not hold")
        return {
            "parts_rebuilt": survey.rebuilt,
            "file_id": manifest.identifier.hex(),
            "sha256": manifest.sha256.hex() if manifest.length else None,
        }


def show_totals(totals: dict[str, Any], args: argparse.Namespace) -> None:
    """People have already been told the missing ranges, in words."""
    told = () if args.json else ("missing", "doubtful")
    shown = {key: value for key, value in totals.items() if key not in told}
    show(shown, args.json, beside=args.output)
