"""Meters for this module's own code. Rates are per second of the process's CPU time."""

import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from .._checks import Array
from .._lab.sweep import ber

Meter = Callable[[], float]

_SECONDS = 0.1


def per_cpu_second(work: Callable[[], float]) -> float:
    """Repeats `work`, which returns its number of items, for long enough to time it."""
    began = time.process_time()
    items = 0.0
    while time.process_time() - began < _SECONDS:
        items += work()
    return items / (time.process_time() - began)


def kernel(workload: Any, target: str = "") -> Meter:
    def meter() -> float:
        usual = _native.simd_target()
        _native.set_simd_target(target or usual)
        try:
            return per_cpu_second(lambda: workload.run(10))
        finally:
            _native.set_simd_target(usual)

    return meter


def noise(count: int, voltage: float) -> Array:
    parts = np.random.default_rng(1).standard_normal(2 * count, np.float32)
    return parts.view(np.complex64) * np.float32(voltage / np.sqrt(2))


def capture(
    settings: Any, payload: int, snr_db: float, samples: int
) -> tuple[Array, int]:
    """About so many samples of back-to-back frames in noise, and the number of frames."""
    rng = np.random.default_rng(1)
    transmitter = _native.link_transmitter(settings)
    count = max(1, samples // _native.describe_link(settings, payload)["frame_samples"])
    sent = np.concatenate(
        [transmitter.write(rng.bytes(payload), i)[0] for i in range(count)]
    )
    return sent + noise(len(sent), _native.noise_voltage(snr_db, settings)), count


def run_flowgraph(graph: Any, items: float) -> float:
    began = time.process_time()
    graph.run()
    return items / (time.process_time() - began)


def file_source(path: Path) -> Any:
    return blocks.file_source(gr.sizeof_gr_complex, str(path), True)


def _source_seconds() -> float:
    """The CPU time of the file source's thread, by Linux's clock for that thread."""
    tasks = Path("/proc/self/task").iterdir()
    sources = [
        int(task.name)
        for task in tasks
        if (task / "comm").read_text().startswith("file_source")
    ]
    return sum(time.clock_gettime(~thread << 3 | 6) for thread in sources)


def steady_rate(graph: Any, source: Any) -> float:
    """Samples per CPU second of every thread but the source's, once all are running."""
    marks = []
    graph.start()
    try:
        for pause in _SECONDS, 4 * _SECONDS:
            time.sleep(pause)
            seconds = time.process_time() - time.thread_time() - _source_seconds()
            marks.append((source.nitems_written(0), seconds))
    finally:
        graph.stop()
        graph.wait()
    samples, seconds = np.diff(marks, axis=0)[0]
    return samples / seconds


def receiving(path: Path, settings: Any, stages: bool = False) -> Meter:
    """A flowgraph from a file to payload bytes, which must all arrive."""

    def meter() -> float:
        graph = gr.top_block()
        source = file_source(path)
        if stages:
            estimator = _native.channel_estimator(settings)
            deallocator = _native.subcarrier_deallocator(settings)
            last = _native.detector(settings)
            graph.connect(
                source, _native.frame_synchronizer(settings), estimator, deallocator, last
            )
            graph.connect((estimator, 1), (deallocator, 1), (last, 1))
        else:
            last = _native.receiver(settings)
            graph.connect(source, last)
        graph.connect(last, blocks.null_sink(1))
        rate = steady_rate(graph, source)
        if last.statistics()["frames_lost"] or last.statistics()["frames_bad"] > 1:
            raise RuntimeError(f"the benchmark lost frames: {last.statistics()}")
        return rate

    return meter


def transmitting(settings: Any) -> Meter:
    def meter() -> float:
        frames = 1000
        graph = gr.top_block()
        graph.connect(
            _native.test_frame_source(1000, frames),
            _native.transmitter(settings),
            blocks.null_sink(gr.sizeof_gr_complex),
        )
        return run_flowgraph(
            graph, frames * _native.describe_link(settings, 1000)["frame_samples"]
        )

    return meter


def core_receiver(settings: Any, samples: Array) -> Meter:
    receiver = _native.link_receiver(settings)

    def work() -> float:
        receiver.push(samples)
        return len(samples)

    return lambda: per_cpu_second(work)


def simulator(threads: int) -> Meter:
    """By the wall clock, since it is to show what a second core adds."""

    def meter() -> float:
        began = time.perf_counter()
        point = ber("mrim", 15, errors=10**15, max_bits=1e8 * threads, threads=threads)[
            "points"
        ][0]
        return point["bits"] / (time.perf_counter() - began)

    return meter
