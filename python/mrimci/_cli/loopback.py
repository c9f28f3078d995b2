# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci loopback"""

import argparse
from contextlib import ExitStack
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from .._files.transfer import Parts
from .._messages import MessageSink
from . import flags, flowgraphs, loopback_arq, loopback_channel
from .console import DATA_LOST, SUCCESS, complain
from .loopback_files import LoopbackFiles
from .reception import Reception, show_totals

_USUAL_TAPS = "1,0,0.3+0.2j,0,0,-0.2j"


def _taps(text: str) -> list[complex]:
    try:
        taps = np.array(
            [complex(part.replace("i", "j").replace(" ", "")) for part in text.split(",")]
        )
    except ValueError:
        taps = np.zeros(1)
    if not 0 < np.linalg.norm(taps) < np.inf or len(taps) > 4096:
        raise argparse.ArgumentTypeError(
            f"{text!r} is impossible; allowed: up to 4096 complex gains, such as"
            " 1,0,0.3-0.2j"
        )
    return list(taps / np.linalg.norm(taps))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", nargs="?", help="default: 1 MB of random bytes"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="keep what arrives")
    flags.add_payload(parser)
    group = parser.add_argument_group("channel")
    group.add_argument(
        "--snr",
        metavar="DB",
        type=flags.real(-100, 300),
        default=30,
        help="per subcarrier; default: 30",
    )
    group.add_argument(
        "--cfo",
        metavar="SUBCARRIERS",
        type=flags.real(-2048, 2048),
        default=0.3,
        help="carrier offset; default: 0.3",
    )
    group.add_argument(
        "--ppm",
        type=flags.real(-1000, 1000),
        default=0,
        help="by which the receiver's sample clock is fast; default: 0",
    )
    group.add_argument(
        "--taps",
        metavar="LIST",
        type=_taps,
        help=f"scaled to unit power; default: {_USUAL_TAPS}",
    )
    flags.add_emulation(group, snr=False)
    group.add_argument(
        "--channels",
        metavar="LIST",
        type=flags.channel_list,
        help="a number for each receive antenna, so 0,1 is two; default: as many as"
        " transmit ports",
    )
    group.add_argument(
        "--seed",
        metavar="N",
        type=flags.integer(1, 2**31 - 1),
        default=1,
        help="default: 1",
    )
    loopback_arq.configure(parser)
    flags.add_link(parser)
    flags.add_shaping(parser)
    flags.add_receiver(parser)


def run(args: argparse.Namespace) -> int:
    if args.emulate and args.taps:
        raise ValueError("--emulate and --taps both name the channel; give one of them")
    args.taps = args.taps or _taps("1" if args.emulate else _USUAL_TAPS)
    if loopback_arq.is_wanted(args):
        return loopback_arq.run(args)
    settings = flags.link_settings(args)
    if abs(args.cfo) > args.max_offset:
        complain(f"--cfo {args.cfo:g} is beyond the search; raise --max-offset")
    if args.channels and len(args.channels) == 1 and args.channels[0] > 1:
        complain(
            f"--channels {args.channels[0]} is one antenna, the one with that number;"
            " for two, give --channels 0,1"
        )
    with ExitStack() as stack:
        files = LoopbackFiles(args, [settings.scheme], stack)
        reception = Reception(settings, files)
        totals = _run_link(args, settings, files.parts(), reception)
    totals["identical"] = totals.pop("complete") and files.identical()
    if totals["frames_lost"] == totals["frames_sent"]:
        complain(
            "no frame was found; a header needs an --snr of about 0 dB, and --taps"
            " within the prefix"
        )
    show_totals(totals, args)
    return SUCCESS if totals["identical"] else DATA_LOST


def _run_link(
    args: argparse.Namespace,
    settings: Any,
    parts: Parts,
    reception: Reception,
) -> dict[str, Any]:
    source = flowgraphs.PartSource(parts)
    transmitter = _native.transmitter(
        settings, args.payload, **flags.shaping_options(args, on_radio=False)
    )
    channel = loopback_channel.LoopbackChannel(args, settings)
    receiver = _native.receiver(
        settings, **flags.receiver_options(args), antennas=channel.antennas
    )
    sink = MessageSink(lambda pdu: reception.add(flowgraphs.frame_of(pdu)))
    graph = gr.top_block()
    graph.connect(source, transmitter)
    channel.connect(graph, transmitter, receiver)
    graph.msg_connect(receiver, "frames", sink, "in")
    ended = flowgraphs.run(graph, goes_on=lambda: not sink.error)
    sink.drain()
    if error := source.error or sink.error:
        raise error
    if not ended:
        raise KeyboardInterrupt

    link = _native.describe_link(settings, args.payload)
    totals = reception.finish(receiver.statistics())
    frames = transmitter.statistics()["frames"]
    totals["frames_lost"] = frames - totals["frames_ok"] - totals["frames_bad"]
    for needless in "overflows", "samples_lost", "dropped", "verified":
        del totals[needless]
    return {
        "scheme": link["scheme"],
        "code": link["code"],
        "simd": _native.simd_target(),
        "ports": settings.ports,
        "antennas": channel.antennas,
        "frames_sent": frames,
        **totals,
    }
