# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that name a radio, and a way to run a flowgraph that has one."""

import argparse
import math
import os
from typing import Any, Callable, Optional, Sequence, Union

from .._radio import radio_sink, radio_source
from .._radio.device import TROUBLES, troubles_in
from . import flags, flowgraphs
from .console import complain
from .flags import real

_NAMES = {
    "antenna": "default: the device's",
    "subdev": "which front ends are the channels, such as 'A:A A:B'",
    "stream_args": "for the driver's stream, such as spp=1000",
    "clock_source": "such as external or gpsdo",
    "time_source": "such as external or gpsdo",
}
_OPTIONS = *_NAMES, "channels", "lo_offset", "bandwidth", "wire_format", "device_rate"
_RADIO_ONLY = *_OPTIONS, *"freq gain duration log continuous lead_in".split()


def given(args: argparse.Namespace) -> bool:
    return args.usrp is not None or args.soapy is not None


def refuse_without_radio(args: argparse.Namespace) -> None:
    for key in _RADIO_ONLY:
        # Captures have channels too.
        if not given(args) and key != "channels" and getattr(args, key, None):
            raise ValueError(
                f"--{key.replace('_', '-')} has no meaning without --usrp or --soapy"
            )


def gain_or_auto(text: str) -> Union[float, str]:
    return text if text == "auto" else real(-100, 200)(text)


def add_device(group: Any) -> None:
    """The flags that say which device, and how it is wired."""
    which = group.add_mutually_exclusive_group()
    which.add_argument(
        "--usrp", metavar="ARGS", help="UHD device arguments, such as type=b200"
    )
    which.add_argument(
        "--soapy", metavar="ARGS", help="SoapySDR arguments, such as driver=hackrf"
    )
    group.add_argument(
        "--channels",
        metavar="LIST",
        type=flags.channel_list,
        help="a number for each antenna, such as 0,1; default: as many as the link"
        " needs, or all that a capture states",
    )
    for key, summary in _NAMES.items():
        group.add_argument("--" + key.replace("_", "-"), metavar="TEXT", help=summary)
    group.add_argument(
        "--wire-format",
        choices=("sc16", "sc12", "sc8"),
        help="between a USRP and the computer; default: sc16",
    )
    group.add_argument(
        "--bandwidth", metavar="HZ", type=real(1, 1e10), help="of the analog filter"
    )
    group.add_argument(
        "--device-rate",
        metavar="HZ",
        type=real(1, 1e10),
        help="the lowest sample rate at which to run the device; default: 8e6 for a"
        " HackRF, else the link's",
    )
    group.add_argument(
        "--lo-offset",
        metavar="HZ",
        type=real(-1e9, 1e9),
        help="default: off the band if a USRP has room for that, else 0",
    )


def add_radio(parser: argparse.ArgumentParser, auto_gain: bool = False) -> Any:
    group = parser.add_argument_group("radio")
    add_device(group)
    group.add_argument(
        "--freq", metavar="HZ", type=real(0, 1e12), help="centre frequency"
    )
    flags.add_rate(group)
    group.add_argument(
        "--gain",
        metavar="DB",
        type=gain_or_auto if auto_gain else real(-100, 200),
        default=0,
        help="or auto; default: 0" if auto_gain else "default: 0",
    )
    group.add_argument(
        "--duration",
        metavar="SECONDS",
        type=real(0, 1e9),
        help="default: until done, or Ctrl-C",
    )
    return group


def rate_of(args: argparse.Namespace) -> float:
    return args.rate or flags.DEFAULT_RATE


def open_sink(args: argparse.Namespace, **changed: Any) -> Any:
    """Keywords, such as freq, gain or channels, go before the flags."""
    oversample = getattr(args, "oversample", None) or 1
    rates = {"samp_rate": oversample * rate_of(args), "oversample": oversample}
    return radio_sink(**_arguments(args, {**rates, **changed}))


def open_source(args: argparse.Namespace, **changed: Any) -> Any:
    return radio_source(**_arguments(args, changed))


def _arguments(args: argparse.Namespace, changed: dict[str, Any]) -> dict[str, Any]:
    flagged = {key: getattr(args, key, None) for key in (*_OPTIONS, "freq", "gain")}
    values = {
        key: value
        for key, value in (*flagged.items(), *changed.items())
        if value is not None
    }
    if "freq" not in values:
        raise ValueError(f"--{'soapy' if args.usrp is None else 'usrp'} needs --freq")
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("SOAPY_SDR_LOG_LEVEL", "WARNING")
    # The commands count overflows and underruns, for which UHD prints bare letters.
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    return {
        "device": args.soapy if args.usrp is None else args.usrp,
        "driver": "soapy" if args.usrp is None else "uhd",
        "samp_rate": rate_of(args),
        "warn": complain,
        **values,
    }


def input_level(peak_db: float, clipped_share: float) -> dict[str, Any]:
    """For a line of progress. Both are None if no samples came."""
    heard = peak_db > -math.inf
    return {
        "level_db": round(peak_db, 1) if heard else None,
        "clipped": f"{100 * clipped_share:.2g}%" if heard else None,
    }


def failure_of(radios: Sequence[Any]) -> str:
    return next(filter(None, (radio.failure() for radio in radios)), "")


def run(
    graph: Any,
    radios: Sequence[Any],
    duration: Optional[float] = None,
    goes_on: Callable[[], bool] = lambda: True,
    wind_down: Optional[Callable[[], None]] = None,
) -> bool:
    """Returns whether the flowgraph ended by itself, and with its radios working.

    A radio that fails to start raises ValueError. One that fails later is named in one
    message, and failure_of() tells the caller.
    """
    ended = flowgraphs.run(
        graph, duration, lambda: not failure_of(radios) and goes_on(), wind_down
    )
    failure = failure_of(radios)
    if "failed to start" in failure:
        raise ValueError(failure)
    if failure:
        complain(failure)
    return ended and not failure


def counters(statistics: dict[str, float], *keys: str) -> dict[str, Optional[int]]:
    """None stands for a counter that the radio's driver cannot supply."""
    return {
        key: None if math.isnan(statistics[key]) else int(statistics[key]) for key in keys
    }


def complain_of_troubles(counts: dict[str, Any]) -> None:
    for key, count in troubles_in(counts).items():
        complain(f"{count:.0f} {TROUBLES[key]}")
