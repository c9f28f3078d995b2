"""mrimci rx, from a radio"""

import argparse
import sys
import time
from typing import Any, Callable

from gnuradio import gr

from .. import _native
from .._messages import MessageSink
from . import flags, flowgraphs
from .console import cell, complain
from .radio import add_usrp, open_usrp, refuse_without_usrp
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


def configure(parser: argparse.ArgumentParser) -> None:
    add_usrp(parser).add_argument(
        "--log",
        metavar="CSV",
        default="",
        help="append the test frames' figures to this file",
    )


def check(args: argparse.Namespace) -> None:
    if args.log and args.output:
        raise ValueError("--log is for test frames; allowed: without -o")
    if args.swap_iq and args.usrp is not None:
        raise ValueError("--swap-iq is for captures; allowed: without --usrp")
    if (args.usrp is None) == (args.input is None):
        raise ValueError("give either the samples IN or --usrp ARGS")
    refuse_without_usrp(args)


def receive(args: argparse.Namespace, write: Callable[[Any], None]) -> dict[str, Any]:
    settings = flags.link_settings(args)
    flags.spare_scheme_files([settings.scheme], [args.output, args.log])
    receiver = _native.receiver(settings, **flags.receiver_options(args))
    radio = open_usrp(args, transmit=False)
    graph = gr.top_block()
    graph.connect(radio, receiver)
    if args.output:
        reception = Reception(settings, write)
        sink = MessageSink(lambda pdu: reception.add(flowgraphs.frame_of(pdu)))
        graph.msg_connect(receiver, "frames", sink, "in")
        flowgraphs.run(
            graph, args.duration, lambda: not reception.file.ended and not sink.error
        )
        sink.drain()
        if sink.error:
            raise sink.error
        totals = reception.finish(receiver.statistics())
    else:
        totals = _measure(args, graph, receiver, radio.get_samp_rate())
    if totals["overflows"]:
        complain(
            f"{totals['overflows']} overflows lost {totals['samples_lost']} samples;"
            " lower --rate or raise --threads"
        )
    if not totals["frames_ok"]:
        complain(
            "no good frame arrived; check the frequency, the rate, the gains and the link"
            " settings"
        )
    return {**totals, "rate": radio.get_samp_rate()}


def _measure(
    args: argparse.Namespace, graph: Any, receiver: Any, rate: float
) -> dict[str, Any]:
    monitor = _native.ber_monitor(rate, csv_path=args.log)
    graph.msg_connect(receiver, "frames", monitor, "frames")
    shown_at = time.monotonic()

    def show_progress() -> bool:
        nonlocal shown_at
        if time.monotonic() - shown_at >= 1:
            shown_at = time.monotonic()
            figures = {**monitor.window(), **receiver.statistics()}
            keys = (
                "ber",
                "fer",
                "snr_db",
                "frames_ok",
                "frames_bad",
                "frames_lost",
                "frames_other",
                "overflows",
            )
            print(
                "  ".join(f"{key}={cell(figures[key])}" for key in keys),
                file=sys.stderr,
                flush=True,
            )
        return True

    flowgraphs.run(graph, args.duration, show_progress)
    totals, figures = receiver.statistics(), monitor.total()
    spoilt = totals["frames_bad"] + totals["frames_lost"] + totals["frames_other"]
    counts = {key: int(figures[key]) for key in ("bits", "bit_errors")}
    return {
        **totals,
        **counts,
        **{key: figures[key] for key in _RATES},
        "complete": totals["frames_ok"] > 0 and not spoilt,
    }
