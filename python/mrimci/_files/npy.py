# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays in .npy files. The core parses their headers, as it does for codebooks."""

import ast
import math
from typing import IO, Any

import numpy as np

from .. import _native
from .._checks import Array


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, Any]:
    """The shape, whether it is stored by column, and the dtype. The array comes next."""
    start = file.read(_native.npy_header.prefix_bytes)
    rest = max(0, _native.npy_header.length_of(start) - len(start))
    header = _native.npy_header(start + file.read(rest))
    try:
        dtype = np.lib.format.descr_to_dtype(ast.literal_eval(header.descr))
    except (ValueError, TypeError, SyntaxError, IndexError, RecursionError, MemoryError):
        raise ValueError("the .npy header names no dtype; the file is damaged") from None
    return tuple(header.shape), header.by_column, dtype


def read_array(file: IO[bytes]) -> Array:
    shape, by_column, dtype = read_header(file)
    if dtype.hasobject:
        raise ValueError("the array holds Python objects")
    values = np.frombuffer(file.read(), dtype, math.prod(shape))
    return values.reshape(shape, order="F" if by_column else "C")
