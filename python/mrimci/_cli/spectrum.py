# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci spectrum"""

import argparse
from pathlib import Path
from typing import Any, Iterator

from .._checks import Array
from .._files.output import check_distinct, check_writable
from .._files.reading import Converter
from .._files.source import Source
from .._lab import plots
from .._lab.spectrum import Analyser, masks, picture
from .._lab.spectrum.analyser import ACLR_WIDTH, PAPR_SHARE, SKIRT_OFFSET
from .._lab.spectrum.evm import Evm, evm_of
from .._link import frames_in
from . import flags, rx_capture
from .console import SUCCESS, complain, show, table

_ROWS = {
    "occupied_bandwidth": ("occupied bandwidth, 99%", 1e3, "kHz"),
    "aclr_lower_db": ("ACLR below", 1, "dB"),
    "aclr_upper_db": ("ACLR above", 1, "dB"),
    "skirt_dbr": (f"highest beyond {SKIRT_OFFSET} of the rate", 1, "dBr"),
    "mask_margin_db": ("margin to the mask", 1, "dB"),
    "papr_db": (f"PAPR, 1 sample in {1 / PAPR_SHARE:,.0f}", 1, "dB"),
    "peak_papr_db": ("PAPR, highest sample", 1, "dB"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="CAPTURE", help="IQ samples, or - for a pipe")
    parser.add_argument(
        "-o",
        "--output",
        metavar="IMAGE",
        type=Path,
        help="draw the spectrum and the CCDF, as .png, .svg or .pdf",
    )
    parser.add_argument(
        "--mask",
        default=masks.NAMES[0],
        help=f"{' or '.join(masks.NAMES)} (class D), scaled to a channel as wide as"
        f" --rate, or a CSV file with offset_khz,limit_dbr; default: {masks.NAMES[0]}",
    )
    flags.add_rate(parser)
    parser.add_argument(
        "--channels",
        metavar="LIST",
        type=flags.channel_list,
        help="such as 0,1; default: all that the capture states",
    )
    rx_capture.configure(parser)
    flags.add_link(parser)
    flags.add_receiver(parser)


def _analysed(source: Source, analysers: list[Analyser]) -> Iterator[tuple[int, Array]]:
    """The source's chunks. The analysers get each one before it is resampled."""
    reading = source.reading._replace(link_rate=source.reading.capture_rate, shift=0)
    unchanged = Converter(reading, source.settings)
    for missed, data in source.stored_chunks():
        for analyser, row in zip(analysers, unchanged.convert(data)):
            analyser.push(row)
        yield missed, source.converter.convert(data)
    yield 0, source.converter.convert(b"", is_end=True)


def _evm(
    args: argparse.Namespace, source: Source, chunks: Iterator[tuple[int, Array]]
) -> Evm:
    options = flags.receiver_options(args)
    return evm_of(frames_in(chunks, source.settings, source.antennas, **options))


def run(args: argparse.Namespace) -> int:
    if args.output:
        plots.format_of(args.output)
        check_writable(args.output)
    check_distinct([args.input], [args.output])
    with rx_capture.opened(args) as source:
        reading = source.reading
        mask = masks.mask_named(args.mask, source.rate)
        analysers = {
            channel: Analyser(reading.capture_rate, source.rate, reading.shift)
            for channel in reading.channels
        }
        evm_db, frames = _evm(args, source, _analysed(source, list(analysers.values())))
    for fault in source.capture.faults:
        complain(f"{args.input} {fault}")

    names = {
        channel: Path(args.input).name if len(analysers) == 1 else f"channel {channel}"
        for channel in analysers
    }
    channels: list[dict[str, Any]] = []
    for channel, analyser in analysers.items():
        name = args.input + f", channel {channel}," * (len(analysers) > 1)
        try:
            channels.append({"channel": channel, **analyser.figures(mask)})
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
        if analyser.damaged:
            complain(f"{name} has {analyser.damaged} NaN or infinite samples, taken as 0")
    if args.output:
        picture.draw(args.output, {names[key]: analysers[key] for key in names}, mask)
    result = {
        "capture_rate": reading.capture_rate,
        "rate": source.rate,
        "mask": mask.name,
        "channels": channels,
        "evm_db": evm_db,
        "frames": frames,
    }
    _name_what_is_missing(args, result, mask)
    show(result, args.json, _as_text(result), beside=args.output)
    return SUCCESS


def _name_what_is_missing(
    args: argparse.Namespace, result: dict[str, Any], mask: masks.Mask
) -> None:
    first, rate = result["channels"][0], result["rate"]
    reach = result["capture_rate"] / 2 - abs(args.shift)
    if first["aclr_db"] is None:
        needed = (2 + ACLR_WIDTH) * rate + 2 * abs(args.shift)
        complain(
            f"{args.input} is too narrow to show the ACLR: a link at --rate {rate:.10g}"
            f" needs {needed:.10g} samples per second, and it has"
            f" {result['capture_rate']:.10g}. If it has more, give --capture-rate;"
            " mrimci tx --oversample 4 writes enough"
        )
    if reach < mask.offsets[-1] * rate:
        complain(
            f"the mask is checked only to ±{reach:.10g} Hz, and its last corner is at"
            f" {mask.offsets[-1] * rate:.10g}"
        )
    if first["papr_db"] is None:
        complain(
            f"{args.input} is too short for the PAPR of 1 sample in {1 / PAPR_SHARE:,.0f}"
        )
    if not result["frames"]:
        complain(
            "there is no EVM, as no good frame or test frame of an OFDM scheme was"
            " found; give the transmitter's --rate and link settings, and a raw"
            " capture's --capture-rate"
        )


def _as_text(result: dict[str, Any]) -> str:
    def shown(value: Any, scale: float, unit: str) -> str:
        return "-" if value is None else f"{value / scale:.1f} {unit}"

    channels = result["channels"]
    rows = [["", *(f"channel {each['channel']}" for each in channels)]] * (
        len(channels) > 1
    )
    for key, (title, scale, unit) in _ROWS.items():
        title += f" {result['mask']}" * (key == "mask_margin_db")
        rows.append([title, *(shown(each[key], scale, unit) for each in channels)])
    evm = [f"EVM of {result['frames']} frames", shown(result["evm_db"], 1, "dB")]
    return table([*rows, evm + [""] * (len(channels) - 1)])
