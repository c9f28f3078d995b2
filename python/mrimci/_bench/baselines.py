# SPDX-License-Identifier: GPL-3.0-or-later
"""Meters for GNU Radio's own OFDM blocks and LDPC decoder."""

import contextlib
import os
from pathlib import Path
from typing import Any, Iterator, Optional

import numpy as np
from gnuradio import blocks, digital, fec, gr

from .._checks import Array
from .meters import Meter, file_source, noise, run_flowgraph, scaled, steady_rate

CARRIERS = [carrier for carrier in range(-52, 53) if carrier]
PILOTS = [carrier for carrier in CARRIERS if abs(carrier) % 13 == 7]
# The layout of our own default frames.
_LAYOUT = {
    "fft_len": 128,
    "cp_len": 16,
    "packet_length_tag_key": "packet_len",
    "occupied_carriers": ([carrier for carrier in CARRIERS if carrier not in PILOTS],),
    "pilot_carriers": (PILOTS,),
    "pilot_symbols": ((1, 1, 1, -1) * 2,),
    "bps_payload": 2,
}
SAMPLES = 500_000


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """ofdm_rx logs a line for each bad header."""
    saved = [os.dup(stream) for stream in (1, 2)]
    with open(os.devnull, "wb") as nowhere:
        try:
            for stream in 1, 2:
                os.dup2(nowhere.fileno(), stream)
            yield
        finally:
            for stream, copy in enumerate(saved, 1):
                os.dup2(copy, stream)
                os.close(copy)


def _with_large_buffers(kind: Any) -> Any:
    """With the default buffers, ofdm_tx and ofdm_rx cannot carry 1000 bytes."""

    class Roomy(kind):
        def connect(self, *points: Any) -> None:
            for point in points:
                block = point[0] if isinstance(point, tuple) else point
                # GNU Radio 3.10.12 crashes if asked for the item size of a sink.
                if (
                    hasattr(block, "nitems_read")
                    and block.output_signature().max_streams()
                ):
                    item = block.output_signature().sizeof_stream_item(0)
                    block.set_min_output_buffer(2**19 // max(item, 1))
            super().connect(*points)

    with _silenced():
        return Roomy(**_LAYOUT)


def _sending(payload: int, packets: int, sink: Any) -> Any:
    data = np.random.default_rng(1).integers(0, 256, payload * packets).tolist()
    graph = gr.top_block()
    framer = blocks.stream_to_tagged_stream(1, 1, payload, "packet_len")
    graph.connect(
        blocks.vector_source_b(data), framer, _with_large_buffers(digital.ofdm_tx), sink
    )
    return graph


def _packets(payload: int, count: int) -> Array:
    sink = blocks.vector_sink_c()
    _sending(payload, count, sink).run()
    return np.array(sink.data(), np.complex64).reshape(count, -1)


def ofdm_tx() -> Meter:
    count = 300
    samples = count * _packets(1000, 1).size
    return lambda: run_flowgraph(
        _sending(1000, count, blocks.null_sink(gr.sizeof_gr_complex)), samples
    )


def ofdm_rx_on(path: Path, bytes_per_sample: float = 0) -> Meter:
    """A run counts only if it delivers most of the payload: dropping it is cheap."""

    def meter() -> float:
        graph = gr.top_block()
        source, sink = file_source(path), blocks.null_sink(1)
        graph.connect(source, _with_large_buffers(digital.ofdm_rx), sink)
        with _silenced():
            source.set_min_output_buffer(2**16)
            rate = steady_rate(graph, source)
        return rate * (
            sink.nitems_read(0) >= 0.5 * bytes_per_sample * source.nitems_written(0)
        )

    return meter


def ofdm_rx(folder: Path, payload: int, unit: str = "sample") -> Meter:
    """At 30 dB, back to back or with pauses, whichever it takes faster.

    The unit is "sample", or "bit" of payload.
    """
    packets = _packets(payload, SAMPLES // _packets(payload, 1).size)
    voltage = np.sqrt(np.mean(np.abs(packets) ** 2) / 1000)
    meters = []
    for gap in 0, 500:
        samples = np.pad(packets, ((0, 0), (0, gap))).ravel()
        path = folder / f"stock-{payload}-{gap}"
        (samples + noise(len(samples), voltage)).tofile(path)
        bytes_per_sample = payload * len(packets) / len(samples)
        meter = ofdm_rx_on(path, bytes_per_sample)
        meters.append(scaled(meter, 8 * bytes_per_sample) if unit == "bit" else meter)
    return lambda: max(meter() for meter in meters)


def fec_ldpc(iterations: int) -> Optional[Meter]:
    """Its (1800, 902) code if installed, on noise so that it cannot stop early."""
    matrix = Path(gr.prefix()) / "share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist"
    if not matrix.exists():
        return None
    decoder = fec.ldpc_decoder.make(str(matrix), max_iterations=iterations)
    words = 30
    llrs = noise(words * decoder.get_input_size(), 1).real.tolist()

    def meter() -> float:
        graph = gr.top_block()
        graph.connect(
            blocks.vector_source_f(llrs), fec.decoder(decoder, 4, 1), blocks.null_sink(1)
        )
        return run_flowgraph(graph, words * decoder.get_output_size())

    return meter
