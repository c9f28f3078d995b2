# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver under what real radios do. numpy and GNU Radio make the impairments."""

import numpy as np
from gnuradio import channels, mrimci
from gnuradio.mrimci import _native
from gnuradio.mrimci._bench import air_conditions as air
from scipy import signal
from support import Case, frames_of, gaussian, main, receive

UNCODED = mrimci.link_settings()
CODED = mrimci.link_settings(code="tlc:rate=0.5")


def shifted(x, subcarriers):
    return x * air.carrier(subcarriers, len(x))


def resampled(x, ppm):
    """As a clock that is fast by `ppm` would sample it, by windowed sinc."""
    times = np.arange(int(len(x) * (1 + ppm * 1e-6))) / (1 + ppm * 1e-6)
    whole = times.astype(int)
    steps = np.round((times - whole) * 1024).astype(int)
    offsets = np.arange(-15, 17)[:, None] - np.arange(1025) / 1024
    taps = np.sinc(offsets) * np.i0(7 * np.sqrt(1 - (offsets / 16) ** 2)) / np.i0(7)
    padded = np.pad(x, 16)
    return sum(padded[whole + shift + 1] * row[steps] for shift, row in enumerate(taps))


class Impairments(Case):
    def sent(self, link, *lengths):
        self.link = link
        self.payloads = [self.rng.bytes(length) for length in lengths]
        self.frames = frames_of(link, self.payloads)
        return np.concatenate(self.frames).astype(complex)

    def noisy(self, x, snr_db):
        return x + gaussian(self.rng, len(x)) * mrimci.noise_voltage(snr_db, self.link)

    def taps(self, first_path_db=0):
        taps = gaussian(self.rng, 10)
        taps[0] *= 10 ** (first_path_db / 20)
        return taps / np.linalg.norm(taps)

    def fading(self, x):
        return air.fading(0.005, paths=10)(self.rng, x)

    def jittered(self, x, linewidth_hz=50):
        return air.phase_noise(linewidth_hz)(self.rng, x)

    def unbalanced(self, x):
        return air.iq_imbalance(0.5, 3)(self.rng, x)

    def assert_all_arrive(self, x, *between, **options):
        got, totals = receive(x, self.link, *between, **options)
        self.assertTrue(got == self.payloads, totals)

    def test_carrier_offsets(self):
        x = self.sent(UNCODED, 1, 500, 3000)
        for offset in [*np.arange(-4, 4.1, 0.5), 0.99, -3.01]:
            with self.subTest(offset):
                self.assert_all_arrive(self.noisy(shifted(x, offset), 22))

    def test_a_wider_search(self):
        x = self.sent(UNCODED, 500, 500)
        for offset in -11.3, 7.9, 40.5:
            y = self.noisy(shifted(x, offset), 22)
            self.assertEqual(receive(y)[0], [])
            self.assert_all_arrive(y, max_offset=48)

    def test_clock_offsets_on_the_longest_frame(self):
        for link, snr_db in (UNCODED, 25), (CODED, 5):
            x = self.sent(link, 65535, 100)
            for ppm, offset in (50, -2.2), (-50, -2.2):
                with self.subTest((link, ppm)):
                    self.assert_all_arrive(
                        self.noisy(shifted(resampled(x, ppm), offset), snr_db)
                    )

    def test_the_channel_model_with_a_clock_offset(self):
        x = self.sent(UNCODED, 65535, 100)
        noise = mrimci.noise_voltage(30)
        for epsilon in 1 - 50e-6, 1 + 50e-6:
            self.assert_all_arrive(
                x, channels.channel_model(noise, 3.7 / 128, epsilon, [1, 0, 0.4j], 1)
            )

    def test_multipath(self):
        for link, snr_db in (UNCODED, 40), (CODED, 10):
            for first_path_db in 0, -20:
                self.sent(link, *[500] * 100)
                x = np.concatenate(
                    [
                        np.convolve(frame, self.taps(first_path_db))
                        for frame in self.frames
                    ]
                )
                self.assert_all_arrive(self.noisy(x, snr_db))

    def test_a_weak_path_a_whole_prefix_early(self):
        x = self.sent(mrimci.link_settings("ofdm:M=256"), *[500] * 10)
        self.assert_all_arrive(self.noisy(np.convolve(x, [0.15] + [0] * 13 + [1]), 45))

    def test_doppler_on_long_frames(self):
        self.assert_all_arrive(
            self.noisy(self.fading(self.sent(CODED, 65535, 20000)), 15)
        )

    def test_phase_noise_without_a_code(self):
        self.assert_all_arrive(
            self.noisy(self.jittered(self.sent(UNCODED, *[3000] * 50), 20), 25)
        )

    def test_dc_as_strong_as_the_signal(self):
        x = self.sent(UNCODED, 1, 1000, 20000, 1000)
        for offset in 0, 0.02, 0.5, -1, 3.3:
            with self.subTest(offset):
                self.assert_all_arrive(self.noisy(shifted(x, offset), 25) + 0.25j)

    def test_steady_dc_leaves_no_error_floor(self):
        link = mrimci.link_settings("ofdm:M=16")
        receiver = _native.link_receiver(link)
        for _ in range(10):
            x = shifted(self.sent(link, *[1000] * 500), 1.3)
            receiver.push((self.noisy(x, 55) + 0.06).astype(np.complex64))
        self.assertEqual(receiver.statistics()["frames_ok"], 5000)

    def test_any_ordinary_scale_gives_the_same_reports(self):
        """From a weak signal in volts to 32-bit integers stored as floats."""
        wide = mrimci.link_settings("dm", "olc:rate=0.5", fft_len=4096, cp_len=64)
        for link, snr_db, impair in (
            (CODED, 8, lambda x: self.fading(x) + air.carrier(9.4, len(x))),
            (mrimci.link_settings("ofdm:M=256"), 38, lambda x: self.unbalanced(x + 0.2)),
            (wide, 20, lambda x: x),
        ):
            x = self.noisy(impair(self.sent(link, 500, 2000, 500)), snr_db)
            receiver, usual = _native.link_receiver(link), None
            for scale in 1, 1e-9, 1e-4, 2**15, 2**23, 2**31:
                reports = receiver.push((x * scale).astype(np.complex64))
                reports += receiver.flush()
                self.assertEqual([one["payload"] for one in reports], self.payloads)
                figures = [
                    (one["snr_db"], one["level_db"] - 20 * np.log10(scale))
                    for one in reports
                ]
                usual = usual or figures
                np.testing.assert_allclose(figures, usual, atol=0.05)

    def test_strong_and_weak_frames_back_to_back(self):
        self.sent(UNCODED, *[200] * 12)
        gains = 10 ** (np.array([0, -60, 0, -30, -60, -60, 0, 0, -10, -60, -20, 0]) / 20)
        x = np.concatenate(
            [
                np.convolve(frame, [0.9, 0, 0.4j]) * gain
                for frame, gain in zip(self.frames, gains)
            ]
        )
        self.assert_all_arrive(self.noisy(shifted(x, 0.7), 85))

    def test_the_next_whole_frame_survives_any_damage(self):
        x = self.noisy(shifted(self.sent(UNCODED, 300, 5000, 300, 300), 1.2), 25)
        starts = np.cumsum([len(frame) for frame in self.frames])
        places = [
            10,
            150,
            290,
            500,
            730,
            *self.rng.integers(0, len(self.frames[1]) - 300, 8),
        ]
        for place in starts[0] + np.array(places):
            damaged = {
                "cut off": np.delete(x, np.s_[place : starts[1]]),
                "lost samples": np.delete(x, np.s_[place : place + 211]),
                **{
                    value: np.r_[x[:place], [value] * 100, x[place + 100 :]]
                    for value in (np.nan, np.inf, 3e38, 9e10, 1e7)
                },
            }
            for name, y in damaged.items():
                got, _ = receive(y)
                self.assertEqual(
                    [got[0], *got[-2:]],
                    [self.payloads[0], *self.payloads[-2:]],
                    (name, place),
                )

    def test_everything_together(self):
        for offset, ppm, level in (4, -50, 4), (-3.6, 50, 4e-4):
            self.sent(CODED, 300, 2000, 65535, 1, 1000, 1000, 1000)
            self.frames[1] = self.frames[1][:9000]
            self.frames[4] = self.frames[4] * 10
            self.frames[5] = self.frames[5][:-4000]
            del self.payloads[5], self.payloads[1]
            x = self.jittered(
                shifted(resampled(self.fading(np.concatenate(self.frames)), ppm), offset)
            )
            y = (self.unbalanced(self.noisy(x, 20)) + 0.25) * level
            y[len(self.frames[0]) + 3000] = np.nan
            self.assert_all_arrive(y)

    def test_no_frame_in_1e8_samples_of_noise(self):
        receiver = _native.link_receiver(UNCODED)
        for _ in range(100):
            self.assertEqual(receiver.push(air.gaussian(self.rng, 1_000_000)), [])
        self.assertEqual(receiver.statistics()["headers_failed"], 0)

    def test_no_frame_in_dc_a_tone_or_coloured_noise(self):
        noise = air.gaussian(self.rng, 2_000_000)
        tone = air.carrier(4.48, len(noise))
        coloured = signal.lfilter([1], [1, -0.95], noise).astype(np.complex64)
        inputs = {
            "DC": 0 * noise + 0.5,
            "tone": tone,
            "zeros": 0 * noise,
            "all": coloured + 9 * tone + 9,
        }
        for name, x in inputs.items():
            receiver = _native.link_receiver(UNCODED)
            self.assertEqual(receiver.push(x), [], name)
            self.assertEqual(receiver.statistics()["headers_failed"], 0, name)

    def test_99_percent_of_headers_decode_at_2_db(self):
        x = self.sent(UNCODED, *[20] * 2000)
        totals = receive(self.noisy(shifted(x, -2.6), 2))[1]
        self.assertGreaterEqual(totals["frames_ok"] + totals["frames_bad"], 1980)


if __name__ == "__main__":
    main()
