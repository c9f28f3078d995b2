# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits a small detector to received frames, and compares it with ML, offline and live.

The amplifier here is overdriven. ML knows nothing of that, and a fitted detector can.
"""

import numpy as np
from gnuradio import gr, mrimci
from numpy.typing import NDArray

LINK = mrimci.link_settings("ci-im:n=4,k=2,M=4")
CHANNEL, SNR_DB = "taps:L=10,backoff=0", 25


def record(frames: int, seed: int) -> list:
    """From a radio, this would be mrimci.receive("capture.sigmf-meta")."""
    heard = mrimci.emulate(
        mrimci.transmit(frames, LINK), CHANNEL, SNR_DB, LINK, seed=seed
    )
    return [frame for frame in mrimci.receive(heard, LINK) if frame.sent_bits is not None]


class FittedDetector:
    """Models a carrier as y = gain h x + noise, whose variance grows with |h|²."""

    def __init__(self, frames: list) -> None:
        scheme = mrimci.scheme(LINK.scheme)
        self.codewords = scheme.codewords()
        self.labels = scheme.detect(self.codewords, 1)
        y = np.concatenate([frame.y for frame in frames]).ravel()
        h = np.concatenate([frame.h for frame in frames]).ravel()
        x = scheme.modulate(np.concatenate([frame.sent_bits for frame in frames])).ravel()
        self.gain = np.vdot(h * x, y) / np.vdot(h * x, h * x)
        # Least squares, weighted so that the strongest carriers do not decide it alone.
        features = np.stack([np.ones(len(h)), abs(h) ** 2], axis=1)
        weights = 1 / features.sum(axis=1)
        self.noise, self.distortion = np.linalg.lstsq(
            features * weights[:, None], abs(y - self.gain * h * x) ** 2 * weights, None
        )[0]

    def __call__(self, y: NDArray, h: NDArray, noise_var: float) -> NDArray:
        variance = self.noise + self.distortion * abs(h) ** 2
        misses = abs(y[:, None] - self.gain * h[:, None] * self.codewords) ** 2
        return self.labels[(misses / variance[:, None]).sum(axis=2).argmin(axis=1)]


def live_ber(detector: object) -> float:
    graph, receiver = gr.top_block(), mrimci.receiver(LINK, detector)
    monitor = mrimci.ber_monitor()
    graph.connect(
        mrimci.test_frame_source(frames=60),
        mrimci.transmitter(LINK),
        mrimci.channel_emulator(CHANNEL, SNR_DB, LINK, seed=2),
        receiver,
    )
    graph.msg_connect(receiver, "frames", monitor, "frames")
    graph.run()
    return monitor.total()["ber"]


def main() -> None:
    fitted = FittedDetector(record(20, seed=1))
    frames = record(60, seed=2)
    by_ml = [frame.bits != frame.sent_bits for frame in frames]
    by_fit = [fitted(f.y, f.h, f.noise_var) != f.sent_bits for f in frames]
    print("BER      ML        fitted")
    print(f"offline  {np.mean(by_ml):.2e}  {np.mean(by_fit):.2e}")
    print(f"live     {live_ber('ml'):.2e}  {live_ber(fitted):.2e}")


if __name__ == "__main__":
    main()
