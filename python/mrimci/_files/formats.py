# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a capture by the format that the user, its first bytes or its ending names."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable, Optional

from . import archives, arrays, gnuradio_meta, sigmf, wav
from .capture import Capture, Stream
from .output import Output
from .samples import CF32, RAW_FORMATS, Datatype, Layout, format_named_by

_TELLING_BYTES = 512
_SIGNS: dict[str, Callable[[bytes], bool]] = {
    "wav": wav.begins,
    "npy": lambda start: start.startswith(b"\x93NUMPY"),
    "mat": lambda start: start.startswith(b"MATLAB "),
    "gnuradio-meta": gnuradio_meta.begins,
}


def _format_of(stream: Stream) -> str:
    name, start = stream.name, stream.peek(_TELLING_BYTES)
    for sample_format, begins in _SIGNS.items():
        if begins(start):
            return sample_format
    ending = Path(name).suffix.lower()
    if ending in (".npz", ".csv", ".zst"):
        raise ValueError(
            f"{name} ends in {ending}, which names a format that is not read; save the"
            " samples as .npy, or unpack them"
        )
    if archives.begins(start) and ending in (
        ".tar",
        ".tgz",
        ".zip",
        ".gz",
        ".xz",
        ".bz2",
    ):
        if ending in (".tar", ".tgz", ".zip") or Path(name).stem.endswith(".tar"):
            return "sigmf"
        raise ValueError(
            f"{name} is compressed; unpack it, or pipe it unpacked into: mrimci rx -"
        )
    return format_named_by(name) or "cf32"


def open_capture(
    name: str,
    given_format: Optional[str],
    raw_channels: int,
    recording: Optional[str],
    opener: Callable[[str], Any],
    stack: ExitStack,
) -> Capture:
    """`recording` picks one of several in an archive or a .mat file."""
    if (given_format or format_named_by(name)) == "sigmf":
        return sigmf.read(name, recording, stack)
    stream = Stream(stack.enter_context(opener(name)), name)
    if not stream.peek(1):
        raise ValueError(f"{name} is empty")
    sample_format = given_format or _format_of(stream)
    if sample_format == "sigmf":
        return sigmf.read(name, recording, stack)
    if sample_format == "mat":
        return arrays.read_mat(stream, recording, stack)
    if recording is not None:
        raise ValueError("--recording is for SigMF archives and .mat files")
    if sample_format in RAW_FORMATS:
        layout = Layout(RAW_FORMATS[sample_format], raw_channels)
        return Capture(stream.chunks(), layout, is_raw=True)
    readers = {"wav": wav.read, "npy": arrays.read_npy}
    return readers.get(sample_format, gnuradio_meta.read)(stream)


def create_capture(
    name: str,
    sample_format: str,
    settings: Any,
    channels: int,
    link_rate: float,
    oversample: int,
    stack: ExitStack,
) -> tuple[Output, Datatype]:
    """Where the samples go, and as what."""
    rate, stated = oversample * link_rate, link_rate if oversample > 1 else None
    if sample_format == "sigmf":
        fields = {"mrimci:link_rate": stated} if stated else {}
        recording = sigmf.writing(name, settings, rate, channels, fields=fields)
        return stack.enter_context(recording), CF32
    if sample_format == "wav":
        return (
            stack.enter_context(wav.writing(name, channels, rate, stated)),
            wav.DATATYPE,
        )
    return stack.enter_context(Output(name)), RAW_FORMATS[sample_format]
