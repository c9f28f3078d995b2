# SPDX-License-Identifier: GPL-3.0-or-later
"""Captures that numpy or MATLAB saved as an array, read a slice at a time."""

import math
import os
import struct
import tempfile
import zlib
from contextlib import ExitStack
from typing import Any, BinaryIO, Callable, Iterator, Optional

import numpy as np

from .. import _native
from .._checks import Array
from . import npy
from .capture import (
    CHUNK_BYTES,
    Capture,
    Stream,
    check_unpacked_size,
    choose_recording,
    stated_rate,
)
from .samples import CF32, Datatype, Layout

# Gives so many elements from the first, in the order in which they are stored.
Slicer = Callable[[int, int], Array]

_SLICE = 1 << 16
_MAX_COLUMNS = 64
_SHORTEST_CAPTURE = 256  # shorter matrices in a .mat file are settings
_RATE_NAMES = "fs", "samp_rate", "sample_rate", "samplerate"
_MAT_HEADER_BYTES, _MAT_COMPRESSED = 128, 15


def _capture(name: str, shape: tuple[int, ...], dtype: Any, slicer: Slicer) -> Capture:
    """The last axis of `shape` is the one that runs fastest. The longest is time."""
    axes = [size for size in shape if size != 1] or [1]
    length, columns = max(axes), math.prod(axes) // max(1, *axes)
    is_complex = dtype.kind == "c"
    if len(axes) > 2 or columns > _MAX_COLUMNS or dtype.kind not in "cfiu":
        raise ValueError(
            f"{name} holds {' × '.join(map(str, shape))} values of type {dtype}; allowed:"
            " complex samples, with a row or column for each channel"
        )
    if not is_complex and columns % 2 and columns > 1:
        raise ValueError(
            f"{name} has {columns} real columns; allowed: complex ones, or I beside Q"
        )

    def chunks() -> Iterator[bytes]:
        for first in range(0, length if columns else 0, _SLICE):
            count = min(_SLICE, length - first)
            if axes[0] == length:
                values = slicer(first * columns, count * columns)
            else:
                rows = [slicer(row * length + first, count) for row in range(columns)]
                values = np.stack(rows, axis=1)
            with np.errstate(all="ignore"):
                yield values.astype(stored).tobytes()

    datatype = Datatype(dtype.kind, dtype.itemsize) if dtype.kind in "iu" else CF32
    if datatype.size == 8:
        datatype = CF32
    stored = "<c8" if is_complex else f"<{datatype.kind}{datatype.size}"
    channels = columns if is_complex else columns // 2
    return Capture(chunks(), Layout(datatype, max(1, channels)))


def _seekable(stream: Stream) -> BinaryIO:
    if not stream.file.seekable():
        raise ValueError("an array cannot come through a pipe; give the file's name")
    stream.file.seek(0)
    file: BinaryIO = stream.file
    return file


def read_npy(stream: Stream) -> Capture:
    file = _seekable(stream)
    try:
        shape, by_column, dtype = npy.read_header(file)
    except ValueError as error:
        raise ValueError(f"{stream.name} is no .npy file, or damaged: {error}") from None
    start = file.tell()
    size = math.prod(shape) * dtype.itemsize
    if not dtype.hasobject and os.fstat(file.fileno()).st_size < start + size:
        raise ValueError(f"{stream.name} is cut short: its header promises {size} bytes")

    def slicer(first: int, count: int) -> Array:
        file.seek(start + first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype)

    return _capture(stream.name, shape[::-1] if by_column else shape, dtype, slicer)


def _unpacked_mat(file: BinaryIO, name: str, stack: ExitStack) -> str:
    """A copy without compression, as matio would unpack all before each slice again."""
    header = file.read(_MAT_HEADER_BYTES)
    order = {b"\0\1IM": "<", b"\1\0MI": ">"}.get(header[124:])
    if not order:
        return name
    packed_size, unpacked_size = os.fstat(file.fileno()).st_size, 0
    copy: Any = None
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(order + "II", tag)
        if not copy:
            if kind != _MAT_COMPRESSED:
                return name
            copy = stack.enter_context(tempfile.NamedTemporaryFile(suffix=".mat"))
            copy.write(header)
        if kind != _MAT_COMPRESSED:
            # MATLAB compresses all variables or none, but for its own objects' data.
            file.seek(size, os.SEEK_CUR)
            continue
        promised = None
        for piece in _inflated(file, size, name):
            if promised is None:
                promised = 8 + struct.unpack(order + "I", piece[4:8].ljust(4))[0]
                unpacked_size += promised
                check_unpacked_size(name, unpacked_size, packed_size)
            promised -= len(piece)
            if promised < 0:
                raise ValueError(f"{name} is damaged: a variable is longer than it says")
            copy.write(piece)
    if not copy:
        return name
    copy.flush()
    return str(copy.name)


def _inflated(file: BinaryIO, size: int, name: str) -> Iterator[bytes]:
    inflater, end = zlib.decompressobj(), file.tell() + size
    try:
        while not inflater.eof:
            packed = inflater.unconsumed_tail or file.read(CHUNK_BYTES)
            piece = inflater.decompress(packed, CHUNK_BYTES)
            if not packed and not piece:
                raise ValueError(f"{name} is cut short")
            if piece:
                yield piece
    except zlib.error as error:
        raise ValueError(f"{name} is damaged: {error}") from None
    file.seek(end)


def read_mat(stream: Stream, wanted: Optional[str], stack: ExitStack) -> Capture:
    name, file = stream.name, _seekable(stream)
    path = _unpacked_mat(file, name, stack)

    def checked(action: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    mat = checked(_native.mat_file, path)
    matrices = {each.name: each for each in mat.matrices()}
    long = [key for key, each in matrices.items() if each.size >= _SHORTEST_CAPTURE]
    if wanted is None:
        long = [key for key in long if matrices[key].is_complex] or long
    if not long:
        raise ValueError(
            f"{name} holds no numeric array of {_SHORTEST_CAPTURE} or more values; those"
            " inside a struct or cell are not read"
        )
    chosen = matrices[choose_recording(name, long, wanted)]
    # Version 7.3 compresses in its own way. A value takes a byte at least.
    check_unpacked_size(name, chosen.size, os.stat(path).st_size)

    def slicer(first: int, count: int) -> Array:
        values: Array = checked(mat.read, chosen.name, first, count)
        return values if chosen.is_complex else values.real

    dtype: Any = np.dtype(complex if chosen.is_complex else float)
    capture = _capture(name, (chosen.columns, chosen.rows), dtype, slicer)
    for key, each in matrices.items():
        if key.lower() in _RATE_NAMES and each.size == 1:
            capture.rate = stated_rate(float(checked(mat.read, key, 0, 1)[0].real))
    return capture
