"""mrimci rx"""

import argparse
from contextlib import ExitStack
from typing import Any, Callable

from .. import _native
from .._files import diagnosis, samples, sigmf
from .._files.output import Output, check_distinct, open_input
from . import flags, rx_radio
from .console import DATA_LOST, INTERRUPTED, SUCCESS, complain
from .reception import Reception, show_totals

Writer = Callable[[Any], None]

_CHUNK_BYTES = 1 << 20
_DIAGNOSED_BYTES = 1 << 23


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
    rx_radio.configure(parser)


def run(args: argparse.Namespace) -> int:
    rx_radio.check(args)
    with ExitStack() as stack:
        write = (
            stack.enter_context(Output(args.output)).write
            if args.output
            else lambda _: None
        )
        totals = (
            rx_radio.receive(args, write)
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
