# SPDX-License-Identifier: GPL-3.0-or-later
"""How a running receiver behaves: its latency, its memory, and its gain from threads."""

import statistics
import time
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from .._checks import Array
from .._messages import MessageSink
from .meters import Meter, capture, file_source


class _PacedSource(gr.sync_block):
    """Gives each frame's last 100 samples only after the receiver has caught up."""

    def __init__(self, frames: Array) -> None:
        super().__init__("paced_source", None, [np.complex64])
        self._pieces = [
            piece
            for frame in frames
            for piece in np.array_split(frame[:-100], 8) + [frame[-100:]]
        ]
        self.set_output_multiple(len(self._pieces[0]))
        self.ends: list[float] = []

    def work(self, _: Any, outputs: Any) -> int:
        time.sleep(0.002)
        if not self._pieces:
            return -1
        piece = self._pieces.pop(0)
        outputs[0][: len(piece)] = piece
        if len(self._pieces) % 9 == 0:
            self.ends.append(time.perf_counter())
        return len(piece)


def latency(settings: Any, snr_db: float) -> float:
    """Median seconds from a frame's last sample leaving its source to a PDU in Python."""
    samples, count = capture(settings, 1000, snr_db, 400_000)
    source = _PacedSource(samples.reshape(count, -1))
    arrivals: list[float] = []
    sink = MessageSink(lambda _: arrivals.append(time.perf_counter()))
    receiver = _native.receiver(settings)
    graph = gr.top_block()
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "pdus", sink, "in")
    graph.run()
    return statistics.median(came - left for left, came in zip(source.ends, arrivals))


def resident_megabytes(path: Path, settings: Any, marks: list[float]) -> list[float]:
    """The process's memory when a receiver has taken each of these numbers of samples."""
    receiver = _native.receiver(settings)
    graph = gr.top_block()
    graph.connect(file_source(path), receiver)
    graph.start()
    sizes = []
    try:
        for mark in marks:
            while receiver.statistics()["samples"] < mark:
                time.sleep(0.02)
            status = Path("/proc/self/status").read_text()
            sizes.append(int(status.split("VmRSS:")[1].split()[0]) / 1024)
    finally:
        graph.stop()
        graph.wait()
    return sizes


def threaded(settings: Any, samples: Array, threads: int) -> Meter:
    """Samples per second of the wall clock."""
    receiver = _native.link_receiver(settings, threads=threads)

    def meter() -> float:
        began = time.perf_counter()
        receiver.push(samples)
        receiver.flush()
        return len(samples) / (time.perf_counter() - began)

    return meter
