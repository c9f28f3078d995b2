# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci tunnel"""

import argparse
import math
import time
from typing import Any

from gnuradio import gr

from .. import _native
from .._two_way.interface import is_up, tun_interface
from .._two_way.status import Rates, advice
from . import flags, ladder_flags, radio
from .console import DATA_LOST, SUCCESS, complain, key_values, note, show

_MEASURES = "snr_db", "peer_snr_db", "round_trip", "backlog"


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("station")
    for name, summary in [
        ("--address", "this station's number, 0 to 255"),
        ("--peer", "the other station's number"),
    ]:
        group.add_argument(
            name, metavar="N", type=flags.integer(0, 255), required=True, help=summary
        )
    group.add_argument(
        "--max-delay",
        metavar="SECONDS",
        type=flags.real(0.001, 1e6),
        default=_native.default_max_delay,
        help="that a packet may wait for its turn; default: %(default)s",
    )
    group.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=flags.real(0.001, 1e6),
        default=_native.default_timeout,
        help="after which a packet is no longer repeated; default: %(default)s",
    )
    ladder_flags.add_rungs(group)

    group = parser.add_argument_group("network interface")
    group.add_argument(
        "--interface", metavar="NAME", default="mrimci0", help="default: %(default)s"
    )
    group.add_argument(
        "--ip",
        metavar="ADDRESS/BITS",
        help="such as 10.73.0.1/24; default: leave the interface as it is",
    )
    group.add_argument(
        "--mtu",
        metavar="BYTES",
        type=flags.integer(68, 65535),
        default=1500,
        help="default: %(default)s",
    )
    _add_radio(parser.add_argument_group("radio, which must be full duplex"))
    flags.add_shaping(parser, papr_default="auto")
    flags.add_link(parser)
    flags.add_receiver(parser)


def _add_radio(group: Any) -> None:
    radio.add_device(group)
    group.add_argument(
        "--rx-device",
        metavar="ARGS",
        help="a second USRP, or with --soapy any second SoapySDR device, to receive;"
        " default: one does both",
    )
    for way, verb in ("tx", "sends"), ("rx", "listens"):
        group.add_argument(
            f"--{way}-freq",
            metavar="HZ",
            type=flags.real(0, 1e12),
            required=True,
            help=f"on which this station {verb}",
        )
    group.add_argument(
        "--tx-gain",
        metavar="DB",
        type=flags.real(-100, 200),
        default=0,
        help="default: 0",
    )
    group.add_argument(
        "--rx-gain",
        metavar="DB",
        type=radio.gain_or_auto,
        default=0,
        help="or auto; default: 0",
    )
    group.add_argument(
        "--rx-antenna", metavar="NAME", help="default: the device's; --antenna sends"
    )
    group.add_argument(
        "--rx-stream-args",
        metavar="TEXT",
        help="for the receiving driver's stream; default: --stream-args",
    )
    flags.add_rate(group)
    group.add_argument(
        "--backoff",
        metavar="DB",
        type=flags.real(0, 100),
        default=_native.default_backoff_db,
        help="of the mean power below full scale; default: %(default)s",
    )
    group.add_argument(
        "--continuous",
        action="store_true",
        help="one endless stream, not a burst per frame",
    )
    group.add_argument(
        "--duration",
        metavar="SECONDS",
        type=flags.real(0, 1e9),
        help="default: until Ctrl-C",
    )


def _check(args: argparse.Namespace) -> None:
    if not radio.given(args):
        raise ValueError("give the radio, as --usrp ARGS or --soapy ARGS")
    if len(args.channels or ()) > 1:
        raise ValueError(
            "a station has one antenna each way; allowed: one number in --channels"
        )
    if abs(args.tx_freq - args.rx_freq) < radio.rate_of(args):
        raise ValueError(
            "--tx-freq and --rx-freq overlap, so this station would drown its peer;"
            f" allowed: at least {radio.rate_of(args):.10g} Hz apart"
        )


class _Progress:
    """One line a second on standard error, and advice when the link is down."""

    def __init__(self, station: Any, ladder: list[Any], source: Any) -> None:
        self._source = source
        self._peak_db, self._clipped = -math.inf, 0.0
        self._station, self._rungs = station, _native.describe_ladder(ladder)
        self._began = time.monotonic()
        self._due = self._began + 1
        self._rates = Rates(seconds=0.5)
        self._rates.add(self._began, station.statistics())

    def __call__(self) -> bool:
        now, device = time.monotonic(), self._source.statistics()
        # NaN, for no samples, never wins.
        self._peak_db = max(self._peak_db, device["peak_db"])
        self._clipped = max(self._clipped, device["clipped_share"])
        if now >= self._due:
            self._due = now + 1
            stats = self._station.statistics()
            self._rates.add(now, stats)
            level = key_values(radio.input_level(self._peak_db, self._clipped), " ")
            self._peak_db, self._clipped = -math.inf, 0.0
            note(f"t={now - self._began:.0f} {level} {self._line(stats)}")
        return True

    def _line(self, stats: dict[str, float]) -> str:
        if not stats["connected"]:
            return f"no link: {advice(self._rates)}"
        rung = self._rungs[int(stats["rung"])]
        fields = {
            "scheme": rung["scheme"],
            "code": rung["code"],
            "snr_db": round(stats["snr_db"], 1),
            "peer_snr_db": round(stats["peer_snr_db"], 1),
            "sent_kbps": round(self._rates.goodput("bytes_confirmed") / 1e3),
            "received_kbps": round(self._rates.goodput("bytes_delivered") / 1e3),
            "repeats": int(stats["repeats"]),
            "given_up": int(stats["packets_given_up"]),
        }
        return key_values(fields, " ") + (
            f"; {advice(self._rates)}" if self._rates.grew("frames_other") else ""
        )


def run(args: argparse.Namespace) -> int:
    _check(args)
    ladder = ladder_flags.ladder(args)
    station = _native.two_way_station(
        args.address,
        args.peer,
        radio.rate_of(args),
        ladder,
        args.max_delay,
        args.timeout,
        args.continuous,
        args.backoff,
        **flags.receiver_options(args),
        **flags.shaping_options(args, on_radio=True),
    )
    interface = tun_interface(args.interface, args.ip, args.mtu)
    sink = radio.open_sink(args, freq=args.tx_freq, gain=args.tx_gain)
    if not sink.driver.full_duplex and args.rx_device is None:
        raise ValueError(
            f"{sink.title} cannot receive while it sends; give another as --rx-device"
        )
    listening = argparse.Namespace(**{**vars(args), "antenna": args.rx_antenna})
    source = radio.open_source(
        listening,
        freq=args.rx_freq,
        gain=args.rx_gain,
        device=args.rx_device,
        stream_args=args.rx_stream_args,
    )
    if not is_up(args.interface):
        complain(f"{args.interface} is down, so it carries nothing yet; give --ip")
    graph = gr.top_block()
    graph.connect(source, station, sink)
    graph.msg_connect(interface, "pdus", station, "send")
    graph.msg_connect(station, "received", interface, "pdus")
    graph.msg_connect(station, "receiver_stats", source, "stats")
    radio.run(graph, [source, sink], args.duration, _Progress(station, ladder, source))

    totals: dict[str, Any] = {
        key: value if key in _MEASURES or math.isnan(value) else int(value)
        for key, value in station.statistics().items()
    }
    troubles = {**source.statistics(), **sink.statistics()}
    radio.complain_of_troubles(troubles)
    totals.update(radio.counters(troubles, "overflows", "underruns", "samples_clipped"))
    show(totals, args.json)
    # IP allows for packets that are given up, so those alone are no failure.
    worked = totals["connections"] and not radio.failure_of([source, sink])
    return SUCCESS if worked else DATA_LOST
