# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR that each impairment costs the receiver."""

from dataclasses import dataclass
from typing import Any, Callable, Iterator, Optional

import numpy as np

from .. import _native
from .._checks import Array
from . import air_conditions as air

CODE = "tlc:rate=0.5"
PAYLOAD = 1000
_FRAMES_PER_STREAM = 5
_GAP, _LEAD = 300, 2000


@dataclass(frozen=True)
class Condition:
    name: str
    impair: Optional[air.Impairment] = None
    scheme: str = "mrim"
    code: str = CODE
    training: int = 16
    share: float = 0.95  # of the frames, that must arrive
    sender: Optional[air.Impairment] = None  # comes before the carrier offset


CONDITIONS = (
    Condition("a tone at +30 dB", air.tones(1, 30)),
    Condition("three tones at +15 dB", air.tones(3, 15)),
    Condition("6 carriers of noise at +20 dB", air.steady_band(20)),
    Condition("the same, hopping", air.hopping_band(20)),
    Condition("a neighbour in the guard band at +30 dB", air.neighbour(30)),
    Condition("bursts at +30 dB on 5% of the payload", air.bursts(30)),
    Condition("impulses at +40 dB on 0.1% of the samples", air.impulses(40)),
    Condition("6 fading paths, Doppler 0.1%", air.fading(0.001)),
    Condition("6 fading paths, Doppler 2%", air.fading(0.02)),
    Condition("6 fading paths, Doppler 5%, training=4", air.fading(0.05), training=4),
    Condition("phase noise of 600 Hz", air.phase_noise(600)),
    Condition("DC at +20 dB that wanders; uncoded", air.wandering_dc(20), code="none"),
    Condition(
        "IQ imbalance of 0.5 dB and 3° in both radios; 256-QAM uncoded",
        air.iq_imbalance(0.5, 3),
        "ofdm:M=256",
        "none",
        sender=air.iq_imbalance(0.5, 3),
    ),
    Condition("the sender's LO leakage at +10 dB", sender=air.lo_leakage(10)),
)


@dataclass(frozen=True)
class Defence:
    """An impairment whose strength rises in equal steps."""

    name: str
    make: Callable[[float], air.Impairment]
    step: float
    unit: str
    snr_db: float
    training: int = 16


DEFENCES = (
    Defence("a tone", lambda level: air.tones(1, level), 5, "dB", 4),
    Defence("tones at +15 dB", lambda count: air.tones(int(count), 15), 2, "tones", 6),
    Defence("6 carriers of noise", air.steady_band, 5, "dB", 4),
    Defence(
        "noise at +20 dB", lambda width: air.steady_band(20, width), 3, "carriers", 10
    ),
    Defence("6 carriers of hopping noise", air.hopping_band, 5, "dB", 10),
    Defence("a neighbour", air.neighbour, 5, "dB", 4),
    Defence(
        "a burst at +30 dB", lambda size: air.bursts(30, int(size)), 500, "samples", 6
    ),
    Defence("impulses at +40 dB", lambda share: air.impulses(40, share / 100), 1, "%", 6),
    Defence("Doppler", lambda share: air.fading(share / 100), 0.1, "%", 15),
    Defence(
        "Doppler, training=4", lambda share: air.fading(share / 100), 0.5, "%", 15, 4
    ),
    Defence("phase noise", air.phase_noise, 250, "Hz", 15),
)


class Trial:
    """Short streams of frames, each with its own carrier offset and impairment."""

    def __init__(self, condition: Condition, frames: int, seed: int = 1) -> None:
        self.condition = condition
        self.settings = _native.link_settings(
            condition.scheme, condition.code, training=condition.training
        )
        self._sender = _native.link_transmitter(self.settings)
        # Payloads, offsets and noise are the same in every condition and at every SNR.
        common, own = np.random.default_rng([seed, 0]), np.random.default_rng([seed, 1])
        sent = [self._sent(common, own) for _ in range(frames // _FRAMES_PER_STREAM)]
        self._streams = [
            (
                condition.impair(own, x) if condition.impair else x,
                air.gaussian(common, len(x)),
            )
            for x in sent
        ]
        self.frames = len(sent) * _FRAMES_PER_STREAM

    def _sent(self, rng: air.Random, own: air.Random) -> Array:
        parts = [np.zeros(_LEAD, np.complex64)]
        for sequence in range(_FRAMES_PER_STREAM):
            frame, _ = self._sender.write(rng.bytes(PAYLOAD), sequence)
            parts += [frame, np.zeros(_GAP, np.complex64)]
        x = np.concatenate(parts) * 10 ** (_native.default_backoff_db / 20)
        if self.condition.sender:
            x = self.condition.sender(own, x)
        return np.asarray(x * air.carrier(rng.uniform(-2, 2), len(x)))

    def streams(self, snr_db: float) -> Iterator[Array]:
        deviation = _native.noise_voltage(snr_db, self.settings, 0)
        return (stream + deviation * noise for stream, noise in self._streams)

    def reports(self, snr_db: float) -> list[dict[str, Any]]:
        receiver = _native.link_receiver(self.settings)
        found = []
        for stream in self.streams(snr_db):
            found += receiver.push(stream) + receiver.flush()
        return found

    def delivered(self, snr_db: float) -> float:
        good = sum(report["status"] == "ok" for report in self.reports(snr_db))
        return float(good / self.frames)

    def threshold_db(self) -> Optional[float]:
        """The SNR from which enough frames arrive, by bisection to 0.05 dB."""
        low, high = -3.0, 48.0
        if self.delivered(high) < self.condition.share:
            return None
        while high - low > 0.05:
            middle = (low + high) / 2
            if self.delivered(middle) < self.condition.share:
                low = middle
            else:
                high = middle
        return high


def _rounded(decibels: Optional[float]) -> Optional[float]:
    return None if decibels is None else round(decibels, 1)


def losses(frames: int = 300) -> Iterator[dict[str, Any]]:
    """For each condition, the SNR that it needs, and that of clean air."""
    clean: dict[tuple[str, str, int], Optional[float]] = {}
    for condition in CONDITIONS:
        link = condition.scheme, condition.code, condition.training
        if link not in clean:
            clean[link] = Trial(Condition("clean", None, *link), frames).threshold_db()
        needed, usual = Trial(condition, frames).threshold_db(), clean[link]
        yield {
            "condition": condition.name,
            "snr_db": _rounded(needed),
            "clean_snr_db": _rounded(usual),
            "loss_db": None
            if needed is None or usual is None
            else _rounded(needed - usual),
        }


def limits(frames: int = 100) -> Iterator[dict[str, Any]]:
    """For each defence, the strongest of 31 steps that it holds against, by bisection."""
    for defence in DEFENCES:
        held, failed = 0, 32
        while failed - held > 1:
            steps = (held + failed) // 2
            condition = Condition(
                defence.name,
                defence.make(steps * defence.step),
                training=defence.training,
            )
            if Trial(condition, frames).delivered(defence.snr_db) < condition.share:
                failed = steps
            else:
                held = steps
        yield {
            "against": defence.name,
            "snr_db": defence.snr_db,
            "holds_up_to": round(held * defence.step, 3),
            "unit": defence.unit,
        }


PARTS = {"air": lambda: list(losses()), "air-limits": lambda: list(limits())}
