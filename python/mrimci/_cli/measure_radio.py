# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci measure, through a radio"""

import argparse
import math
import time
from typing import Any, Callable, Optional

from gnuradio import gr

from .._lab.measure.blocks import SweepSink, SweepSource, usable_gains, widen_buffers
from .._lab.measure.measurement import Measurement
from .._lab.measure.schedule import Schedule
from .._lab.measure.sender import Sender
from .._radio.gain_control import HARMFUL_CLIPPING
from . import radio
from .console import DATA_LOST, SUCCESS, complain, note, show
from .measure_run import OTHER_SWEEP, Run, new_sender

# Beyond one visit of each level, after which a radio that hears itself should have.
_TIMEOUT_SECONDS = 3


def _gains(args: argparse.Namespace, schedule: Schedule) -> list[float]:
    swept = schedule.sweep.swept == "tx_gain"
    return schedule.sweep.levels if swept else (args.tx_gain or [args.gain])[:1]


def _connect_sender(
    graph: Any,
    args: argparse.Namespace,
    schedule: Schedule,
    sender: Sender,
    wanted: Callable[[int], bool],
) -> tuple[SweepSource, Any]:
    channels = args.channels or list(range(sender.outputs))
    if len(channels) < sender.outputs:
        raise ValueError(
            f"--channels names {len(channels)}, but this sweep sends on {sender.outputs}"
        )
    gains = _gains(args, schedule)
    # A device might round a fraction up.
    first = math.floor(gains[0])
    sink = radio.open_sink(args, channels=channels[: sender.outputs], gain=first)
    usable = usable_gains(sink, gains)
    for gain, (_, taken) in zip(gains, usable):
        if gain - taken > 0.05:
            complain(f"the device has no gain of {gain:g} dB, and sends with {taken:g}")
    source = SweepSource(schedule, sender, wanted, sink, [asked for asked, _ in usable])
    for port in range(sender.outputs):
        graph.connect((source, port), (sink, port))
    return source, sink


def _name_clipping(sender: Sender) -> None:
    if sender.clipped_share() > HARMFUL_CLIPPING / 10:
        complain(
            f"{sender.clipped_share():.2%} of the values sent were clipped; give more"
            " --backoff"
        )


def send(args: argparse.Namespace, schedule: Schedule) -> int:
    """Nothing tells this end when the other has enough."""
    sender, graph = new_sender(args, schedule, None), gr.top_block()
    source, sink = _connect_sender(graph, args, schedule, sender, lambda _: True)
    note(
        f"sending all levels in turn, every {schedule.cycle_seconds():.2g} s; press"
        " Ctrl-C when the receiving end is done"
    )
    radio.run(graph, [sink], args.duration)
    if source.error:
        raise source.error
    counts = radio.counters(sink.statistics(), "underruns", "packets_dropped")
    radio.complain_of_troubles(counts)
    _name_clipping(sender)
    seconds = sink.statistics()["samples_sent"] / schedule.sweep.rate / sender.oversample
    show({"seconds": seconds, **counts}, args.json)
    return DATA_LOST if sink.failure() else SUCCESS


def _setup(args: argparse.Namespace, schedule: Schedule, source: Any) -> dict[str, Any]:
    # At the receiving end alone, --gain says nothing of the sender's.
    known = args.tx_gain or args.role is None
    return {
        "device": args.soapy if args.usrp is None else args.usrp,
        "freq": args.freq,
        "rx_gain": source.statistics()["gain"],
        "tx_gain": _gains(args, schedule)[0] if known else None,
    }


class _Watch:
    """Says whether the run goes on, and names what the user should mend meanwhile."""

    def __init__(self, measurement: Measurement, source: Any, hears_itself: bool) -> None:
        self._measurement, self._source = measurement, source
        cycle = measurement.schedule.cycle_seconds()
        self._timeout = cycle + _TIMEOUT_SECONDS if hears_itself else math.inf
        self._heard, self._heard_at = 0, time.monotonic()
        self.gave_up = False

    def goes_on(self, say: Callable[[str], None]) -> bool:
        tally, total = self._measurement.tally, self._measurement.total
        if tally.frames_heard > self._heard:
            self._heard, self._heard_at = tally.frames_heard, time.monotonic()
        self.gave_up = time.monotonic() > self._heard_at + self._timeout
        if self._source.statistics()["clipped_share"] > HARMFUL_CLIPPING:
            say("the input clips; lower --gain, or add attenuation")
        if tally.frames_foreign > 10 and not tally.frames_heard:
            say(OTHER_SWEEP)
        if total("frames_left_out") > 1000 + total("frames"):
            say("most frames meet an underrun or overflow; lower --rate")
        return not self.gave_up and not self._measurement.is_complete()


def measure(
    args: argparse.Namespace,
    schedule: Schedule,
    antennas: int,
    measurer: Callable[[dict[str, Any], int], Measurement],
) -> int:
    channels = args.channels or list(range(antennas))
    source, graph = radio.open_source(args, channels=channels), gr.top_block()
    measurement = measurer(_setup(args, schedule, source), len(channels))
    scorer = SweepSink(measurement)
    widen_buffers(source, len(channels), schedule.sweep.rate)
    for antenna in range(len(channels)):
        graph.connect((source, antenna), (scorer, antenna))
    radios, blocks = [source], list[Any]([scorer])
    sender: Optional[Sender] = None
    if args.role is None:
        if not source.driver.full_duplex:
            raise ValueError(
                f"{source.title} cannot send while it receives; allowed: two radios, with"
                " --role tx and --role rx"
            )
        sender = new_sender(args, schedule, measurement)
        feeder, sink = _connect_sender(graph, args, schedule, sender, measurement.wanted)
        radios.append(sink)
        blocks.append(feeder)

    watch = _Watch(measurement, source, hears_itself=sender is not None)
    with Run(args, measurement) as session:

        def goes_on() -> bool:
            session.update()
            return watch.goes_on(session.say_once) and not any(
                block.error for block in blocks
            )

        if not measurement.is_complete():
            began = time.monotonic()
            radio.run(graph, radios, args.duration, goes_on)
            # radio.run() takes Ctrl-C as one more way to end.
            timed_out = (
                args.duration is not None and time.monotonic() >= began + args.duration
            )
            ended = measurement.is_complete() or watch.gave_up or radio.failure_of(radios)
            session.interrupted = not ended and not timed_out
        for block in blocks:
            if block.error:
                raise block.error
    if sender:
        _name_clipping(sender)
    if watch.gave_up and measurement.tally.frames_heard:
        complain("the frames stopped arriving; check the cable")
    status = session.report()
    return DATA_LOST if watch.gave_up or radio.failure_of(radios) else status
