# SPDX-License-Identifier: GPL-3.0-or-later
"""A sender that runs out of samples in a frame, told from noise and fading."""

import numpy as np
import pmt
from gnuradio import mrimci
from gnuradio.mrimci import _native
from gnuradio.mrimci._bench import air_conditions as air
from support import Case, chain, frames_of, listen, main, run, samples_source


class Pauses(Case):
    def paused(self, link, pauses, length=1000):
        """Frames of unit power, each with so many zeros somewhere in its payload."""
        symbol = link.fft_len + link.cp_len
        frames = frames_of(link, [self.rng.bytes(length) for _ in pauses])
        places = self.rng.integers(5 * symbol, len(frames[0]) - 3 * symbol, len(pauses))
        parts = [
            np.insert(frame, place, np.zeros(pause))
            for frame, place, pause in zip(frames, places, pauses)
        ]
        return np.concatenate(parts) * np.float32(10**0.6)

    def heard(self, link, x, snr_db):
        noise = mrimci.noise_voltage(snr_db, link, 0) * air.gaussian(self.rng, len(x))
        offset = air.carrier(0.7 * air.FFT / link.fft_len, len(x))
        return (x * offset + noise).astype(np.complex64)

    def reports(self, link, x, snr_db):
        receiver = _native.link_receiver(link)
        return receiver.push(self.heard(link, x, snr_db)) + receiver.flush()

    def test_a_pause_of_any_length_is_seen(self):
        for link, length, snr_db in (
            (mrimci.link_settings(), 1000, 12),
            (mrimci.link_settings("ofdm:M=64"), 1000, 40),
            (mrimci.link_settings(code="tlc:rate=0.8", training=4), 500, 8),
            (mrimci.link_settings("ofdm", fft_len=1024, cp_len=64), 4000, 25),
        ):
            # A shorter one passes for the drift of the sample clock.
            shortest = 3 + link.fft_len // 256
            symbol = link.fft_len + link.cp_len
            pauses = [
                shortest,
                20,
                50,
                link.fft_len,
                symbol,
                17 * symbol,
                3000,
                30000,
            ] * 4
            x = np.convolve(self.paused(link, pauses, length), [1, 0, 0.3j])
            reports = self.reports(link, x, snr_db)
            failed = [one["interrupted"] for one in reports if one["status"] != "ok"]
            self.assertGreater(len(failed), 20, link)
            self.assertGreaterEqual(np.mean(failed), 0.95, link)

    def test_noise_and_fading_pass_for_a_pause_in_under_1_frame_of_1000(self):
        link = mrimci.link_settings()
        x = self.paused(link, [0] * 100, 500)
        reports = []
        for doppler, paths in (0, 1), (0.005, 1), (0.02, 1), (0.02, 2), (0.05, 3):
            faded = air.fading(doppler, paths)(self.rng, x) if doppler else x
            for snr_db in 0, 1, 2, 3, 4, 6, 8, 12, 20:
                reports += self.reports(link, faded, snr_db)
        self.assertGreater(sum(one["status"] == "bad_crc" for one in reports), 3000)
        self.assertLess(np.mean([one["interrupted"] for one in reports]), 1e-3)

    def test_the_stages_report_it_too(self):
        link, pauses = mrimci.link_settings(), [0, 40, 0, 3000, 0]
        y = self.heard(link, self.paused(link, pauses), 30)
        estimator = mrimci.channel_estimator(link)
        deallocator, detector = mrimci.subcarrier_deallocator(link), mrimci.detector(link)
        graph = chain(samples_source(y), mrimci.frame_synchronizer(link), estimator)
        for port in 0, 1:
            graph.connect((estimator, port), (deallocator, port), (detector, port))
        frames = listen(graph, detector, "frames")
        run(graph)
        reports = [pmt.to_python(pmt.car(frame)) for frame in frames()]
        self.assertEqual(
            [report.get("interrupted", False) for report in reports],
            [pause > 0 for pause in pauses],
        )


if __name__ == "__main__":
    main()
