# SPDX-License-Identifier: GPL-3.0-or-later
"""Interference and motion: each defence close to where it ends."""

import unittest

import numpy as np
import pmt
from gnuradio import analog, blocks, channels, mrimci
from gnuradio.mrimci import _native
from gnuradio.mrimci._bench import air_conditions as air
from gnuradio.mrimci._bench.air import CODE, CONDITIONS, Condition, Trial
from scipy import signal
from support import (
    Case,
    chain,
    listen,
    main,
    outside_data,
    payload_of,
    receive,
    run,
    samples_source,
)

AIR = outside_data("air")
UNCODED = mrimci.link_settings()
CODED = mrimci.link_settings(code=CODE)
needs_recordings = unittest.skipUnless(AIR.exists(), f"{AIR} is absent")


def median(reports, key):
    return np.median([report[key] for report in reports])


def wifi():
    parts = np.fromfile(AIR / "dot11n_26mbps.dat", "<i2").astype(np.float32)
    return parts.view(np.complex64) / np.float32(3000)


class AirCase(Case):
    def sent(self, link, count, length=1000, gap=0):
        """Frames of unit power."""
        self.link, sender = link, _native.link_transmitter(link)
        self.payloads = [self.rng.bytes(length) for _ in range(count)]
        self.frames = [
            np.pad(sender.write(payload, sequence)[0] * 10**0.6, (0, gap))
            for sequence, payload in enumerate(self.payloads)
        ]
        return np.concatenate(self.frames)

    def noisy(self, x, snr_db):
        deviation = mrimci.noise_voltage(snr_db, self.link, 0)
        return (x + deviation * air.gaussian(self.rng, len(x))).astype(np.complex64)

    def reports(self, y):
        receiver = _native.link_receiver(self.link)
        found = receiver.push(y) + receiver.flush()
        self.totals = receiver.statistics()
        return found


class Delivery(AirCase):
    def test_95_percent_arrive_just_above_each_threshold(self):
        snrs_db = 1.2, 1.4, 1.5, 1.7, 1.1, 1.3, 1.1, 7, 5.5, 7, 1.8, 13.2, 32.6, 1.2
        for condition, snr_db in zip(CONDITIONS, snrs_db, strict=True):
            with self.subTest(condition.name):
                self.assertGreaterEqual(Trial(condition, 100).delivered(snr_db), 0.95)

    def test_weaker_interference_does_no_more_harm(self):
        for level_db in -10, -5, 0, 8:
            for make in air.steady_band, air.neighbour, lambda x: air.tones(1, x):
                trial = Trial(Condition("", make(level_db)), 20)
                self.assertGreaterEqual(trial.delivered(2.5), 0.95, level_db)

    def test_wide_interference_at_any_level(self):
        for level_db in 0, 3, 6, 9, 15:
            trial = Trial(Condition("", air.steady_band(level_db, 20)), 20)
            self.assertGreaterEqual(trial.delivered(5), 0.95, level_db)

    def test_a_band_as_weak_as_the_channels_peaks_on_frames_back_to_back(self):
        self.sent(CODED, 100, 500)
        faded = [
            np.convolve(one, air.gaussian(self.rng, 10) / 10**0.5)
            for one in self.frames
        ]
        self.reports(self.noisy(air.steady_band(0)(self.rng, np.concatenate(faded)), 25))
        self.assertEqual(self.totals["frames_ok"], 100)

    def test_moving_paths_that_fill_the_prefix(self):
        self.assertEqual(Trial(Condition("", air.fading(0.02, 16)), 100).delivered(25), 1)

    def test_an_impulse_in_the_last_samples_of_a_frame(self):
        self.sent(CODED, 40, 300)
        for index, frame in enumerate(self.frames):
            frame[-52 - 3 * index] += 100
        self.reports(self.noisy(np.concatenate(self.frames), 3))
        self.assertEqual(self.totals["frames_ok"], 40)

    def test_tones_where_they_pass_for_dc_a_pilot_or_the_preamble(self):
        for frequency in 0.02, 0.3, 1, 7, 32, 52, 64:
            x = self.sent(CODED, 10)
            self.reports(self.noisy(x + 31.6 * air.carrier(frequency, len(x)), 2))
            self.assertEqual(self.totals["frames_ok"], 10, frequency)

    def test_phase_noise_leaves_no_floor_in_the_header(self):
        x = air.phase_noise(600)(self.rng, self.sent(CODED, 2000, 50))
        self.reports(self.noisy(x, 15))
        self.assertGreaterEqual(self.totals["frames_ok"], 1995)

    def test_uncoded_at_one_percent_doppler(self):
        x = air.fading(0.01)(self.rng, self.sent(UNCODED, 150))
        found = self.reports(self.noisy(x, 30))
        self.assertEqual(len(found), 150)
        got, sent = b"".join(one["payload"] for one in found), b"".join(self.payloads)
        wrong = np.frombuffer(got, np.uint8) ^ np.frombuffer(sent, np.uint8)
        self.assertLess(np.unpackbits(wrong).mean(), 1e-4)

    def test_an_echo_past_the_prefix_costs_only_its_own_interference(self):
        x = self.sent(UNCODED, 10)
        for gain, delay in (0.1, 18), (0.3, 20), (0.5, 20), (0.5, 28), (2, 22):
            y = (x + gain * np.roll(x, delay)) / np.hypot(1, gain)
            # The weaker path loses this share of each symbol, and leaks about twice it.
            late, weaker = (delay - 16) / 128, min(1, gain**2) / (1 + gain**2)
            expected = -10 * np.log10(1e-3 + weaker * (2 * late - late**2))
            found = self.reports(self.noisy(y, 30))
            self.assertAlmostEqual(median(found, "snr_db"), expected, delta=1)

    def test_a_cut_off_frame_hides_no_other_at_any_snr(self):
        for snr_db in -1, 2, 10, 40:
            self.sent(CODED, 80, 300)
            for index in range(0, 80, 2):
                cut = self.rng.integers(720, len(self.frames[index]))
                self.frames[index] = self.frames[index][:cut]
            found = self.reports(self.noisy(np.concatenate(self.frames), snr_db))
            self.assertEqual(sum(one["sequence"] % 2 for one in found), 40, snr_db)

    @needs_recordings
    def test_recorded_wifi_bursts(self):
        power = np.convolve(abs(wifi()) ** 2, np.ones(64), "same")
        packets = wifi()[power > power.max() / 20]
        packets /= np.sqrt(np.mean(abs(packets) ** 2))

        def piece(rng, length):
            return packets[rng.integers(0, len(packets) - length) :][:length]

        trial = Trial(Condition("", air.bursts(30, make=piece)), 100)
        self.assertGreaterEqual(trial.delivered(2), 0.95)

    @needs_recordings
    def test_measured_channels_under_a_tone_and_without(self):
        measured = np.load(AIR / "csi_intel5300_ap.npz")
        carriers = measured["carriers"] / max(abs(measured["carriers"])) * 52
        basis = np.exp(-2j * np.pi * np.outer(carriers, np.arange(-6, 18)) / 128)
        self.sent(CODED, 60, gap=200)
        faded = []
        for frame, response in zip(self.frames, measured["h"][::3, :, 0, 0]):
            taps = np.linalg.lstsq(basis, response, rcond=0.05)[0]
            faded.append(np.convolve(frame, taps / np.sqrt(np.mean(abs(response) ** 2))))
        y = self.noisy(np.concatenate(faded), 6)
        found = self.reports(y)
        self.assertEqual([one["interference_db"] for one in found], [-np.inf] * 60)
        self.reports(y + 31.6 * air.carrier(-17.4, len(y)))
        self.assertGreaterEqual(self.totals["frames_ok"], 57)


class Reports(AirCase):
    def test_noise_motion_and_interference_read_differently(self):
        def medians(impair, snr_db):
            found = Trial(Condition("", impair), 20).reports(snr_db)
            return [
                median(found, key) for key in ("snr_db", "doppler", "interference_db")
            ]

        snr_db, doppler, interference_db = medians(None, 0)
        self.assertAlmostEqual(snr_db, 0, delta=0.2)
        self.assertEqual((doppler, interference_db), (0, -np.inf))

        snr_db, doppler, interference_db = medians(air.fading(0.04), 25)
        self.assertLess(snr_db, 5)
        self.assertAlmostEqual(doppler, 0.04, delta=0.005)
        self.assertEqual(interference_db, -np.inf)

        for impair, level_db in (air.tones(1, 12), 12), (air.bursts(30), 17):
            snr_db, doppler, interference_db = medians(impair, 5)
            self.assertAlmostEqual(interference_db, level_db, delta=0.5)
            self.assertEqual(doppler, 0)

    def test_a_doppler_that_no_filter_follows_is_still_reported(self):
        for paths, snr_db, doppler in (
            (1, 30, 0.03),
            (1, 8, 0.06),
            (6, 8, 0.03),
            (6, 30, 0.1),
        ):
            found = Trial(Condition("", air.fading(doppler, paths)), 60).reports(snr_db)
            shown = [one["doppler"] for one in found if one["status"] != "cut_off"]
            self.assertAlmostEqual(np.median(shown) / doppler, 1, delta=0.2)
            self.assertGreater(np.quantile(shown, 0.1), doppler / 2)

    def test_phase_noise_is_not_reported_as_doppler(self):
        def impair(rng, x):
            return air.phase_noise(1000)(rng, air.fading(0.005)(rng, x))

        found = Trial(Condition("", impair), 60).reports(20)
        self.assertLess(np.quantile([one["doppler"] for one in found], 0.9), 0.01)

    def test_the_snr_is_that_of_the_equalised_payload(self):
        link = mrimci.link_settings("ofdm")
        x = self.sent(link, 40)
        data = [c + 64 for c in range(-52, 53) if c and abs(c) % 13 != 7]
        starts = 144 * (5 + np.arange(32) + np.arange(32) // 16) + 16
        moving = x + air.fading(0.05)(self.rng, x) / 5
        for y in air.phase_noise(1000)(self.rng, x), moving:
            receiver = mrimci.receiver(link)
            graph = chain(samples_source(self.noisy(y, 25)), receiver)
            frames = listen(graph, receiver, "frames")
            run(graph)
            errors, reported = [], []
            for report in (pmt.to_python(pmt.car(message)) for message in frames()):
                bodies = self.frames[report["sequence"]][starts[:, None] + np.arange(128)]
                symbols = np.fft.fftshift(np.fft.fft(bodies), -1) * 104**0.5 / 128
                error = report["equalized"].reshape(32, 128) - symbols
                errors.append(np.mean(abs(error[:, data]) ** 2))
                reported.append(10 ** (-report["snr_db"] / 10))
            self.assertGreater(np.mean(errors), 10**-1.5)
            self.assertAlmostEqual(
                10 * np.log10(np.mean(reported) / np.mean(errors)), 0, delta=1
            )

    def test_the_signal_itself_is_not_taken_for_interference(self):
        sparse = [*range(-50, -40), *range(41, 51)]
        for link, taps in [
            (CODED, np.ones(8)),
            (CODED, np.hamming(7)),
            (CODED, [1] + [0] * 14 + [1]),
            (mrimci.link_settings("mrim", CODE, 128, 16, sparse, [-30, 30]), [1]),
            (mrimci.link_settings("mrim", CODE, 128, 16, range(10, 26)), [1]),
        ]:
            self.sent(link, 30, 200, gap=300)
            gains = 10 ** self.rng.choice([0, 0.5, 2], 30) / np.linalg.norm(taps)
            x = np.concatenate([frame * gain for frame, gain in zip(self.frames, gains)])
            found = self.reports(self.noisy(np.convolve(x, taps), 25))
            self.assertEqual(self.totals["frames_ok"], 30)
            self.assertEqual({one["interference_db"] for one in found}, {-np.inf})

    def test_the_transmitters_leakage_costs_nothing(self):
        x = self.sent(UNCODED, 20, 300, gap=900)
        for leakage in 0.03, 0.3, 1:
            found = self.reports(
                self.noisy((x + leakage) * air.carrier(1.37, len(x)), 30)
            )
            self.assertAlmostEqual(median(found, "snr_db"), 30, delta=0.3)
            self.assertEqual(self.totals["headers_failed"], 0)

    def test_spurs_and_other_ofdm_are_no_failed_headers(self):
        x = self.sent(CODED, 100, 100, gap=500)
        for level_db in -35, -25, -10:
            spur = 10 ** (level_db / 20) * air.carrier(23.3, len(x))
            self.assertEqual(len(self.reports(self.noisy(x + spur, 30))), 100)
            self.assertEqual(self.totals["headers_failed"], 0)
        # NB-IoT has 12 carriers at our spacing.
        carriers = np.zeros((4000, 128), complex)
        carriers[:, 20:32] = 1j ** self.rng.integers(0, 4, (4000, 12))
        carriers[self.rng.random(4000) < 0.2] = 0
        symbols = np.fft.ifft(carriers) * 30
        self.reports(self.noisy(np.c_[symbols[:, -9:], symbols].ravel(), 30))
        self.assertEqual(self.totals["headers_failed"], 0)

    @needs_recordings
    def test_wifi_is_no_failed_header(self):
        self.link = CODED
        for factor in 1, 2, 10:
            x = np.tile(signal.resample_poly(wifi(), 1, factor), 10)
            self.assertEqual(self.reports(self.noisy(x, 40)), [])
            self.assertEqual(self.totals["headers_failed"], 0)

    def test_each_preamble_without_a_header_counts_once(self):
        self.sent(CODED, 50, 100)
        for frame in self.frames:
            frame[288:720] = air.gaussian(self.rng, 432)
        self.assertEqual(self.reports(self.noisy(np.concatenate(self.frames), 10)), [])
        self.assertEqual(self.totals["headers_failed"], 50)


class Flowgraphs(AirCase):
    def test_the_stages_defend_themselves_as_the_whole_link_does(self):
        link = mrimci.link_settings(code=CODE, training=4)
        x = self.sent(link, 30, gap=300)
        for impair in air.bursts(30), air.hopping_band(20), air.tones(1, 30):
            x = impair(self.rng, x)
        y = self.noisy(x, 1.5)
        expected, _ = receive(y, link)
        self.assertTrue(5 < len(expected) < 30, len(expected))

        estimator = mrimci.channel_estimator(link)
        deallocator = mrimci.subcarrier_deallocator(link)
        decoder = mrimci.ldpc_two_layer_decoder(link)
        graph = chain(samples_source(y), mrimci.frame_synchronizer(link), estimator)
        for port in 0, 1:
            graph.connect((estimator, port), (deallocator, port))
            graph.connect((deallocator, port), (decoder, port))
        pdus = listen(graph, decoder, "pdus")
        run(graph)
        self.assertEqual([payload_of(message) for message in pdus()], expected)

    def test_ten_megabytes_through_multipath_a_tone_and_a_neighbour(self):
        content = self.random_file("sent", 10_000_000)
        level = 10 ** ((20 - 12) / 20)
        neighbour = air.neighbour(20 - 12)(self.rng, np.zeros(1 << 18, np.complex64))
        taps = np.array([0.8, 0, 0.4j, 0, 0, -0.3, 0.2 + 0.1j])
        both, sink = blocks.add_cc(), blocks.file_sink(1, "received")
        graph = chain(
            blocks.file_source(1, "sent"),
            mrimci.transmitter(CODED),
            channels.channel_model(
                mrimci.noise_voltage(15, CODED), 0, 1, taps / np.linalg.norm(taps), 1
            ),
            both,
            mrimci.receiver(CODED),
            sink,
        )
        tone = analog.sig_source_c(128, analog.GR_COS_WAVE, 23.3, level)
        graph.connect(tone, (both, 1))
        graph.connect(blocks.vector_source_c(neighbour, True), (both, 2))
        graph.run()
        sink.close()
        self.assertTrue((self.folder / "received").read_bytes() == content)


if __name__ == "__main__":
    main()
