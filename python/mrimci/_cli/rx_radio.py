# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci rx, from a radio"""

import argparse
import math
import time
from contextlib import ExitStack
from typing import Any, Callable

from gnuradio import blocks, gr

from .. import _native
from .._files import sigmf
from .._files.output import check_writable_apart, is_file
from .._files.udp import is_udp
from .._messages import MessageSink
from .._radio.gain_control import HARMFUL_CLIPPING
from . import flags, flowgraphs, radio, rx_figures
from .console import complain, key_values, note
from .reception import Reception
from .rx_diagnosis import LiveDiagnosis

_COUNTS = "frames_ok", "frames_bad", "frames_lost", "frames_other", "headers_failed"
_NOT_TEST = (
    "the payloads are not test frames, so they get only a FER, and a BER before decoding"
    " from the good frames; give -o FILE to keep a file"
)


def configure(parser: argparse.ArgumentParser) -> None:
    group = radio.add_radio(parser, auto_gain=True)
    group.add_argument(
        "--log",
        metavar="CSV",
        default="",
        help="append the test frames' figures to this file",
    )
    group.add_argument(
        "--record", metavar="FILE", help="keep the radio's samples, as SigMF"
    )


def check(args: argparse.Namespace) -> None:
    if args.log and args.output:
        raise ValueError("--log is for test frames; allowed: without -o")
    if radio.given(args) == (args.input is not None):
        raise ValueError("give either the samples IN or --usrp ARGS, or --soapy ARGS")
    radio.refuse_without_radio(args)
    if args.record and not radio.given(args):
        raise ValueError("--record has no meaning without --usrp or --soapy")
    if args.record == "-":
        raise ValueError("--record writes SigMF, which needs the name of a file")


class _Progress:
    """Prints a line each second, whether or not frames arrive."""

    def __init__(self, source: Any, receiver: Any) -> None:
        self._source, self._receiver = source, receiver
        self._shown_at = time.monotonic()
        self.peak_db = -math.inf
        self._line_peak_db, self._line_clipped = -math.inf, 0.0
        self._clipping = False

    def update(self, rates: Callable[[], dict[str, Any]]) -> None:
        device = self._source.statistics()
        # NaN, for no samples, never wins.
        self._line_peak_db = max(self._line_peak_db, device["peak_db"])
        self._line_clipped = max(self._line_clipped, device["clipped_share"])
        self.peak_db = max(self.peak_db, device["peak_db"])
        if time.monotonic() - self._shown_at >= 1:
            self._shown_at = time.monotonic()
            self._show(device, rates())

    def _show(self, device: dict[str, float], rates: dict[str, Any]) -> None:
        counts = self._receiver.statistics()
        figures: dict[str, Any] = {
            **rates,
            **radio.input_level(self._line_peak_db, self._line_clipped),
            "gain": device["gain"],
            **{key: counts[key] for key in _COUNTS},
            **radio.counters(device, "overflows"),
        }
        note(key_values(figures))
        clipping = self._line_clipped > HARMFUL_CLIPPING
        if clipping and not self._clipping and not self._source.sets_own_gain():
            complain("the input clips; lower --gain, or add attenuation")
        self._clipping = clipping
        self._line_peak_db, self._line_clipped = -math.inf, 0.0


class _Chain:
    """The radio, any recording and swap of I and Q, and the receiver."""

    def __init__(self, args: argparse.Namespace, settings: Any, stack: ExitStack) -> None:
        antennas, rate = len(args.channels or range(settings.streams)), radio.rate_of(
            args
        )
        self.receiver = _native.receiver(
            settings, **flags.receiver_options(args), antennas=antennas
        )
        self.source = radio.open_source(args, channels=args.channels or range(antennas))
        self.graph, self._duration = gr.top_block(), args.duration
        self.progress = _Progress(self.source, self.receiver)
        self._diagnosis = LiveDiagnosis(
            settings, antennas, rate, args.freq, args.swap_iq, args.max_offset
        )
        self._diagnosis.connect(self.graph, self.source)
        self.explained = False  # why no frame was good
        last, self._recorder = self.source, None
        if args.record:
            recording = sigmf.writing(
                args.record, settings, rate, antennas, args.freq, self.source.title
            )
            self._recorder = flowgraphs.Recorder(stack.enter_context(recording), antennas)
            flowgraphs.connect_all(self.graph, last, self._recorder, antennas)
            last = self._recorder
        for antenna in range(antennas):
            swap = [blocks.conjugate_cc()] if args.swap_iq else []
            self.graph.connect((last, antenna), *swap, (self.receiver, antenna))
        if self.source.sets_own_gain():
            self.graph.msg_connect(self.receiver, "stats", self.source, "stats")

    def run(
        self,
        goes_on: Callable[[], bool] = lambda: True,
        rates: Callable[[], dict[str, Any]] = dict,
    ) -> None:
        def poll() -> bool:
            self.progress.update(rates)
            self._diagnosis.update(self.receiver.statistics()["frames_ok"] > 0)
            return goes_on() and not self.recording_error

        try:
            radio.run(self.graph, [self.source], self._duration, poll)
        finally:
            counts = self.receiver.statistics()
            is_needless = bool(counts["frames_ok"] or self.source.failure())
            self.explained = self._diagnosis.finish(is_needless)
        if self._recorder:
            # Then the recording gives the figures that were given live.
            self._recorder.output.truncate_samples(counts["samples"])
        if error := self.recording_error:
            complain(f"{error.filename}: {error.strerror}; the recording ends there")

    @property
    def recording_error(self) -> Any:
        return self._recorder and self._recorder.error


def receive(args: argparse.Namespace, output: Any, stack: ExitStack) -> dict[str, Any]:
    settings = flags.link_settings(args)
    recorded = sigmf.paths_of(args.record, "sigmf") if args.record else []
    check_writable_apart(recorded, [args.output, args.log])
    flags.spare_scheme_files([settings.scheme], [args.output, args.log, *recorded])
    chain = _Chain(args, settings, stack)
    totals = _collect(args, chain, settings, output) if output else _measure(args, chain)
    device, peak_db = chain.source.statistics(), chain.progress.peak_db
    totals.update(
        radio.counters(device, "overflows", "samples_lost"),
        level_db=peak_db if peak_db > -math.inf else None,
        gain=device["gain"],
        rate=chain.source.driver.rate,
        complete=totals["complete"] and not chain.recording_error,
    )
    if totals["overflows"]:
        complain(
            f"{totals['overflows']} overflows lost {totals['samples_lost'] or 'some'}"
            " samples; lower --rate or raise --threads"
        )
    if not (totals["frames_ok"] or chain.source.failure() or chain.explained):
        remedy = (
            "the frames have other link settings; give both ends the same"
            if totals["frames_other"]
            else "check the frequency, the rate, the gains and the link settings"
        )
        complain(f"no good frame arrived; {remedy}")
    return totals


def _collect(
    args: argparse.Namespace, chain: _Chain, settings: Any, output: Any
) -> dict[str, Any]:
    live = is_udp(args.output) or not is_file(args.output, 1)
    reception = Reception(settings, output, radio.rate_of(args), live, True, args.file_id)
    sink = MessageSink(lambda pdu: reception.add(flowgraphs.frame_of(pdu)))
    chain.graph.msg_connect(chain.receiver, "frames", sink, "in")

    def goes_on() -> bool:
        samples = chain.receiver.statistics()["samples"]
        try:
            if sink.is_idle():
                reception.stream.advance(samples)
        except OSError as error:
            sink.error = error
        return not reception.ended and not sink.error

    chain.run(goes_on)
    sink.drain()
    if sink.error:
        raise sink.error
    totals = reception.finish(chain.receiver.statistics(), chain.explained)
    if set(reception.kinds) == {"packet"}:
        complain(
            "no file was sent, so the output holds packets or test frames; to send a"
            " file, give tx its name"
        )
    return totals


def _measure(args: argparse.Namespace, chain: _Chain) -> dict[str, Any]:
    monitor = _native.ber_monitor(radio.rate_of(args), csv_path=args.log)
    chain.graph.msg_connect(chain.receiver, "frames", monitor, "frames")
    said = False

    def rates() -> dict[str, Any]:
        nonlocal said
        figures = monitor.lap()
        if figures["frames_not_test"] and not said:
            complain(_NOT_TEST)
            said = True
        return rx_figures.line_of(figures)

    def follow_gain() -> bool:
        monitor.set_gain(chain.source.statistics()["gain"])
        return True

    follow_gain()
    chain.run(follow_gain, rates)
    counts, figures = chain.receiver.statistics(), monitor.total()
    if figures["frames_not_test"] and not said:
        complain(_NOT_TEST)
    return {
        **counts,
        **rx_figures.totals_of(figures),
        "complete": rx_figures.is_flawless(counts) and not chain.source.failure(),
    }
