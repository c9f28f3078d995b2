# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's table of what the real receiver loses to one that is given the channel."""

import re

import numpy as np
from gnuradio import mrimci
from support import ROOT, Case, main

ROW = re.compile(r"^\| (\d+) \| `(\S+)` \| (\S+) dB \| (\S+) dB \|$", re.M)


def snr_needed(fft, code, receiver, near, frames):
    """For a FER of 0.1, between two points around `near`."""
    channel = f"link:L={min(10, fft // 8)},fft={fft},cfo=1.3,receiver={receiver}"
    points = mrimci.ber(
        "mrim",
        [near - 0.5, near + 0.5],
        code=code,
        channel=channel,
        errors=10**9,
        max_bits=frames * 8 * 500,
    )["points"]
    above, below = (np.log(point["fer"] / 0.1) for point in points)
    return near - 0.5 + above / (above - below)


class Sensitivity(Case):
    def test_each_loss_is_as_the_manual_says(self):
        """Both receivers get the same frames, so few are enough for their difference."""
        rows = ROW.findall((ROOT / "docs/performance.md").read_text())
        self.assertGreaterEqual(len(rows), 5)
        for fft, code, snr_db, loss_db in rows:
            with self.subTest(fft=fft, code=code):
                snr, loss = float(snr_db), float(loss_db)
                # Without a code the curve is shallow, so an SNR takes more frames.
                frames = 10_000 if code == "none" else 1000
                real = snr_needed(int(fft), code, "real", snr, frames)
                ideal = snr_needed(int(fft), code, "ideal", snr - loss, frames)
                self.assertAlmostEqual(real, snr, delta=0.5)
                self.assertAlmostEqual(real - ideal, loss, delta=0.15 + loss / 6)


if __name__ == "__main__":
    main()
