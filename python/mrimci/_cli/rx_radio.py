# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci rx, from a radio"""

import argparse
import math
import time
from typing import Any, Callable

from gnuradio import gr

from .. import _native
from .._files.output import is_file
from .._messages import MessageSink
from .._radio.gain_control import HARMFUL_CLIPPING
from . import flags, flowgraphs, radio
from .console import complain, key_values, note
from .reception import Reception

_RATES = (
    "ber",
    "ber_low",
    "ber_high",
    "ber_raw",
    "ber_pattern",
    "ber_mode",
    "ber_symbol",
    "fer",
    "snr_db",
    "goodput",
)
_COUNTS = "frames_ok", "frames_bad", "frames_lost", "frames_other", "headers_failed"
_NOT_TEST = (
    "the payloads are not test frames, so they get only a FER, and a BER before decoding"
    " from the good frames; give -o FILE to keep a file"
)


def configure(parser: argparse.ArgumentParser) -> None:
    radio.add_radio(parser, auto_gain=True).add_argument(
        "--log",
        metavar="CSV",
        default="",
        help="append the test frames' figures to this file",
    )


def check(args: argparse.Namespace) -> None:
    if args.log and args.output:
        raise ValueError("--log is for test frames; allowed: without -o")
    if args.swap_iq and radio.given(args):
        raise ValueError("--swap-iq is for captures; allowed: without --usrp or --soapy")
    if radio.given(args) == (args.input is not None):
        raise ValueError("give either the samples IN or --usrp ARGS, or --soapy ARGS")
    radio.refuse_without_radio(args)


class _Progress:
    """Prints a line each second, whether or not frames arrive."""

    def __init__(self, source: Any, receiver: Any) -> None:
        self._source, self._receiver = source, receiver
        self._shown_at = time.monotonic()
        self.peak_db = -math.inf
        self._line_peak_db, self._line_clipped = -math.inf, 0.0
        self._clipping = False

    def update(self, rates: Callable[[], dict[str, Any]] = dict) -> bool:
        device = self._source.statistics()
        # NaN, for no samples, never wins.
        self._line_peak_db = max(self._line_peak_db, device["peak_db"])
        self._line_clipped = max(self._line_clipped, device["clipped_share"])
        self.peak_db = max(self.peak_db, device["peak_db"])
        if time.monotonic() - self._shown_at >= 1:
            self._shown_at = time.monotonic()
            self._show(device, rates())
        return True

    def _show(self, device: dict[str, float], rates: dict[str, Any]) -> None:
        counts = self._receiver.statistics()
        figures = {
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


def receive(args: argparse.Namespace, write: Callable[[Any], None]) -> dict[str, Any]:
    settings = flags.link_settings(args)
    flags.spare_scheme_files([settings.scheme], [args.output, args.log])
    antennas = len(args.channels or range(settings.streams))
    options = {**flags.receiver_options(args), "antennas": antennas}
    receiver = _native.receiver(settings, **options)
    source = radio.open_source(args, channels=args.channels or range(antennas))
    graph = gr.top_block()
    for antenna in range(antennas):
        graph.connect((source, antenna), (receiver, antenna))
    if source.sets_own_gain():
        graph.msg_connect(receiver, "stats", source, "stats")
    progress = _Progress(source, receiver)
    if args.output:
        reception = Reception(settings, write, live=not is_file(args.output, 1))
        sink = MessageSink(lambda pdu: reception.add(flowgraphs.frame_of(pdu)))
        graph.msg_connect(receiver, "frames", sink, "in")
        radio.run(
            graph,
            [source],
            args.duration,
            lambda: not reception.file.ended and not sink.error and progress.update(),
        )
        sink.drain()
        if sink.error:
            raise sink.error
        totals = reception.finish(receiver.statistics())
        if reception.kinds == {"packet"}:
            complain(
                "no file was sent, so the output holds packets or test frames; to send a"
                " file, give tx its name"
            )
    else:
        totals = _measure(args, graph, source, receiver, progress)
    device = source.statistics()
    totals.update(
        radio.counters(device, "overflows", "samples_lost"),
        level_db=progress.peak_db if progress.peak_db > -math.inf else None,
        gain=device["gain"],
        rate=source.driver.rate,
    )
    if totals["overflows"]:
        complain(
            f"{totals['overflows']} overflows lost {totals['samples_lost'] or 'some'}"
            " samples; lower --rate or raise --threads"
        )
    if not totals["frames_ok"] and not source.failure():
        remedy = (
            "the frames have other link settings; give both ends the same"
            if totals["frames_other"]
            else "check the frequency, the rate, the gains and the link settings"
        )
        complain(f"no good frame arrived; {remedy}")
    return totals


def _measure(
    args: argparse.Namespace, graph: Any, source: Any, receiver: Any, progress: _Progress
) -> dict[str, Any]:
    monitor = _native.ber_monitor(radio.rate_of(args), csv_path=args.log)
    graph.msg_connect(receiver, "frames", monitor, "frames")

    said = False

    def rates() -> dict[str, Any]:
        nonlocal said
        window = monitor.window()
        keys = ["ber", "fer", "snr_db"]
        if window["frames_not_test"]:
            keys.insert(1, "ber_raw")
            if not said:
                complain(_NOT_TEST)
            said = True
        return {key: window[key] for key in keys}

    radio.run(graph, [source], args.duration, lambda: progress.update(rates))
    totals, figures = receiver.statistics(), monitor.total()
    if figures["frames_not_test"] and not said:
        complain(_NOT_TEST)
    spoilt = totals["frames_bad"] + totals["frames_lost"] + totals["frames_other"]
    counts = {key: int(figures[key]) for key in ("bits", "bit_errors", "frames_not_test")}
    return {
        **totals,
        **counts,
        **{key: figures[key] for key in _RATES},
        "complete": totals["frames_ok"] > 0 and not spoilt and not source.failure(),
    }
