# SPDX-License-Identifier: GPL-3.0-or-later
"""FFTW's planner belongs to the whole process, and GNU Radio's FFTs share it with us."""

import os
import sys

from support import Case, main

PROGRAM = """
import ctypes, os, sys, zlib
from gnuradio import fft, mrimci
from gnuradio.mrimci import _native

threads = int(sys.argv[1])
others = [fft.fft_vcc(128, way, [], False, threads) for way in (0, 1) if threads]
maps = open("/proc/self/maps").read().split()
fftw = ctypes.CDLL(next(name for name in maps if "libfftw3f_threads" in name))
fftw.fftwf_export_wisdom_to_string.restype = ctypes.c_char_p

def state():
    wisdom = sorted(fftw.fftwf_export_wisdom_to_string().splitlines())
    return fftw.fftwf_planner_nthreads(), wisdom, len(os.listdir("/proc/self/task"))

before = state()
link = mrimci.link_settings()
samples, _ = _native.link_transmitter(link).write(bytes(range(200)))
receiver = _native.link_receiver(link)
[report] = receiver.push(samples) + receiver.flush()
assert state() == before, (before, state())
print(zlib.crc32(samples), report["snr_db"])
"""


class Neighbour(Case):
    def test_neither_changes_the_others_plans(self):
        """A threaded plan would start a thread, and a measured one round otherwise."""
        # GNU Radio keeps its wisdom in the home folder.
        home = {**os.environ, "HOME": str(self.folder)}
        alone, beside = (
            self.command(sys.executable, "-c", PROGRAM, threads, env=home).stdout
            for threads in (0, 2)
        )
        self.assertEqual(alone, beside)


if __name__ == "__main__":
    main()
