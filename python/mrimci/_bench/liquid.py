# SPDX-License-Identifier: GPL-3.0-or-later
"""A meter for liquid-dsp's OFDM receiver, through its C library."""

import ctypes
import ctypes.util
from typing import Optional

import numpy as np

from .._checks import Array
from .baselines import CARRIERS, PILOTS, SAMPLES
from .meters import CLEAN_DB, Meter, noise, per_cpu_second

_FFT, _PREFIX = 128, 16
_PILOT, _DATA = 1, 2  # OFDMFRAME_SCTYPE_* of liquid.h


class _Counts(ctypes.Structure):
    """framedatastats_s"""

    _fields_ = [("frames", ctypes.c_uint * 3), ("good_bytes", ctypes.c_ulong)]


def _address(array: Array) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def _frames(library: ctypes.CDLL, layout: Array, payload: int) -> Array:
    """Back-to-back frames of uncoded QPSK with a CRC-32."""
    no_code = library.liquid_getopt_str2fec(b"none")
    properties = (ctypes.c_uint * 4)(
        library.liquid_getopt_str2crc(b"crc32"),
        no_code,
        no_code,
        library.liquid_getopt_str2mod(b"qpsk"),
    )
    generator = ctypes.c_void_p(
        library.ofdmflexframegen_create(_FFT, _PREFIX, 0, _address(layout), properties)
    )
    rng = np.random.default_rng(1)
    symbols: list[Array] = []
    while len(symbols) * (_FFT + _PREFIX) < SAMPLES:
        library.ofdmflexframegen_assemble(
            generator, bytes(64), rng.bytes(payload), payload
        )
        complete = False
        while not complete:
            symbols.append(np.zeros(_FFT + _PREFIX, np.complex64))
            complete = library.ofdmflexframegen_write(
                generator, _address(symbols[-1]), _FFT + _PREFIX
            )
    library.ofdmflexframegen_destroy(generator)
    return np.concatenate(symbols)


def ofdmflexframesync(payload: int) -> Optional[Meter]:
    """Payload bits that pass their CRC, per CPU second; None without the library.

    It has our default carriers, and is called directly, without a flowgraph.
    """
    name = ctypes.util.find_library("liquid")
    if name is None:
        return None
    library = ctypes.CDLL(name)
    if not hasattr(library, "ofdmflexframesync_get_framedatastats"):
        return None
    library.ofdmflexframegen_create.restype = ctypes.c_void_p
    library.ofdmflexframesync_create.restype = ctypes.c_void_p
    library.ofdmflexframesync_get_framedatastats.restype = _Counts

    layout = np.zeros(_FFT, np.uint8)
    layout[CARRIERS] = _DATA
    layout[PILOTS] = _PILOT
    samples = _frames(library, layout, payload)
    power = np.mean(np.abs(samples) ** 2)
    samples += noise(len(samples), np.sqrt(power / 10 ** (CLEAN_DB / 10)))

    def meter() -> float:
        receiver = ctypes.c_void_p(
            library.ofdmflexframesync_create(
                _FFT, _PREFIX, 0, _address(layout), None, None
            )
        )

        def work() -> float:
            library.ofdmflexframesync_reset_framedatastats(receiver)
            library.ofdmflexframesync_execute(receiver, _address(samples), len(samples))
            return 8 * library.ofdmflexframesync_get_framedatastats(receiver).good_bytes

        rate = per_cpu_second(work, 0.4)
        library.ofdmflexframesync_destroy(receiver)
        return rate

    return meter
