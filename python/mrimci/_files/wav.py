# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and RF64 files whose channels are I and Q, as SDR programs save them.

They are read in one pass, so that pipes and unfinished recordings work too.
"""

import os
import struct
from contextlib import contextmanager
from typing import Iterator, Optional

from .capture import Capture, Stream, stated_rate
from .output import Output
from .samples import RAW_FORMATS, Datatype, Layout

DATATYPE = RAW_FORMATS["sc16"]  # of what is written
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_DATATYPES = {
    (_PCM, 8): Datatype("u", 1),
    **{(_PCM, 8 * size): Datatype("i", size) for size in (2, 3, 4)},
    **{(_FLOAT, 8 * size): Datatype("f", size) for size in (4, 8)},
}
_UNKNOWN_SIZE = 0xFFFFFFFF


def begins(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def read(stream: Stream) -> Capture:
    if not begins(stream.read(12)):
        raise ValueError(f"{stream.name} is no WAV file: it has no RIFF or RF64 header")
    bodies = {}
    while len(head := stream.read(8)) == 8:
        name, size = struct.unpack("<4sI", head)
        if name == b"data":
            break
        kept = stream.read(min(size, 64))
        stream.skip(size + size % 2 - len(kept))
        if name in (b"fmt ", b"ds64"):
            bodies[name] = kept
    if len(head) < 8 or len(bodies.get(b"fmt ", b"")) < 16:
        raise ValueError(f"{stream.name} is cut short or damaged: it has no samples")
    layout, rate = _parse_format(bodies[b"fmt "], stream.name)
    if size == _UNKNOWN_SIZE:
        size = int.from_bytes(bodies.get(b"ds64", b"")[8:16], "little")
    elif size and stream.file.seekable():
        # Some programs let the size wrap around at 4 GiB.
        size += max(0, os.fstat(stream.file.fileno()).st_size - size) >> 32 << 32
    # A recorder that was stopped by force leaves the size at 0.
    return Capture(stream.chunks(size or None), layout, rate)


def _parse_format(body: bytes, name: str) -> tuple[Layout, Optional[float]]:
    coding, tracks, rate, _, _, bits = struct.unpack("<HHIIHH", body[:16])
    if coding == _EXTENSIBLE:
        coding = int.from_bytes(body[24:26], "little")
    if (coding, bits) not in _DATATYPES:
        raise ValueError(
            f"{name} has the WAV coding {coding} with {bits} bits; allowed: integers of 8"
            " to 32 bits, or floats"
        )
    if tracks % 2 or not tracks:
        raise ValueError(
            f"{name} has {tracks} WAV channel{'s' * (tracks != 1)}, so it is sound and no"
            " IQ recording; allowed: one for I and one for Q"
        )
    return Layout(_DATATYPES[coding, bits], tracks // 2), stated_rate(rate)


def _header(layout: Layout, rate: int, size: int) -> bytes:
    return struct.pack(
        "<4sI4s4sIHHIIHH4sI",
        *(b"RIFF", min(size + 36, _UNKNOWN_SIZE), b"WAVE", b"fmt ", 16, _PCM),
        *(2 * layout.channels, rate, rate * layout.sample_bytes, layout.sample_bytes, 16),
        *(b"data", min(size, _UNKNOWN_SIZE)),
    )


@contextmanager
def writing(name: str, channels: int, rate: float) -> Iterator[Output]:
    layout = Layout(DATATYPE, channels)
    if round(rate) * layout.sample_bytes > _UNKNOWN_SIZE:
        raise ValueError(
            f"--rate {rate:g} does not fit a WAV file; allowed: up to"
            f" {_UNKNOWN_SIZE // layout.sample_bytes}"
        )
    with Output(name) as output:
        header = _header(layout, round(rate), _UNKNOWN_SIZE)
        output.write(header)
        yield output
        output.rewrite_start(_header(layout, round(rate), output.size - len(header)))
