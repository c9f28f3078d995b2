# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark's rows: what is measured beside what."""

import statistics
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Iterator, Optional

import numpy as np

from .. import _native
from .._schemes import scheme
from . import air_conditions, baselines, behaviour, liquid, meters, whole_programs
from .link_load import MARGIN_DB, LinkLoad
from .meters import CAPTURE_SAMPLES, CLEAN_DB, Meter, kernel, scaled

_SCHEMES = [
    "mrim",
    "mrim:k=3",
    "mrim:M=16",
    "mrim:n=8,k=4,M=16,W=4",
    "mrim:n=16,k=8",
    "im",
    "dm",
    "mm",
    "s-im",
    *(f"ofdm:M={order}" for order in (4, 16, 64, 256)),
]


@dataclass
class Row:
    name: str
    unit: str
    ours: Meter
    baseline_name: str = ""
    baseline: Optional[Meter] = None
    bits_per_sample: Optional[float] = None
    """Of our frames, where the unit is a payload bit."""

    def measure(self, rounds: int) -> dict[str, Any]:
        """The two alternate, so that a machine's changing speed cancels in the ratio."""
        pairs = [
            (self.ours(), self.baseline() if self.baseline else 0) for _ in range(rounds)
        ]
        # A baseline gives 0 for a run in which it dropped most of its input.
        pairs = [pair for pair in pairs if pair[1]] or pairs
        ours = statistics.median(rate for rate, _ in pairs)
        theirs = statistics.median(rate for _, rate in pairs)
        return {
            "name": self.name,
            "unit": self.unit,
            "rate": ours,
            "baseline": self.baseline_name,
            "baseline_rate": theirs or None,
            "ratio": statistics.median(a / b for a, b in pairs) if theirs else None,
            "sample_rate": ours / self.bits_per_sample if self.bits_per_sample else None,
        }


def _code_of(settings: Any) -> str:
    return "uncoded" if settings.code == "none" else settings.code


def own_link(load: LinkLoad) -> Iterator[Row]:
    yield Row("receiving", "sample", load.receiving())
    if load.settings.code != "none":
        yield Row("receiving while frames fail", "sample", load.failing())
    yield Row("sending", "sample", meters.transmitting(load.settings, load.payload))


class Suite:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._uncoded = _native.link_settings()
        self._coded = _native.link_settings(code="tlc:rate=0.5")

    @cached_property
    def threshold_db(self) -> float:
        """Where a tenth of the coded frames fail, on AWGN."""
        return LinkLoad(self._folder, self._coded).threshold_db

    def _stored(self, samples: Any, name: str = "capture") -> Path:
        samples.tofile(self._folder / name)
        return self._folder / name

    def _capture(self, settings: Any, payload: int = 1000) -> Any:
        """Clean if uncoded, and otherwise 3 dB above the threshold."""
        snr_db = CLEAN_DB if settings.code == "none" else self.threshold_db + MARGIN_DB
        return meters.capture(settings, payload, snr_db, CAPTURE_SAMPLES)[0]

    def _per_bit(self, settings: Any, peer: str, theirs: Optional[Meter]) -> Row:
        bits = 8000 / _native.describe_link(settings, 1000)["frame_samples"]
        ours = meters.receiving([self._stored(self._capture(settings))], settings)
        name = f"receiver, {_code_of(settings)}"
        return Row(name, "bit", scaled(ours, bits), peer, theirs, bits)

    def link(self) -> Iterator[Row]:
        """The monitor is connected to every whole receiver."""
        if peer := liquid.ofdmflexframesync(1000):
            yield self._per_bit(self._uncoded, "liquid-dsp", peer)
            yield self._per_bit(self._coded, "liquid-dsp", peer)
        stock = baselines.ofdm_rx(self._folder, 1000, "bit")
        for settings in self._uncoded, self._coded:
            yield self._per_bit(settings, "ofdm_rx", stock)
        short = baselines.ofdm_rx(self._folder, 96)
        yield Row(
            "receiver, 96-byte frames",
            "sample",
            meters.receiving(
                [self._stored(self._capture(self._uncoded, 96))], self._uncoded
            ),
            "ofdm_rx, 96 bytes",
            short,
        )
        noise = meters.noise(CAPTURE_SAMPLES, 0.01)
        idle = baselines.ofdm_rx_on(
            self._stored(noise[: baselines.SAMPLES], "stock-noise")
        )
        yield Row(
            "receiver, noise alone",
            "sample",
            meters.receiving([self._stored(noise)], self._uncoded),
            "ofdm_rx, noise",
            idle,
        )
        yield Row(
            "stage blocks, uncoded",
            "sample",
            meters.receiving_in_stages(
                self._stored(self._capture(self._uncoded)), self._uncoded
            ),
            "ofdm_rx",
            baselines.ofdm_rx(self._folder, 1000),
        )
        yield Row(
            "transmitter, tlc:rate=0.5",
            "sample",
            meters.transmitting(self._coded),
            "ofdm_tx",
            baselines.ofdm_tx(),
        )

    def use(self) -> Iterator[Row]:
        """What the monitor, the dashboard and `mrimci rx` cost, and what threads gain."""
        for settings in self._uncoded, self._coded:
            samples = self._capture(settings)
            path, code = self._stored(samples), _code_of(settings)
            bare = meters.receiving([path], settings, monitored=False)
            monitored = meters.receiving([path], settings)
            yield Row(f"monitor, {code}", "sample", monitored, "without", bare)
            drawn = whole_programs.with_dashboard(path, settings)
            yield Row(f"dashboard, {code}", "sample", drawn, "without", bare)
            if rx := whole_programs.rx_command(self._folder / "ether", settings, samples):
                yield Row(f"mrimci rx, {code}", "sample", rx, "the block", monitored)
        two, one = (
            meters.receiving([path], self._coded, threads=count) for count in (2, 1)
        )
        yield Row(f"2 threads, {code}", "sample", two, "1 thread", one)

    def defences(self) -> Iterator[Row]:
        """What a second antenna and interference cost, on coded frames."""
        snr_db = self.threshold_db + MARGIN_DB
        captures = [
            meters.capture(self._coded, 1000, snr_db, CAPTURE_SAMPLES, seed)[0]
            for seed in (1, 2)
        ]
        paths = [self._stored(each, f"antenna{i}") for i, each in enumerate(captures)]
        two, one = (meters.receiving(paths[:count], self._coded) for count in (2, 1))
        yield Row("two antennas", "sample", two, "one", one)

        level = np.sqrt(np.mean(np.abs(self._capture(self._uncoded)) ** 2))
        for name, impair in [
            ("a tone at +30 dB", air_conditions.tones(1, 30)),
            ("6 carriers of noise at +20 dB", air_conditions.steady_band(20)),
        ]:
            spoilt = level * impair(np.random.default_rng(1), captures[0] / level)
            path = self._stored(spoilt.astype(np.complex64))
            # The interferer jumps where the file starts again, which may cost a frame.
            under = meters.receiving([path], self._coded, share_lost=0.05)
            yield Row(f"under {name}", "sample", under, "clean air", one)

    def kernels(self) -> Iterator[Row]:
        ml = _native.scheme_workload("mrim", "ml")
        yield Row(
            "ML detector",
            "carrier",
            kernel(ml),
            "128-point FFTW",
            kernel(_native.fft_workload(128)),
        )
        yield Row(
            "ML detector",
            "carrier",
            kernel(ml),
            "its scalar path",
            kernel(ml, "scalar"),
        )
        stock = baselines.fec_ldpc(6)
        for n, k, words in (
            (25344, 8448, 1),
            (4608, 2816, 1),
            (576, 104, 1),
            (576, 104, 64),
        ):
            name = f"LDPC ({n}, {k})" + f", {words} at once" * (words > 1)
            yield Row(
                name,
                "bit",
                kernel(_native.ldpc_workload(n, k, 6, words)),
                "gr-fec (1800, 902)",
                stock,
            )
        for step in "layer2-llrs", "all-llrs":
            many, few = (
                kernel(_native.scheme_workload(f"dm:n=8,k={k},M=4", step)) for k in (4, 1)
            )
            yield Row(f"{step} of dm, 64 patterns", "carrier", many, "8 patterns", few)

    def simulator(self) -> Iterator[Row]:
        yield Row("simulator, 1 thread", "bit", meters.simulator(1))
        yield Row(
            "simulator, 2 threads",
            "bit",
            meters.simulator(2),
            "1 thread",
            meters.simulator(1),
        )

    def stress(self) -> Iterator[Row]:
        """The core alone, on frames that fail and on input that is no frame."""
        load = LinkLoad(self._folder, self._coded)
        captures = [
            load.samples(self.threshold_db - below)[0] for below in (0, 0.25, 0.5, 1, 3)
        ]
        failing = [meters.core_receiver(self._coded, samples) for samples in captures]
        yield Row(
            "worst case, tlc:rate=0.5",
            "sample",
            lambda: min(meter() for meter in failing),
        )
        two, one = (
            behaviour.threaded(self._coded, captures[1], threads) for threads in (2, 1)
        )
        yield Row("failing frames, 2 threads", "sample", two, "1 thread", one)

        noise = meters.noise(1_000_000, 0.01)
        tone = np.exp(0.3j * np.arange(len(noise))).astype(np.complex64)
        on_noise = "noise", meters.core_receiver(self._uncoded, noise)
        # A tone is excised all the time, so that the next preamble can be seen.
        on_frames = (
            "frames",
            meters.core_receiver(self._uncoded, self._capture(self._uncoded)),
        )
        for name, samples, baseline in [
            ("zeros", 0 * noise, on_noise),
            ("DC", 0 * noise + 0.3, on_noise),
            ("DC in noise", noise + 0.05, on_noise),
            ("a tone", tone, on_frames),
            ("a tone in noise", noise + tone / 20, on_frames),
        ]:
            meter = meters.core_receiver(self._uncoded, samples)
            yield Row(f"idle on {name}", "sample", meter, *baseline)

    def schemes(self) -> Iterator[Row]:
        """Uncoded, and at rate 1/2 with as many layers as the scheme can have."""
        for spec in _SCHEMES:
            layers = "tlc" if scheme(spec).index_bits else "olc"
            for code in "none", f"{layers}:rate=0.5":
                load = LinkLoad(self._folder, _native.link_settings(spec, code))
                yield Row(
                    f"{spec}, {_code_of(load.settings)}", "sample", load.receiving()
                )
        for size, payload in (64, 1000), (1024, 8000), (4096, 8000):
            for code in "none", self._coded.code:
                settings = _native.link_settings(code=code, fft_len=size)
                yield Row(
                    f"mrim, FFT {size}, {payload} bytes, {_code_of(settings)}",
                    "sample",
                    LinkLoad(self._folder, settings, payload).receiving(),
                )

    def latency_us(self) -> dict[str, float]:
        snr_db = self.threshold_db + MARGIN_DB
        return {
            "uncoded": 1e6 * behaviour.latency(self._uncoded, CLEAN_DB),
            self._coded.code: 1e6 * behaviour.latency(self._coded, snr_db),
        }

    def memory_mb(self) -> dict[str, float]:
        path = self._stored(self._capture(self._coded))
        return dict(
            zip(
                ["1e8 samples", "1e9 samples"],
                behaviour.resident_megabytes(path, self._coded, [1e8, 1e9]),
            )
        )
