# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into the payloads of frames."""

import tempfile
from typing import Any, BinaryIO, Iterator

Parts = Iterator[tuple[bytes, str]]


def file_parts(file: BinaryIO, size: int, name: str, copies: int = 1) -> Parts:
    """Each payload with its frame's kind. An empty file is refused at the call."""
    first = file.read(size)
    if not first:
        raise ValueError(f"{name} is empty; allowed: 1 byte or more")

    def parts(part: bytes, source: Any) -> Parts:
        while following := source.read(size):
            yield part, "file_part"
            part = following
        yield part, "file_end"

    def repeated() -> Parts:
        # A pipe cannot be read again, and a file might change between its copies.
        with tempfile.TemporaryFile() as kept:
            for part in parts(first, file):
                kept.write(part[0])
                yield part
            for _ in range(copies - 1):
                kept.seek(0)
                yield from parts(kept.read(size), kept)

    return parts(first, file) if copies == 1 else repeated()


def numbered(parts: Parts) -> Iterator[tuple[int, bytes, str]]:
    """Each copy of a file counts from 0. Check frames have a count of their own."""
    sequence = checks = 0
    for payload, kind in parts:
        if kind == "file_check":
            yield checks, payload, kind
            checks = (checks + 1) % 2**32
        else:
            yield sequence, payload, kind
            sequence = 0 if kind == "file_end" else (sequence + 1) % 2**32
