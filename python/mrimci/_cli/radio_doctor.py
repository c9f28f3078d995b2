# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci doctor --usrp: runs the cable test, and words its findings and its report."""

import argparse
import json
import os
import platform
from typing import Any, Iterator

from .. import _native
from .._files.output import Output
from .._radio.cable_test import CODE, CableTest, Fault, Trial
from .console import key_values, note

# The fields of the doctor's Finding.
Words = tuple[str, ...]


def _show(trial: Trial) -> None:
    keys = "rate tx_gain rx_gain level_db snr_db fer ber_raw underruns overflows".split()
    note(key_values({key: trial[key] for key in keys}))


def _quality(trial: Trial) -> str:
    ber = f"{trial['ber']:.1e}" if trial["ber"] else f"under {trial['ber_high']:.1e}"
    return (
        f"SNR {trial['snr_db']:.1f} dB; BER {ber} with {CODE}, and"
        f" {trial['ber_raw']:.1e} before decoding"
    )


def _findings(test: CableTest, args: argparse.Namespace) -> Iterator[Words]:
    try:
        gains = test.find_gains(args.max_gain)
        yield "gains", "ok", (
            f"transmit {gains['tx_gain']:g} dB and receive {gains['rx_gain']:g} dB give"
            f" {gains['level_db']:.0f} dBFS and an SNR of {gains['snr_db']:.1f} dB"
        )
        held = test.find_rate(gains, args.max_rate)
    except Fault as fault:
        yield "radio", "problem", *fault.args
        return
    except ValueError as error:
        yield "radio", "problem", str(error), "check the arguments of --usrp"
        return
    if not held:
        fix = "stop other programs, and use USB 3 or a network port of its own"
        yield "rate", "problem", f"none holds: {test.rate_limit}", fix
        return
    above = f"; above it: {test.rate_limit}" if test.rate_limit else ""
    yield "rate", "ok", f"{held['rate'] / 1e6:g} Msample/s holds both ways at once{above}"
    yield "link", "ok", _quality(held)


def examine(args: argparse.Namespace, earlier: list[dict[str, str]]) -> list[Words]:
    """The report also holds the earlier findings, about the installation."""
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    test = CableTest(args.usrp, args.freq, _show)
    with Output(args.report) as output:
        found = list(_findings(test, args))
        fields = "check", "status", "detail", "fix"
        report: dict[str, Any] = {
            "version": _native.version,
            "system": platform.platform(),
            "processors": os.cpu_count(),
            "simd": _native.simd_target(),
            "device_arguments": args.usrp,
            "device": test.device_info,
            "freq": args.freq,
            "findings": earlier + [dict(zip(fields, (*words, ""))) for words in found],
            "warnings": test.warnings,
            "gain_trials": test.gain_trials,
            "rate_trials": test.rate_trials,
        }
        # JSON has no NaN.
        plain = json.loads(json.dumps(report), parse_constant=lambda _: None)
        output.write(json.dumps(plain, indent=2).encode() + b"\n")
    return [*found, ("report", "ok", f"written to {args.report}")]
