# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel of mrimci loopback, from each transmit port to each antenna."""

import argparse
from typing import Any

import numpy as np
from gnuradio import blocks, channels, filter

from .. import _native
from .._checks import Array


def antennas_of(args: argparse.Namespace, settings: Any) -> int:
    return len(args.channels or range(settings.ports))


def path_taps(taps: list[complex], antennas: int, ports: int, seed: int) -> Array:
    """[antenna, port, delay]: the same powers on every path, with phases of its own.

    The strongest taps form a Fourier matrix, so that the ports can be told apart.
    """
    cycles = np.random.default_rng(seed).random((antennas, ports, len(taps)))
    fourier = np.outer(range(antennas), range(ports)) / max(antennas, ports)
    strongest = np.argmax(np.abs(taps))
    cycles[:, :, strongest] = fourier + cycles[0, :, strongest]
    return np.array(taps) * np.exp(2j * np.pi * (cycles - cycles[0, 0]))


def connect(
    graph: Any, transmitter: Any, receiver: Any, args: argparse.Namespace, settings: Any
) -> None:
    def model(taps: list[complex], seed: int) -> Any:
        noise = _native.noise_voltage(args.snr, settings)
        offset, clock = args.cfo / settings.fft_len, 1 / (1 + args.ppm * 1e-6)
        return channels.channel_model(noise, offset, clock, taps, seed, block_tags=True)

    antennas = antennas_of(args, settings)
    if antennas == settings.ports == 1:
        graph.connect(transmitter, model(args.taps, args.seed), receiver)
        return
    paths = path_taps(args.taps, antennas, settings.ports, args.seed)
    for antenna in range(antennas):
        total = blocks.add_cc()
        for port, taps in enumerate(paths[antenna]):
            path = filter.fir_filter_ccc(1, list(taps))
            graph.connect((transmitter, port), path, (total, port))
        graph.connect(total, model([1], args.seed + antenna), (receiver, antenna))
