# SPDX-License-Identifier: GPL-3.0-or-later
"""What mrimci measure shows and keeps, wherever its samples come from."""

import argparse
import secrets
import sys
from contextlib import ExitStack
from typing import Any, Optional

import numpy as np

from .._checks import Array
from .._lab.measure.measurement import Measurement, snr_loss_db
from .._lab.measure.recordings import recording, unused_name
from .._lab.measure.schedule import Schedule
from .._lab.measure.sender import Sender
from .._lab.sweep import progress_bar
from . import curve_output, flags, radio
from .console import DATA_LOST, SUCCESS, complain
from .rx_capture import ctrl_c_deferred

OTHER_SWEEP = (
    "the frames that arrive belong to something else; give both ends the same schemes,"
    " codes, levels, --emulate, --payload, --rate and link settings"
)


def signal_of(args: argparse.Namespace) -> dict[str, Any]:
    return {"backoff_db": args.backoff, **flags.shaping_options(args, radio.given(args))}


def new_sender(
    args: argparse.Namespace, schedule: Schedule, measurement: Optional[Measurement]
) -> Sender:
    """A run that goes on must not send the same fades and noise again."""
    if measurement:
        past = [measurement.store.stored["seed"], measurement.total("frames")]
    else:
        past = [secrets.randbits(53) if args.seed is None else args.seed, 0]
    if args.oversample > 1 and not radio.given(args):
        raise ValueError("--oversample has no meaning without --usrp or --soapy")
    seed = int(np.random.default_rng(past).integers(2**31))
    return Sender(schedule, seed, radio.given(args), **signal_of(args))


class Run(ExitStack):
    """A context with a progress bar and a recording. However it ends, the counts are
    saved."""

    def __init__(self, args: argparse.Namespace, measurement: Measurement) -> None:
        super().__init__()
        self._args, self._measurement = args, measurement
        self._was_complete = measurement.is_complete()
        self._said: set[str] = set()
        self.interrupted = False

    def __enter__(self) -> "Run":
        measurement = self._measurement
        self.callback(measurement.store.save)
        self.enter_context(recording(self._recording_name(), measurement))
        self._bar = self.enter_context(progress_bar(len(measurement.points), True))
        self.callback(measurement.finish)
        return self

    def _recording_name(self) -> Optional[str]:
        """A run that goes on must not replace the samples of its earlier part."""
        given: Optional[str] = self._args.record
        if not given or self._was_complete or not self._measurement.total("frames"):
            return given
        name = unused_name(given)
        if name != given:
            complain(f"{given} stays as it is; this part of the run goes into {name}")
        return name

    def __exit__(self, kind: Any, *details: Any) -> bool:
        self.interrupted = self.interrupted or kind is KeyboardInterrupt
        super().__exit__(kind, *details)
        return kind is KeyboardInterrupt

    def score(self, samples: Array) -> None:
        with ctrl_c_deferred():
            self._measurement.push(samples)
            self.update()

    def say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            with self._bar.external_write_mode(file=sys.stderr):
                complain(message)

    def update(self) -> None:
        measurement = self._measurement
        counts = (
            measurement.total(key) for key in ("frames", "frames_lost", "frames_left_out")
        )
        text = "{} frames, {} lost, {} left out".format(*counts)
        heard = measurement.tally.frames_heard
        self._bar.set_postfix_str(text if heard else "waiting for frames", refresh=False)
        self._bar.update(measurement.levels_done() - self._bar.n)
        measurement.save_if_due()

    def report(self) -> int:
        """Returns the exit status."""
        measurement = self._measurement
        curve_output.report(self._args, measurement.store.results())
        self._name_limits()
        if count := measurement.total("frames_left_out"):
            complain(
                f"frames left out: {count}. An underrun or overflow broke the stream"
                " near them; a lower --rate makes that rarer"
            )
        if self.interrupted:
            raise KeyboardInterrupt
        if not measurement.tally.frames_heard and not self._was_complete:
            self.say_once(
                OTHER_SWEEP
                if measurement.tally.frames_foreign
                else "no frame arrived; check the cable, the frequency and the gains"
                if radio.given(self._args)
                else "no frame of this sweep was found"
            )
            return DATA_LOST
        if count := sum(map(measurement.wanted, range(len(measurement.points)))):
            complain(f"{count} of {len(measurement.points)} levels need more frames")
        return SUCCESS

    def _name_limits(self) -> None:
        for point, *_ in self._measurement.points:
            if not point.get("limited_by_radio"):
                continue
            if point["sweep"] == "snr_db":
                complain(
                    f"at {point['snr_db']:g} dB the radio's own noise and distortion cost"
                    f" {snr_loss_db(point):.1f} dB, as it gives only"
                    f" {point['radio_snr_db']:.1f} dB by itself; try other gains"
                )
            else:
                complain(
                    f"at a gain of {point['tx_gain']:g} dB the radio's own distortion"
                    f" limits the SNR, which at {point['radio_snr_db']:.1f} dB lags"
                    " behind the gain"
                )
