# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the figures of docs/transmitted-signal.md, and draws its picture."""

import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import _native
from gnuradio.mrimci._lab.spectrum import Analyser, masks, picture

RATE = 1.92e6
MASK = masks.mask_named("802.11p-d", RATE)
LINKS = [
    mrimci.link_settings("mrim", "tlc:rate=0.5"),
    mrimci.link_settings("ofdm:M=16", "olc:rate=0.6"),
    mrimci.link_settings("ofdm:M=64", "olc:rate=0.8"),
    mrimci.link_settings("ofdm:M=256"),
]


def analysed(samples: Any, oversample: int = 4) -> Analyser:
    analyser = Analyser(oversample * RATE, RATE)
    analyser.push(samples)
    return analyser


def needed_snr_db(link: Any, channel: str, frames: int, **options: Any) -> float:
    """For nine frames in ten, by bisection on the same channels and noise."""
    sent, low, high = mrimci.transmit(frames, link, **options), -2.0, 62.0
    level = _native.link_transmitter(link, **options).backoff_db
    while high - low > 0.02:
        middle, receiver = (low + high) / 2, _native.link_receiver(link)
        receiver.push(mrimci.emulate(sent, channel, middle, link, backoff_db=level))
        receiver.flush()
        enough = receiver.statistics()["frames_ok"] >= 0.9 * frames
        low, high = (low, middle) if enough else (middle, high)
    return high


def print_spectra(image: Path) -> None:
    signals = {
        label: mrimci.transmit(100, LINKS[0], oversample=4, **options)
        for label, options in [
            ("plain", {}),
            ("shaping", {"shaping": True}),
            ("shaping, papr=auto", {"shaping": True, "papr": "auto"}),
        ]
    }
    reduced = signals["shaping, papr=auto"]
    signals["the same, amplified"] = mrimci.emulate(
        reduced, "awgn:backoff=8", settings=LINKS[0], backoff_db=None, oversample=4
    )
    analysers = {label: analysed(samples) for label, samples in signals.items()}
    for label, analyser in analysers.items():
        figures = analyser.figures(MASK)
        names = "skirt_dbr", "aclr_db", "mask_margin_db", "papr_db"
        print(label, *(f"{name}={figures[name]:.1f}" for name in names))
    picture.draw(image, analysers, MASK)


def print_costs() -> None:
    link, scheme = LINKS[3], mrimci.scheme(LINKS[3].scheme)
    errors = [
        np.mean(abs(frame.y / frame.h - scheme.modulate(frame.sent_bits)) ** 2)
        for frame in mrimci.receive(mrimci.transmit(50, link, shaping=True), link)
    ]
    print(f"EVM after shaping: {10 * np.log10(np.mean(errors)):.1f} dB")
    for link in LINKS[:3]:
        off, on = (needed_snr_db(link, "taps:L=10", 1000, shaping=s) for s in (0, 1))
        print(f"{link}: shaping costs {on - off:.2f} dB on 10 taps")
    for link in LINKS:
        for papr in None, "auto":
            options = {"shaping": True, "papr": papr}
            fine = analysed(mrimci.transmit(200, link, oversample=4, **options))
            peak, snr = fine.figures(MASK)["papr_db"], needed_snr_db(
                link, "awgn", 400, **options
            )
            print(
                f"{link}, papr={papr}: PAPR {peak:.2f} + SNR {snr:.2f} = {peak + snr:.2f}"
            )


def least_seconds(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(7):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def print_speed() -> None:
    link, payload = LINKS[0], bytes(1000)
    sender = _native.link_transmitter(link, shaping=True, papr="auto")
    sending = least_seconds(lambda: [sender.write(payload, i)[1] for i in range(100)])
    heard = mrimci.emulate(mrimci.transmit(100, link), "awgn", 3.5, link)
    receiver = _native.link_receiver(link)
    receiver.measure(RATE)
    receiving = least_seconds(lambda: receiver.push(heard))
    print(f"transmitter over receiver, in samples per second: {receiving / sending:.2f}")


if __name__ == "__main__":
    print_speed()
    print_spectra(Path(sys.argv[1] if len(sys.argv) > 1 else "transmitted-signal.png"))
    print_costs()
