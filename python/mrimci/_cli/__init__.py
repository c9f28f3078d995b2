# SPDX-License-Identifier: GPL-3.0-or-later
"""The command line. Each command is a module with configure() and run()."""

import argparse
import importlib
import os
import re
import signal
import sys

from .. import _native
from .console import BAD_USAGE, INTERRUPTED, complain

_COMMANDS = {
    "tx": "send a file or test frames, to IQ samples or a radio",
    "rx": "receive a file or measure the BER, from IQ samples or a radio",
    "loopback": "send a file through GNU Radio's channel model and back",
    "tunnel": "carry IP between two stations, through a TUN interface and a radio",
    "info": "describe a scheme, a code and their frames",
    "ber": "simulate error-rate curves",
    "measure": "measure error-rate curves through a radio",
    "plot": "draw error-rate curves from result or CSV files",
    "spectrum": "show a capture's spectrum, ACLR, PAPR and EVM",
    "reproduce": "redraw the papers' figures and check their claims",
    "design": "search for better MRIM constellations",
    "bench": "measure this machine's speed, and what the link withstands",
    "doctor": "find what is wrong with an installation, or test a cabled USRP",
}


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mrimci",
        description="Index-modulation OFDM for GNU Radio.",
        epilog=(
            "Exit status: 0 on success, 1 when data was lost, 2 on bad usage or input,"
            " 130 when interrupted."
        ),
    )
    parser.add_argument(
        "--version", action="version", version=f"mrimci {_native.version}"
    )
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        # Abbreviations would break as flags are added.
        command = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        if name == chosen and name != "doctor":
            module = importlib.import_module(f".{name}", __name__)
            module.configure(command)
            command.add_argument(
                "--json",
                action="store_true",
                help="print the result as one JSON document",
            )
            command.set_defaults(run=module.run)
    return parser


def _with_negative_values(arguments: list[str]) -> list[str]:
    """argparse would take the value in `--snr -4:2:10` for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if (
            joined
            and re.fullmatch(r"--[\w-]+", joined[-1])
            and re.match(r"-\.?\d", argument)
        ):
            joined[-1] += "=" + argument
        else:
            joined.append(argument)
    return joined


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = _parser(arguments[0] if arguments else "")
    args, unknown = parser.parse_known_args(_with_negative_values(arguments))
    if unknown:
        command = next(argument for argument in arguments if argument in _COMMANDS)
        hint = f"mrimci {command} --help lists the flags"
        given = {argument.partition("=")[0] for argument in unknown}
        for wrong, right in ("channel", "emulate"), ("emulate", "channel"):
            if f"--{wrong}" in given and right in args:
                hint = f"mrimci {command} takes a simulated channel as --{right}"
        complain(f"unrecognized arguments: {' '.join(unknown)}; {hint}")
        parser.exit(BAD_USAGE)
    return args


def main(arguments: list[str]) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        args = parse(arguments)
        status: int = args.run(args)
        sys.stdout.flush()
        return status
    except ValueError as error:
        complain(str(error))
    except ModuleNotFoundError as error:
        complain(f"this command needs the Python package {error.name}")
    except OSError as error:
        complain(f"{error.filename or 'output'}: {error.strerror or error}")
        # Python would otherwise fail once more on what standard output still holds.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    return BAD_USAGE
