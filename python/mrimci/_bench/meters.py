# SPDX-License-Identifier: GPL-3.0-or-later
"""Meters for this module's own code. Rates are per second of the process's CPU time."""

import contextlib
import time
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from .._checks import Array
from .._lab.sweep import ber

Meter = Callable[[], float]

CLEAN_DB = 30
CAPTURE_SAMPLES = 2_000_000
# For which a running flowgraph is timed.
TIMED_SECONDS = 0.4


def scaled(meter: Meter, factor: float) -> Meter:
    return lambda: factor * meter()


def per_cpu_second(work: Callable[[], float], seconds: float = 0.1) -> float:
    """Repeats `work`, which returns its number of items, for long enough to time it."""
    began = time.process_time()
    items = 0.0
    while time.process_time() - began < seconds:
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


def noise(count: int, voltage: float, seed: int = 1) -> Array:
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return parts.view(np.complex64) * np.float32(voltage / np.sqrt(2))


def _test_payloads(length: int, count: int) -> Array:
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(_native.test_frame_source(length, count), sink)
    graph.run()
    return np.array(sink.data(), np.uint8).reshape(count, length)


def test_frames(settings: Any, payload: int, samples: int = CAPTURE_SAMPLES) -> Array:
    """[port, sample]: about so many samples of back-to-back frames."""
    transmitter = _native.link_transmitter(settings)
    count = max(1, samples // _native.describe_link(settings, payload)["frame_samples"])
    return np.hstack(
        [
            np.atleast_2d(transmitter.write(row.tobytes(), i)[0])
            for i, row in enumerate(_test_payloads(payload, count))
        ]
    )


def capture(
    settings: Any, payload: int, snr_db: float, samples: int, seed: int = 1
) -> tuple[Array, int]:
    """Test frames from one port in noise, and their number."""
    (sent,) = test_frames(settings, payload, samples)
    count = len(sent) // _native.describe_link(settings, payload)["frame_samples"]
    return sent + noise(len(sent), _native.noise_voltage(snr_db, settings), seed), count


def run_flowgraph(graph: Any, items: float) -> float:
    began = time.process_time()
    graph.run()
    return items / (time.process_time() - began)


def file_source(path: Path) -> Any:
    return blocks.file_source(gr.sizeof_gr_complex, str(path), True)


def threads_named(prefix: str, process: object = "self") -> list[int]:
    found = []
    # A thread may end while they are listed.
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        for task in Path(f"/proc/{process}/task").iterdir():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                if (task / "comm").read_text().startswith(prefix):
                    found.append(int(task.name))
    return found


def _cpu_seconds_but_the_sources() -> float:
    """A thread's own clock has a number that Linux derives from the thread's."""
    clocks = [~thread << 3 | 6 for thread in threads_named("file_source")]
    return time.process_time() - sum(map(time.clock_gettime, clocks))


def steady_rate(
    graph: Any,
    source: Any,
    duration_factor: float = 1,
    clock: Callable[[], float] = _cpu_seconds_but_the_sources,
    pause: Callable[[float], None] = time.sleep,
    ready: Callable[[], bool] = lambda: True,
) -> float:
    """Samples per second of the clock, once all threads are running."""
    seconds = duration_factor * TIMED_SECONDS

    def next_step() -> tuple[int, float]:
        """A slow receiver takes its samples in steps that last as long as the timing."""
        before = source.nitems_written(0)
        while source.nitems_written(0) == before:
            pause(seconds / 100)
        return source.nitems_written(0), clock()

    graph.start()
    try:
        pause(seconds / 4)
        while not ready():
            pause(seconds / 4)
        first, began = next_step()
        pause(seconds)
        last, ended = next_step()
        return (last - first) / (ended - began)
    finally:
        graph.stop()
        graph.wait()


def receiver_on(
    paths: Sequence[Path], settings: Any, threads: int = 1
) -> tuple[Any, Any, Any]:
    """A flowgraph from a looping file for each antenna, one source, and the receiver."""
    graph = gr.top_block()
    receiver = _native.receiver(settings, threads=threads, antennas=len(paths))
    sources = [file_source(path) for path in paths]
    for antenna, source in enumerate(sources):
        graph.connect(source, (receiver, antenna))
    graph.connect(receiver, blocks.null_sink(1))
    return graph, sources[0], receiver


def _check_arrived(statistics: dict[str, int], share_lost: float = 0) -> None:
    """The end of the run may cut one frame off."""
    spoilt = statistics["frames_lost"] + statistics["frames_bad"]
    if spoilt > 1 + share_lost * statistics["frames_ok"]:
        raise RuntimeError(f"the benchmark lost frames: {statistics}")


def receiving(
    paths: Sequence[Path],
    settings: Any,
    monitored: bool = True,
    threads: int = 0,
    share_lost: Optional[float] = 0,
) -> Meter:
    """Samples of one antenna per CPU second; or, given threads, by the wall clock.

    It raises if more than `share_lost` of the frames fail, unless that is None.
    """

    def meter() -> float:
        graph, source, receiver = receiver_on(paths, settings, max(threads, 1))
        monitor = _native.ber_monitor()
        if monitored:
            graph.msg_connect(receiver, "frames", monitor, "frames")
        clock = time.perf_counter if threads else _cpu_seconds_but_the_sources

        def ready() -> bool:
            """The monitor builds a scheme's tables when its first frame arrives."""
            counts = receiver.statistics()
            waiting = monitored and counts["frames_ok"] and not monitor.total()["frames"]
            return counts["samples"] > 100_000 and not waiting

        rate = steady_rate(graph, source, clock=clock, ready=ready)
        statistics, scored = receiver.statistics(), monitor.total()["bits"]
        if share_lost is not None:
            _check_arrived(statistics, share_lost)
        # A monitor that fell behind would have done less than its share of the work.
        return rate * (
            min(1, scored / 8 / statistics["bytes_ok"])
            if monitored and statistics["bytes_ok"]
            else 1
        )

    return meter


def receiving_in_stages(path: Path, settings: Any) -> Meter:
    def meter() -> float:
        graph = gr.top_block()
        source = file_source(path)
        estimator = _native.channel_estimator(settings)
        deallocator = _native.subcarrier_deallocator(settings)
        detector = _native.detector(settings)
        graph.connect(
            source,
            _native.frame_synchronizer(settings),
            estimator,
            deallocator,
            detector,
            blocks.null_sink(1),
        )
        graph.connect((estimator, 1), (deallocator, 1), (detector, 1))
        rate = steady_rate(graph, source)
        _check_arrived(detector.statistics())
        return rate

    return meter


def transmitting(settings: Any, payload: int = 1000) -> Meter:
    sizes = _native.describe_link(settings, payload)
    frames = 1 + 6 * CAPTURE_SAMPLES // sizes["frame_samples"]

    def meter() -> float:
        graph, transmitter = gr.top_block(), _native.transmitter(settings)
        graph.connect(_native.test_frame_source(payload, frames), transmitter)
        for port in range(sizes["ports"]):
            graph.connect((transmitter, port), blocks.null_sink(gr.sizeof_gr_complex))
        return run_flowgraph(graph, frames * sizes["frame_samples"])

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
