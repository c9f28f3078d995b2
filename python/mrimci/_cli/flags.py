# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that several commands share, and checked types for their values."""

import argparse
import math
import re
from typing import Any, Callable, Iterable, Sequence, Union

from .. import _native
from .._files import source
from .._files.other_settings import SETTING_NAMES
from .._files.output import Name, check_distinct

DEFAULT_RATE = source.DEFAULT_RATE

_POWERS = {"k": "e3", "M": "e6", "G": "e9"}


def real(low: float, high: float, whole: bool = False) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            value = float(re.sub(r"(?<=\d)[kMG]$", lambda x: _POWERS[x[0]], text))
        except ValueError:
            value = math.nan
        if not low <= value <= high or (whole and value % 1):
            kind = "whole numbers" if whole else "numbers"
            raise argparse.ArgumentTypeError(
                f"{text!r} is impossible; allowed: {kind} from {low:.10g} to {high:.10g}"
            )
        return int(value) if whole else value

    return parse


def integer(low: int, high: float) -> Callable[[str], Any]:
    return real(low, high, whole=True)


def levels(text: str) -> list[float]:
    """Values and ranges FIRST:STEP:LAST or FIRST:LAST, separated by commas."""
    values = []
    for piece in text.split(","):
        numbers = [real(-10_000, 10_000)(part) for part in piece.split(":")]
        step = numbers[1] if len(numbers) == 3 else 1
        steps = (numbers[-1] - numbers[0]) / step if step else -1
        if len(numbers) > 3 or not 0 <= steps < 10_000:
            raise argparse.ArgumentTypeError(
                f"{piece!r} is impossible; allowed: FIRST:STEP:LAST with up to 10000"
                " steps, such as 0:2:20"
            )
        if len(numbers) == 3 and 0 < steps < 1 - 1e-9:
            raise argparse.ArgumentTypeError(
                f"{piece!r} has a step longer than its range; allowed: FIRST:STEP:LAST,"
                " such as 0:2:20"
            )
        values += [round(numbers[0] + i * step, 9) for i in range(int(steps + 1e-9) + 1)]
    return values


def _carriers(text: str) -> list[int]:
    return [integer(-2048, 2047)(f"{value:g}") for value in levels(text)]


def channel_list(text: str) -> list[int]:
    channels = [integer(0, 63)(part) for part in text.split(",")]
    if len(channels) > 4 or len(set(channels)) < len(channels):
        raise argparse.ArgumentTypeError(
            f"{text!r} is impossible; allowed: 1 to 4 different channels, such as 0,1"
        )
    return channels


def add_link(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("link settings, the same at both ends")
    group.add_argument(
        "--scheme",
        metavar="S",
        help="an OFDM or a space-time scheme; default: mrim:n=4,k=2,M=4,W=2",
    )
    group.add_argument(
        "--code",
        metavar="C",
        help="none (default), or LDPC in one layer or two: olc:rate=R or tlc:rate=R",
    )
    group.add_argument(
        "--fft-len",
        metavar="N",
        type=integer(64, 4096),
        help="the FFT size; default: 128",
    )
    group.add_argument(
        "--cp-len",
        metavar="N",
        type=integer(4, 2048),
        help="the cyclic prefix; default: an eighth of the FFT",
    )
    group.add_argument(
        "--data-carriers",
        metavar="LIST",
        type=_carriers,
        action="extend",
        help="counted from DC, such as -24:-1,1:24",
    )
    group.add_argument(
        "--pilot-carriers",
        metavar="LIST",
        type=_carriers,
        action="extend",
        help="counted from DC, such as -21,-7,7,21",
    )
    group.add_argument(
        "--training",
        metavar="N",
        type=int,
        choices=(2, 4, 8, 16),
        help="payload symbols between training symbols: 2, 4, 8 or 16 (default)",
    )
    group.add_argument(
        "--streams",
        metavar="N",
        type=int,
        choices=(1, 2),
        help="spatial streams of an OFDM scheme: 1 (default) or 2",
    )


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    flagged = {key: getattr(args, key) for key in SETTING_NAMES}
    return {key: value for key, value in flagged.items() if value is not None}


def link_settings(args: argparse.Namespace) -> Any:
    return _native.link_settings(**given_settings(args))


def spare_scheme_files(specs: Iterable[str], targets: Iterable[Name]) -> None:
    read = [path for spec in specs for path in _native.files_of_scheme(spec)]
    check_distinct(read, targets)


def add_payload(parser: Any) -> None:
    parser.add_argument(
        "--payload",
        metavar="BYTES",
        type=integer(1, 65535),
        default=1000,
        help="per frame; default: 1000",
    )


def add_rate(parser: Any) -> None:
    parser.add_argument(
        "--rate",
        metavar="HZ",
        type=real(1, 1e10),
        help="the link's samples per second; default: 1.92e6",
    )


def add_emulation(parser: Any, snr: bool = True) -> None:
    parser.add_argument(
        "--emulate",
        metavar="CHANNEL",
        help="send through a channel of the simulator, such as awgn or taps:L=10",
    )
    if snr:
        parser.add_argument(
            "--snr",
            metavar="DB",
            type=real(-100, 300),
            help="adds noise, for this SNR per subcarrier; default: no noise",
        )


def _papr(text: str) -> Union[float, str]:
    return text if text in ("auto", "off") else real(4, 12)(text)


def add_shaping(parser: argparse.ArgumentParser, papr_default: str = "off") -> None:
    group = parser.add_argument_group("transmitted signal")
    group.add_argument(
        "--shaping",
        choices=("on", "off"),
        help="lowers the spectrum's skirts; default: on for a radio, else off",
    )
    group.add_argument(
        "--papr",
        metavar="DB",
        type=_papr,
        default=papr_default,
        help="lowers the peaks to this level above the mean, 4 to 12; auto picks it,"
        f" and raises the output to fit; or off; default: {papr_default}",
    )
    group.add_argument(
        "--oversample",
        metavar="N",
        type=integer(1, 64),
        default=1,
        help="the output's sample rate over the link's; default: 1",
    )


def shaping_options(args: argparse.Namespace, on_radio: bool) -> dict[str, Any]:
    """The keywords of a transmitter."""
    return {
        "shaping": on_radio if args.shaping is None else args.shaping == "on",
        "papr": None if args.papr == "off" else args.papr,
        "oversample": args.oversample,
    }


def add_format(parser: Any, choices: Sequence[str]) -> None:
    parser.add_argument(
        "--format",
        choices=choices,
        help="of the samples; default: as the file or its ending says, else cf32",
    )


def add_iterations(parser: Any) -> None:
    usual = _native.default_iterations
    parser.add_argument(
        "--iterations",
        metavar="N",
        type=integer(1, 1000),
        default=usual,
        help=f"of the LDPC decoder, at most; default: {usual}",
    )


def add_receiver(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("receiver")
    group.add_argument(
        "--detector",
        default="ml",
        metavar="D",
        help="ml (default), maxlog, llr or exhaustive",
    )
    add_iterations(group)
    group.add_argument(
        "--max-offset",
        metavar="SUBCARRIERS",
        type=real(0, 2048),
        default=4,
        help="carrier offset to search; default: 4",
    )
    group.add_argument(
        "--threads",
        metavar="N",
        type=integer(1, 64),
        default=1,
        help="that decode frames; default: 1",
    )


def receiver_options(args: argparse.Namespace) -> dict[str, Any]:
    return {
        key: getattr(args, key)
        for key in ("detector", "iterations", "max_offset", "threads")
    }
