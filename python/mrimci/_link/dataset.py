# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves received frames for another program, one subblock to a row."""

import os
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Iterable, Optional

import numpy as np

from .._checks import Array
from .frame import Frame

# The largest variable in a .mat file of version 5.
_MAT_BYTES = 2**31


class _Column:
    """An array that grows on disk, so that a long capture needs little memory."""

    def __init__(self, file: IO[bytes], like: Array) -> None:
        self._file, self._dtype, self._row = file, like.dtype, like.shape[1:]

    def append(self, rows: Array) -> None:
        self._file.write(rows.tobytes())

    def whole(self) -> Array:
        self._file.flush()
        return np.memmap(self._file, self._dtype, "r").reshape(-1, *self._row)


def _rows_of(frame: Frame, number: int) -> Optional[dict[str, Array]]:
    if frame.y is None or frame.h is None or frame.bits is None:
        return None
    if frame.sent_bits is None:
        return None
    count = len(frame.y)
    return {
        "y": frame.y,
        "h": frame.h,
        "noise_var": np.full(count, frame.noise_var, np.float32),
        "sent_bits": frame.sent_bits,
        "bits": frame.bits,
        "frame": np.full(count, number, np.int32),
        "frame_sequence": np.array([frame.sequence], np.uint32),
        "frame_snr_db": np.array([frame.snr_db], np.float32),
        "frame_ok": np.array([frame.status == "ok"]),
    }


def _write(file: IO[bytes], suffix: str, arrays: dict[str, Any]) -> None:
    if suffix == ".npz":
        np.savez(file, **arrays)
        return
    if arrays["y"].nbytes >= _MAT_BYTES:
        raise ValueError("y takes over 2 GiB, too much for a .mat file; allowed: .npz")
    from scipy.io import savemat

    savemat(file, arrays, oned_as="column")


def save_dataset(frames: Iterable[Frame], path: Any) -> int:
    """Saves the frames whose sent bits are known, and returns how many those are.

    With none, it writes no file.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (".npz", ".mat"):
        raise ValueError(f"{path} is no dataset's name; allowed: .npz or .mat")
    if not os.access(path.parent, os.W_OK):
        raise OSError(f"cannot write {path}: its folder is missing, or not writable")
    columns: dict[str, _Column] = {}
    names: dict[str, str] = {}
    saved = 0
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(dir=path.parent))
        for frame in frames:
            if frame.y is None and frame.grid is not None:
                raise ValueError(f"{frame.scheme} has no y and h; allowed: OFDM schemes")
            if not (rows := _rows_of(frame, saved)):
                continue
            own = {"scheme": frame.scheme, "code": frame.code}
            if names and own != names:
                raise ValueError("a dataset holds one scheme and code; found several")
            names, saved = own, saved + 1
            for name, values in rows.items():
                if name not in columns:
                    file = stack.enter_context(open(Path(folder, name), "w+b"))
                    columns[name] = _Column(file, values)
                columns[name].append(values)
        if saved:
            arrays = {name: column.whole() for name, column in columns.items()}
            with open(Path(folder, "whole"), "wb") as whole:
                _write(whole, suffix, {**arrays, **names})
            os.replace(whole.name, path)
    return saved
