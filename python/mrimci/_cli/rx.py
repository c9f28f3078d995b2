"""mrimci rx"""

import argparse
import sys
import time
from contextlib import ExitStack
from typing import Any, Callable

from gnuradio import gr

from .. import _native
from .._files import diagnosis, samples, sigmf
from .._files.output import Output, check_distinct, open_input
from .._messages import MessageSink
from . import flags, flowgraphs
from .console import DATA_LOST, INTERRUPTED, SUCCESS, cell, complain
from .radio import open_usrp
from .reception import Reception, show_totals

Writer = Callable[[Any], None]

_CHUNK_BYTES = 1 << 20
_DIAGNOSED_BYTES = 1 << 23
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
    parser.add_argument(
        "input", metavar="IN", nargs="?", help="the samples; - for standard input"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="- for standard output; without it, a USRP measures test frames",
    )
    flags.add_format(parser)
    parser.add_argument(
        "--swap-iq", action="store_true", help="for a capture whose I and Q are swapped"
    )
    flags.add_link(parser)
    flags.add_receiver(parser)
    flags.add_usrp(parser).add_argument(
        "--log",
        metavar="CSV",
        default="",
        help="append the test frames' figures to this file",
    )


def run(args: argparse.Namespace) -> int:
    if args.log and args.output:
        raise ValueError("--log is for test frames; allowed: without -o")
    if args.swap_iq and args.usrp is not None:
        raise ValueError("--swap-iq is for captures; allowed: without --usrp")
    if (args.usrp is None) == (args.input is None):
        raise ValueError("give either the samples IN or --usrp ARGS")
    flags.refuse_without_usrp(args)
    with ExitStack() as stack:
        write = (
            stack.enter_context(Output(args.output)).write
            if args.output
            else lambda _: None
        )
        totals = (
            _from_usrp(args, write)
            if args.input is None
            else _from_file(args, write, stack)
        )
    interrupted = totals.pop("interrupted", False)
    show_totals(totals, args)
    if interrupted:
        return INTERRUPTED
    if args.input and not args.output and totals["frames_ok"]:
        complain("the data was only checked; give -o FILE to keep it")
    return SUCCESS if totals["complete"] else DATA_LOST


def _from_file(
    args: argparse.Namespace, write: Writer, stack: ExitStack
) -> dict[str, Any]:
    sample_format, stored = samples.format_of(args.input, args.format), None
    check_distinct(sigmf.paths_of(args.input, sample_format), [args.output])
    if sample_format == "sigmf":
        file, sample_format, stored = stack.enter_context(sigmf.reading(args.input))
    else:
        file = stack.enter_context(open_input(args.input))
    settings = flags.link_settings(args, stored)
    flags.spare_scheme_files([settings.scheme], [args.output])
    receiver = _native.link_receiver(settings, **flags.receiver_options(args))
    reception = Reception(settings, write)
    reading = samples.Reading(sample_format, args.swap_iq)

    head = rest = b""
    interrupted = False
    try:
        while chunk := file.read1(_CHUNK_BYTES):
            head += chunk[: _DIAGNOSED_BYTES - len(head)]
            data = rest + chunk
            values = reading.decode(data)
            rest = data[len(values) * samples.SAMPLE_BYTES[sample_format] :]
            for frame in receiver.push(values):
                reception.add(frame)
    except KeyboardInterrupt:
        complain("interrupted")
        interrupted = True
    for frame in receiver.flush():
        reception.add(frame)

    counts = receiver.statistics()
    if interrupted:
        return {**reception.finish(counts), "interrupted": True}
    if not head:
        raise ValueError(f"{args.input} is empty")
    if not counts["frames_ok"]:
        if cause := diagnosis.misreading(head, reading, settings, args.max_offset):
            raise ValueError(f"no good frame in {args.input}: {cause}")
        if not counts["frames_bad"] + counts["frames_other"]:
            cause = diagnosis.absence(reading.decode(head), settings)
            complain(f"no frame in {args.input}: {cause}")
    if rest:
        complain(f"{args.input} is truncated: it ends inside a {sample_format} sample")
    return reception.finish(counts)


def _from_usrp(args: argparse.Namespace, write: Writer) -> dict[str, Any]:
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
