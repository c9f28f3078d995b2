"""Opens a USRP, and says what it did not set as asked."""

import argparse
import os
from typing import Any

from .console import complain
from .flags import add_rate, real


def refuse_without_usrp(args: argparse.Namespace) -> None:
    for key in "freq gain antenna lo_offset duration log frames continuous".split():
        if args.usrp is None and getattr(args, key, None):
            raise ValueError(f"--{key.replace('_', '-')} has no meaning without --usrp")


def add_usrp(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("USRP")
    group.add_argument(
        "--usrp", metavar="ARGS", help="UHD device arguments, such as type=b200"
    )
    group.add_argument(
        "--freq", metavar="HZ", type=real(0, 1e12), help="centre frequency"
    )
    add_rate(group)
    group.add_argument(
        "--gain", metavar="DB", type=real(-100, 200), default=0, help="default: 0"
    )
    group.add_argument("--antenna", metavar="NAME", help="default: the device's")
    group.add_argument(
        "--lo-offset",
        metavar="HZ",
        type=real(-1e9, 1e9),
        help="default: the sample rate, up to 10e6",
    )
    group.add_argument(
        "--duration",
        metavar="SECONDS",
        type=real(0, 1e9),
        help="default: until done, or Ctrl-C",
    )
    return group


def open_usrp(args: argparse.Namespace, transmit: bool, length_tag: str = "") -> Any:
    if args.freq is None:
        raise ValueError("--usrp needs --freq")
    # This command reports overflows and changed settings itself.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "error")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        from gnuradio import uhd
    except ImportError as error:
        raise ValueError(
            f"GNU Radio's UHD module is missing ({error}); try: mrimci doctor"
        ) from None

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    try:
        radio = (
            uhd.usrp_sink(args.usrp, stream, length_tag)
            if transmit
            else uhd.usrp_source(args.usrp, stream)
        )
    except (RuntimeError, LookupError, ValueError) as error:
        reason = " ".join(str(error).split())
        if "No devices found" in reason:
            reason = "none was found. Check its cable and power, and run uhd_find_devices"
        raise ValueError(f"cannot open the USRP {args.usrp!r}: {reason}") from None

    if args.antenna and args.antenna not in radio.get_antennas():
        raise ValueError(
            f"antenna {args.antenna!r} is unknown; allowed:"
            f" {', '.join(radio.get_antennas())}"
        )
    if args.antenna:
        radio.set_antenna(args.antenna)
    radio.set_samp_rate(args.rate)
    lo_offset = min(args.rate, 10e6) if args.lo_offset is None else args.lo_offset
    radio.set_center_freq(uhd.tune_request(args.freq, lo_offset))
    radio.set_gain(args.gain)
    for name, wanted, actual, tolerance in [
        ("sample rate", args.rate, radio.get_samp_rate(), 1e-6 * args.rate),
        ("frequency", args.freq, radio.get_center_freq(), 100),
        ("gain", args.gain, radio.get_gain(), 1),
    ]:
        if abs(actual - wanted) > tolerance:
            complain(f"the device changed the {name} from {wanted:.10g} to {actual:.10g}")
    return radio
