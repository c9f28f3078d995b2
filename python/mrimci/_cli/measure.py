# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci measure"""

import argparse
import hashlib
import itertools
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable, Optional

from .. import _native
from .._files import sigmf
from .._files.output import check_distinct
from .._lab.experiments import channel_id
from .._lab.measure.measurement import Limits, Measurement
from .._lab.measure.recordings import recorded_in
from .._lab.measure.schedule import Schedule, Sweep
from .._lab.measure.sender import antennas_of, emulator_for
from .._lab.result_store import ResultStore, open_results
from . import curve_output, flags, measure_radio, radio, rx_capture
from .measure_run import Run, new_sender, signal_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="CAPTURE",
        nargs="?",
        help="a recording of a sweep, to score in place of a radio",
    )
    # Here --scheme and --code may be repeated.
    parser.conflict_handler = "resolve"
    flags.add_link(parser)
    what = parser.add_argument_group(
        "curves, the same at both ends; repeat a flag marked + to get every combination"
    )
    what.add_argument(
        "--scheme", metavar="S", action="append", help="+ default: mrim:n=4,k=2,M=4,W=2"
    )
    what.add_argument("--code", metavar="C", action="append", help="+ default: none")
    flags.add_emulation(what, snr=False)
    what.add_argument(
        "--snr",
        metavar="DB",
        type=flags.levels,
        action="extend",
        help="the emulated SNRs per subcarrier, such as 0:4:24",
    )
    what.add_argument(
        "--tx-gain",
        metavar="DB",
        type=flags.levels,
        action="extend",
        help="the transmit gains to sweep, such as 20:5:50; with --snr, the one to use;"
        " default: --gain",
    )
    what.add_argument(
        "--payload",
        metavar="BYTES",
        type=flags.integer(1, 65535),
        default=500,
        help="per frame; default: 500",
    )

    how = parser.add_argument_group("run")
    how.add_argument(
        "--role",
        choices=("tx", "rx"),
        help="be one end only; default: both, on one radio",
    )
    curve_output.add_limits(how)
    parser.set_defaults(max_bits=None)
    how.add_argument(
        "--seed",
        metavar="N",
        type=flags.integer(0, 2**53),
        help="of the emulator; default: 1, or a random one with --role tx",
    )
    curve_output.add_files(how)
    how.add_argument("--record", metavar="SIGMF", help="also keep the received samples")
    how.add_argument(
        "--backoff",
        metavar="DB",
        type=flags.real(0, 100),
        default=_native.default_backoff_db,
        help=f"the mean power below full scale; default: {_native.default_backoff_db:g}",
    )
    radio.add_radio(parser)
    flags.add_shaping(parser)
    flags.add_receiver(parser)
    rx_capture.configure(parser)


def _check(args: argparse.Namespace) -> None:
    on_radio = radio.given(args)
    radio.refuse_without_radio(args)
    rx_capture.check(args)
    if args.input is not None and (on_radio or args.role or args.record):
        raise ValueError(
            "a capture is only scored; allowed: no radio, --role or --record"
        )
    if args.input is None and not on_radio and (args.role or args.tx_gain):
        flag = "--role" if args.role else "--tx-gain"
        raise ValueError(f"{flag} has no meaning without --usrp or --soapy")
    if args.input is None and args.swap_iq:
        raise ValueError("--swap-iq is for captures")
    curve_output.check_files(args, [])
    if args.record:
        recorded = sigmf.paths_of(args.record, "sigmf")
        others = {path.resolve() for path in (args.output, args.csv, args.mat) if path}
        if others & {Path(name).resolve() for name in recorded}:
            raise ValueError(f"{args.record} also takes results; allowed: another file")
        flags.spare_scheme_files(args.scheme or [], recorded)


def _sweep(args: argparse.Namespace, rate: float) -> Sweep:
    if not args.snr and not args.tx_gain:
        raise ValueError("give the levels, as --snr 0:4:24 or as --tx-gain 20:5:50")
    if args.snr and len(set(args.tx_gain or [])) > 1:
        raise ValueError("sweep either --snr or --tx-gain; allowed with --snr: one gain")
    for level in args.snr or []:
        if not -60 <= level <= 150:
            raise ValueError(f"an SNR of {level:g} dB is impossible; allowed: -60 to 150")
    links = (
        _native.link_settings(
            **{**flags.given_settings(args), "scheme": scheme, "code": code}
        )
        for scheme, code in itertools.product(
            args.scheme or ["mrim"], args.code or ["none"]
        )
    )
    sweep = Sweep(
        list({_native.settings_id(link): link for link in links}.values()),
        "snr_db" if args.snr else "tx_gain",
        sorted(set(args.snr or args.tx_gain)),
        args.emulate or ("awgn" if args.snr else None),
        args.payload,
        rate,
    )
    if not (emulator := emulator_for(sweep)):
        return sweep
    if not emulator.file:
        return replace(sweep, channel=emulator.name)
    written = [args.output, args.csv, args.mat, args.record]
    check_distinct([Path(emulator.file).expanduser()], written)
    return replace(sweep, channel=emulator.name, channel_id=channel_id(emulator.file))


def _link_text(args: argparse.Namespace, sweep: Sweep) -> str:
    """The settings, besides scheme and code, that change a curve."""
    link = sweep.links[0]
    values = {
        "fft": link.fft_len,
        "cp": link.cp_len,
        "bytes": sweep.payload,
        "training": link.training,
        "streams": link.streams,
        "data": " ".join(map(str, link.data_carriers)),
        "pilots": " ".join(map(str, link.pilot_carriers)),
        "channels": " ".join(map(str, args.channels or [])),
        # Only the sender knows these.
        **(signal_of(args) if args.input is None and args.role is None else {}),
    }
    return ",".join(
        f"{key}={value}" for key, value in values.items() if value not in ("", None)
    )


def _measurer(
    args: argparse.Namespace, schedule: Schedule, usual: Limits = Limits()
) -> Callable[[dict[str, Any], int], Measurement]:
    """It takes the keys that describe the radio, and the number of antennas."""
    store = ResultStore(open_results(args.output, args.seed), args.output)
    limits = Limits(args.errors or usual.errors, args.max_bits or usual.max_bits)
    link = _link_text(args, schedule.sweep)
    return lambda setup, antennas: Measurement(
        schedule,
        store,
        limits,
        {"link": link, **setup},
        antennas,
        **flags.receiver_options(args),
    )


def run(args: argparse.Namespace) -> int:
    _check(args)
    if args.input is not None:
        return _from_capture(args)
    schedule = Schedule(_sweep(args, radio.rate_of(args)))
    antennas = antennas_of(schedule.sweep)
    if args.role == "tx":
        return measure_radio.send(args, schedule)
    measurer = _measurer(args, schedule)
    if radio.given(args):
        return measure_radio.measure(args, schedule, antennas, measurer)

    measurement = measurer({}, antennas)
    sender = new_sender(args, schedule, measurement)
    with Run(args, measurement) as session:
        for visit in sender.visits(measurement.wanted):
            for piece in itertools.chain([sender.pause()], sender.pieces(visit)):
                session.score(piece)
    return session.report()


def _from_capture(args: argparse.Namespace) -> int:
    if args.input.endswith(".json") and not args.format:
        raise ValueError(
            f"{args.input} is no capture; for a result file, give -o {args.input}"
        )
    written = [args.output, args.csv, args.mat]
    check_distinct([args.input], written)
    first = {"scheme": (args.scheme or [None])[0], "code": (args.code or [None])[0]}
    with rx_capture.opened(argparse.Namespace(**{**vars(args), **first})) as source:
        check_distinct(source.capture.other_files, written)
        recorded = recorded_in(source.capture.fields, args.input)
        if recorded and not (args.snr or args.tx_gain):
            if flags.given_settings(args) or args.emulate:
                raise ValueError(
                    f"{args.input} says what was sent; allowed: no link settings, or all"
                    " the flags of the sweep with its levels"
                )
            sweep = recorded.sweep
        elif not (args.snr or args.tx_gain):
            raise ValueError(
                f"{args.input} does not say what was swept; give the flags of that sweep."
                " For plain test frames, use mrimci rx"
            )
        else:
            sweep = _sweep(args, source.rate)
        chunks = (values for _, values in source.chunks())
        start = next(chunks)
        digest = hashlib.sha256(start[:, :4096].tobytes()).hexdigest()[:8]
        setup: dict[str, Optional[Any]] = {
            "device": source.capture.fields.get("core:hw", "unknown"),
            "capture": f"{Path(args.input).name} {digest}",
        }
        if recorded:
            setup = {**recorded.setup, "capture": setup["capture"]}
        measurer = _measurer(
            args, Schedule(sweep), recorded.limits if recorded else Limits()
        )
        measurement = measurer(setup, source.antennas)
        with Run(args, measurement) as session:
            for values in itertools.chain([start], chunks):
                session.score(values)
                if measurement.is_complete():
                    break
    return session.report()
