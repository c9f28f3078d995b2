# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel of mrimci loopback, from each transmit port to each antenna."""

import argparse
from typing import Any

import numpy as np
from gnuradio import blocks, channels, filter

from .. import _native
from .._checks import Array
from .._files.output import check_distinct
from .._files.reading import band_edge
from . import emulation
from .flags import DEFAULT_RATE


def path_taps(taps: list[complex], antennas: int, ports: int, seed: int) -> Array:
    """[antenna, port, delay]: the same powers on every path, with phases of its own.

    The strongest taps form a Fourier matrix, so that the ports can be told apart.
    """
    cycles = np.random.default_rng(seed).random((antennas, ports, len(taps)))
    fourier = np.outer(range(antennas), range(ports)) / max(antennas, ports)
    strongest = np.argmax(np.abs(taps))
    cycles[:, :, strongest] = fourier + cycles[0, :, strongest]
    return np.array(taps) * np.exp(2j * np.pi * (cycles - cycles[0, 0]))


class LoopbackChannel:
    """The emulator or fixed taps, at the link's rate, and then the two offsets."""

    def __init__(self, args: argparse.Namespace, settings: Any) -> None:
        backoff_db = emulation.level_db(args, settings, _native.default_backoff_db)
        self._args, self._settings, self._emulator = args, settings, None
        self._noise = _native.noise_voltage(args.snr, settings, backoff_db)
        self.antennas = len(args.channels or range(settings.ports))
        if args.emulate:
            options = emulation.options(args, settings, DEFAULT_RATE, backoff_db)
            check_distinct([_native.link_emulator(**options).file], [args.output])
            self._emulator, self._noise = _native.channel_emulator(**options), 0
            self.antennas = len(emulation.channels_for(args, self._emulator.antennas()))

    def connect(self, graph: Any, transmitter: Any, receiver: Any) -> None:
        args, ports = self._args, self._settings.ports
        ends = [(transmitter, port) for port in range(ports)]
        if self._emulator:
            for port, end in enumerate(ends):
                graph.connect(end, (self._emulator, port))
            ends = [(self._emulator, antenna) for antenna in range(self.antennas)]
        ends = [self._decimated(graph, end) for end in ends]
        taps = args.taps
        if not self._emulator and (self.antennas, ports) != (1, 1):
            paths = path_taps(taps, self.antennas, ports, args.seed)
            ends, taps = [self._mixed(graph, ends, each) for each in paths], [1]
        offset, clock = args.cfo / self._settings.fft_len, 1 / (1 + args.ppm * 1e-6)
        for antenna, end in enumerate(ends):
            model = channels.channel_model(
                self._noise, offset, clock, taps, args.seed + antenna, block_tags=True
            )
            graph.connect(end, model, (receiver, antenna))

    def _decimated(self, graph: Any, end: Any) -> Any:
        factor = self._args.oversample
        if factor == 1:
            return end
        width = max(1 - 2 * band_edge(self._settings), 0.1)
        low_pass = filter.firdes.low_pass_2(1, factor, 0.5, width, 70)
        graph.connect(end, decimator := filter.fir_filter_ccf(factor, low_pass))
        return decimator

    @staticmethod
    def _mixed(graph: Any, ports: list[Any], paths: Array) -> Any:
        total = blocks.add_cc()
        for port, (end, taps) in enumerate(zip(ports, paths)):
            graph.connect(end, filter.fir_filter_ccc(1, list(taps)), (total, port))
        return total
