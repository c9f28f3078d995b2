# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci rx, from a capture"""

import argparse
import signal
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any, Callable, ContextManager, Iterator, Optional

from .. import _native
from .._files import diagnosis
from .._files.capture import Capture
from .._files.excerpts import Excerpts
from .._files.output import check_distinct, is_file
from .._files.samples import READ_FORMATS
from .._files.source import Source, open_samples
from .._files.udp import is_udp
from . import flags, rx_figures
from .console import complain
from .reception import Reception


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("capture")
    flags.add_format(group, READ_FORMATS)
    group.add_argument(
        "--capture-rate",
        metavar="HZ",
        type=flags.real(1, 1e10),
        help="its sample rate; default: what it states, else the link's --rate",
    )
    group.add_argument(
        "--shift",
        metavar="HZ",
        type=flags.real(-1e10, 1e10),
        default=0,
        help="moves its spectrum up: -250e3 for a signal 250 kHz above its centre",
    )
    group.add_argument(
        "--swap-iq",
        action="store_true",
        help="for a capture or a radio whose I and Q are swapped",
    )
    group.add_argument(
        "--recording",
        metavar="NAME",
        help="which one of a SigMF archive, or which variable of a .mat file",
    )


def check(args: argparse.Namespace) -> None:
    for key in "capture_rate", "shift", "recording":
        if args.input is None and getattr(args, key):
            raise ValueError(
                f"--{key.replace('_', '-')} is for captures; allowed: without --usrp or"
                " --soapy"
            )


def opened(args: argparse.Namespace, **changed: Any) -> ContextManager[Source]:
    """The capture, as the flags say to read it. Keywords go before the flags."""
    keys = "channels", "recording", "rate", "capture_rate", "shift", "swap_iq"
    options = {key: getattr(args, key) for key in keys}
    return open_samples(
        args.input,
        flags.given_settings(args),
        **{"sample_format": args.format, **options, **changed},
    )


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """So that no frame is left half accounted for."""
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda *arguments: caught.append(arguments[0]))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if caught:
        signal.raise_signal(caught[0])


def receive(args: argparse.Namespace, output: Any, stack: ExitStack) -> dict[str, Any]:
    check_distinct([args.input], [args.output])
    waits: list[Callable[[float], None]] = []
    source = stack.enter_context(
        opened(args, on_wait=lambda seconds: [each(seconds) for each in waits])
    )
    capture, settings, reading = source.capture, source.settings, source.reading
    check_distinct(capture.other_files, [args.output])
    flags.spare_scheme_files([settings.scheme], [args.output])
    if len(reading.channels) < settings.streams:
        raise ValueError(
            f"{settings.streams} streams need as many channels, but only one of"
            f" {args.input} is read; if it holds two, give --channels 0,1"
        )
    if "mrimci:sweep" in capture.fields:
        complain(f"{args.input} holds a sweep; mrimci measure scores each level of it")
    receiver = _native.link_receiver(
        settings, **flags.receiver_options(args), antennas=len(reading.channels)
    )
    if not output:
        receiver.measure(source.rate)
    is_piped = not is_file(args.input, 0)
    live = is_udp(args.output) or (is_piped and not is_file(args.output, 1))
    reception = Reception(settings, output, source.rate, live, is_piped, args.file_id)
    converter = source.converter
    excerpts: Optional[Excerpts] = Excerpts(capture.layout.datatype, capture.is_raw)

    def on_wait(seconds: float) -> None:
        with nullcontext() if live else ctrl_c_deferred():
            for frame in receiver.wait():
                reception.add(frame)
            reception.stream.advance(receiver.statistics()["samples"], seconds)

    waits.append(on_wait)
    stack.callback(waits.clear)  # or the input would keep the receiver's threads alive
    size, interrupted = 0, False
    try:
        for missed, chunk in source.stored_chunks():
            size += len(chunk)
            # A live output may block for ever, so there Ctrl-C must act at once.
            with nullcontext() if live else ctrl_c_deferred():
                if missed:
                    receiver.add_missed_samples(missed)
                values = converter.convert(chunk)
                frames = receiver.push(values)
                for frame in frames:
                    reception.add(frame)
            if reception.stream.frames and is_piped:
                on_wait(0)
            if reception.kinds:
                excerpts = None
            elif excerpts:
                excerpts.add(chunk, values, has_header=bool(frames))
    except KeyboardInterrupt:
        complain("interrupted")
        interrupted = True
    for frame in receiver.push(converter.convert(b"", is_end=True)) + receiver.flush():
        reception.add(frame)

    def totals(explained: bool = False) -> dict[str, Any]:
        figures = {} if output else receiver.figures()
        if not figures.get("bits") or reception.file_frames or reception.stream.frames:
            return reception.finish(counts, explained)
        return {
            **reception.finish_test_frames(counts),
            **rx_figures.totals_of(figures),
            "complete": rx_figures.is_flawless(counts),
        }

    counts = receiver.statistics()
    if interrupted:
        return {**totals(), "interrupted": True}
    if not size:
        raise ValueError(f"{args.input} is empty")
    for fault in capture.faults:
        complain(f"{args.input} {fault}")
    explained = False
    if excerpts and not counts["frames_ok"]:
        used = diagnosis.Trial(reading, settings, args.max_offset)
        explained = _explain(args, capture, used, excerpts, counts)
    if converter.rest:
        complain(f"{args.input} is truncated: it ends inside a sample")
    return totals(explained)


def _explain(
    args: argparse.Namespace,
    capture: Capture,
    used: diagnosis.Trial,
    excerpts: Excerpts,
    counts: dict[str, int],
) -> bool:
    """Says why no frame was good, and returns whether it did."""
    best = excerpts.best()
    finding = diagnosis.wrong_scale(used, best[0])
    if not finding and excerpts.all_zeros and counts["samples"]:
        complain(f"no frame in {args.input}: it holds nothing but zeros")
        return True
    has_rate = bool(args.capture_rate or capture.rate)
    if finding := finding or diagnosis.diagnose(best, used, capture.is_raw, has_rate):
        if finding.is_misreading:
            raise ValueError(f"no good frame in {args.input}: {finding.cause}")
        complain(f"no good frame in {args.input}: {finding.cause}")
    elif counts["frames_bad"]:
        return False
    elif counts["frames_other"]:
        complain(
            "frames were sent with other link settings, and none of the usual ones gave a"
            " good frame; give the transmitter's --scheme, --code and carriers"
        )
    elif counts["samples"] < _native.describe_link(used.settings, 1)["frame_samples"]:
        complain(
            f"{args.input} is truncated: {counts['samples']} samples are fewer than the"
            " shortest frame has"
        )
    else:
        complain(
            f"no frame in {args.input}: the signal may be absent or too weak. Other"
            " formats, offsets, FFT sizes and the usual sample rates gave none either"
        )
    return True
