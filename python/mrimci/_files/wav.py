# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and RF64 files whose channels are I and Q, as SDR programs save them.

They are read in one pass, so that pipes and unfinished recordings work too.
"""

import os
import re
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
_MAX_OTHER_CHUNK = 1 << 24
_LINK_RATE = b"link"  # our own chunk, in an oversampled file: a double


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
        if name in (b"fmt ", b"ds64", _LINK_RATE):
            bodies[name] = kept
    if len(head) < 8 or len(bodies.get(b"fmt ", b"")) < 16:
        raise ValueError(f"{stream.name} is cut short or damaged: it has no samples")
    layout, rate = _parse_format(bodies[b"fmt "], stream.name)
    if size == _UNKNOWN_SIZE:
        size = int.from_bytes(bodies.get(b"ds64", b"")[8:16], "little")
    elif size and stream.file.seekable():
        # Some programs let the size wrap around at 4 GiB.
        size += max(0, os.fstat(stream.file.fileno()).st_size - size) >> 32 << 32
    capture = Capture(iter(()), layout, rate)
    capture.chunks = _samples(stream, size, bodies[b"fmt "], capture.faults)
    if len(bodies.get(_LINK_RATE, b"")) == 8:
        capture.link_rate = stated_rate(struct.unpack("<d", bodies[_LINK_RATE])[0])
    return capture


def _is_chunk_name(name: bytes) -> bool:
    return bool(re.fullmatch(rb"[\w ]{4}", name))


def _other_chunk_bytes(stream: Stream) -> int:
    """Of a chunk without samples that stands next, or 0 if these may be samples."""
    name, size = struct.unpack("<4sI", stream.peek(8))
    if not _is_chunk_name(name) or size > _MAX_OTHER_CHUNK:
        return 0
    end = 8 + size + size % 2
    ahead = stream.peek(end + 4)
    is_last = 8 + size <= len(ahead) < end + 4
    return end if is_last or _is_chunk_name(ahead[end:]) else 0


def _samples(
    stream: Stream, size: int, form: bytes, faults: list[str]
) -> Iterator[bytes]:
    """Those of every data chunk, and any that lie past a size that is out of date."""
    # A recorder that was stopped by force leaves the size at 0.
    yield from stream.chunks(size or None)
    while len(head := stream.peek(24)) >= 8:
        if begins(head):  # files that were joined end to end
            stream.skip(12)
        elif head[:4] == b"data":
            size = int.from_bytes(stream.read(8)[4:], "little")
            yield from stream.chunks(None if size in (0, _UNKNOWN_SIZE) else size)
        elif head[:4] == b"fmt " and head[8:] != form[:16]:
            faults.append(
                "changes its sample format; the samples after that were not read"
            )
            return
        elif count := _other_chunk_bytes(stream):
            stream.skip(count)
        else:
            faults.append("is longer than its header says; the rest was read as samples")
            yield from stream.chunks()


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


def _header(layout: Layout, rate: int, size: int, link_rate: Optional[float]) -> bytes:
    chunks = struct.pack(
        "<4sIHHIIHH",
        *(b"fmt ", 16, _PCM, 2 * layout.channels),
        *(rate, rate * layout.sample_bytes, layout.sample_bytes, 16),
    )
    if link_rate:
        chunks += struct.pack("<4sId", _LINK_RATE, 8, link_rate)
    chunks += struct.pack("<4sI", b"data", min(size, _UNKNOWN_SIZE))
    total = min(4 + len(chunks) + size, _UNKNOWN_SIZE)
    return struct.pack("<4sI4s", b"RIFF", total, b"WAVE") + chunks


@contextmanager
def writing(
    name: str, channels: int, rate: float, link_rate: Optional[float] = None
) -> Iterator[Output]:
    layout = Layout(DATATYPE, channels)
    if round(rate) * layout.sample_bytes > _UNKNOWN_SIZE:
        raise ValueError(
            f"--rate {rate:g} does not fit a WAV file; allowed: up to"
            f" {_UNKNOWN_SIZE // layout.sample_bytes}"
        )
    with Output(name) as output:
        header = _header(layout, round(rate), _UNKNOWN_SIZE, link_rate)
        output.write(header)
        yield output
        size = output.size - len(header)
        output.rewrite_start(_header(layout, round(rate), size, link_rate))
