"""mrimci tx, to a radio"""

import argparse
from typing import Any, Iterator, Optional

from gnuradio import gr

from .. import _native
from .._messages import MessageSink, is_underrun
from . import flags, flowgraphs
from .console import complain
from .radio import add_usrp, open_usrp, refuse_without_usrp


def configure(parser: argparse.ArgumentParser) -> None:
    usrp = add_usrp(parser)
    usrp.add_argument(
        "--frames",
        metavar="N",
        type=flags.integer(1, 1e15),
        default=0,
        help="test frames to send; default: no end",
    )
    usrp.add_argument(
        "--continuous",
        action="store_true",
        help="one endless stream, not a burst per frame",
    )


def check(args: argparse.Namespace) -> None:
    if (args.usrp is None) == (args.output is None):
        raise ValueError("give either -o OUT or --usrp ARGS")
    refuse_without_usrp(args)
    if args.output and not args.file:
        raise ValueError("give the FILE to send")
    if args.file and args.frames:
        raise ValueError("--frames counts test frames; allowed: without a FILE")


def send(
    args: argparse.Namespace, settings: Any, parts: Optional[Iterator[tuple[bytes, str]]]
) -> dict[str, Any]:
    transmitter = _native.transmitter(
        settings, args.payload, args.gap, args.continuous, args.backoff
    )
    radio = open_usrp(
        args, transmit=True, length_tag="" if args.continuous else "packet_len"
    )
    source = (
        flowgraphs.PartSource(parts)
        if parts
        else _native.test_frame_source(args.payload, args.frames)
    )
    events: dict[str, Any] = {"underruns": 0}

    def count_underruns(message: Any) -> None:
        events["underruns"] += is_underrun(message)

    listener = MessageSink(count_underruns)
    graph = gr.top_block()
    graph.connect(source, transmitter, radio)
    graph.msg_connect(radio, "async_msgs", listener, "in")
    ended = flowgraphs.run(graph, args.duration)
    listener.drain()
    if parts:
        if source.error:
            raise source.error
        events["complete"] = ended
    if events["underruns"]:
        complain(
            f"{events['underruns']} underruns: samples reached the USRP too late; lower"
            " --rate"
        )
    return {**transmitter.statistics(), **events, "rate": radio.get_samp_rate()}
