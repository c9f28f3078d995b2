# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of GNU Radio's File Meta Sink, with a header before each segment of samples."""

from typing import Any, Iterator

import pmt

from .capture import Capture, Stream, stated_rate
from .samples import Datatype, Layout

# These are METADATA_HEADER_SIZE and gr_file_types, of GNU Radio's file_meta_sink.h.
HEADER_BYTES = 149
_DATATYPES = {
    0: Datatype("i", 1),
    1: Datatype("i", 2),
    2: Datatype("i", 4),
    5: Datatype("f", 4),
    6: Datatype("f", 8),
}
_KEYS = "strt", "bytes", "type", "size", "rx_rate"


def begins(start: bytes) -> bool:
    return all(key.encode() in start[:HEADER_BYTES] for key in _KEYS)


def _header(stream: Stream) -> dict[str, Any]:
    """Empty if it is damaged."""
    stored = stream.read(HEADER_BYTES)
    try:
        fields = pmt.to_python(pmt.deserialize_str(stored)) if begins(stored) else {}
        header = {key: fields[key] for key in _KEYS}
        if all(isinstance(header[key], int) and header[key] >= 0 for key in _KEYS[:4]):
            stream.skip(max(0, header["strt"] - HEADER_BYTES))
            return header
    except (RuntimeError, ValueError, KeyError, TypeError, MemoryError):
        pass
    return {}


def read(stream: Stream) -> Capture:
    first = _header(stream)
    if not first:
        raise ValueError(f"{stream.name} does not begin with a File Meta Sink's header")
    datatype = _DATATYPES.get(first["type"])
    if not datatype:
        raise ValueError(
            f"{stream.name} has the File Meta Sink's type {first['type']}; allowed: byte,"
            " short, int, float and double"
        )
    faults: list[str] = []

    def chunks(header: dict[str, Any]) -> Iterator[bytes]:
        while header:
            # A flowgraph that was stopped by force leaves its last size at 0.
            unfinished = not header["bytes"] and not begins(stream.peek(HEADER_BYTES))
            yield from stream.chunks(None if unfinished else header["bytes"])
            if not stream.peek(1):
                return
            header = _header(stream)
        faults.append("has a damaged header; the samples after it were not read")

    # Items that are vectors are taken as runs of one channel.
    return Capture(
        chunks(first), Layout(datatype), stated_rate(first["rx_rate"]), faults=faults
    )
