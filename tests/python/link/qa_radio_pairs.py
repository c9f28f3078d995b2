# SPDX-License-Identifier: GPL-3.0-or-later
"""Two radios, each with its own oscillator, IQ imbalance and DC. numpy makes them."""

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import _native
from gnuradio.mrimci._bench import air_conditions as air
from scipy import fft
from support import (
    Case,
    chain,
    frames_of,
    listen,
    main,
    payload_of,
    run,
    samples_source,
)

FRAMES = 30
SKEWED = air.iq_imbalance(0.5, 3)


def sent(rng, link, gaps, length=1000):
    """Frames of unit power, each after its gap."""
    frames = frames_of(link, [rng.bytes(length) for _ in gaps])
    parts = [np.pad(frame, (gap, 0)) for frame, gap in zip(frames, gaps)]
    return np.concatenate(parts) * np.float32(10**0.6)


def tone(rng, level_db):
    return complex(10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random()))


def shifted(x, offset):
    return x * air.carrier(offset, len(x))


class Listener:
    """Adds the same noise at every SNR, and to every version of a stream."""

    def __init__(self, rng, link, size):
        self.link, self.noise = link, air.gaussian(rng, size)
        self.receiver = _native.link_receiver(link)

    def noisy(self, x, snr_db):
        deviation = mrimci.noise_voltage(snr_db, self.link, 0)
        return (x + deviation * self.noise[: len(x)]).astype(np.complex64)

    def good(self, x, snr_db):
        reports = self.receiver.push(self.noisy(x, snr_db)) + self.receiver.flush()
        return sum(report["status"] == "ok" for report in reports)

    def threshold_db(self, x, frames, steps=7):
        """The SNR from which that many frames arrive."""
        low, high = -4, 60
        for _ in range(steps):
            middle = (low + high) / 2
            low, high = (middle, high) if self.good(x, middle) < frames else (low, middle)
        return high


class Pair:
    """A random pair of radios, and the air between them."""

    def __init__(self, rng, link, max_leakage_db=-10):
        self.rng = rng
        self.offset = rng.choice([-1, 1]) * 0.003 * (3.5 / 0.003) ** rng.random()
        self.ppm, self.linewidth_hz = rng.uniform(-40, 40), rng.uniform(0, 0.5)
        self.droop_db = rng.uniform(0, 3)
        self.echoes = [
            (rng.uniform(0, 8), tone(rng, rng.uniform(-25, -12)))
            for _ in range(rng.integers(4))
        ]
        self.imbalances = rng.uniform([-0.5, -3], [0.5, 3], (2, 2))
        self.leakage = tone(rng, rng.uniform(-40, max_leakage_db))
        self.dc = tone(rng, rng.uniform(-40, 0))
        self.longest_gap = rng.choice([0, 300, 3000])

        x = sent(rng, link, rng.integers(0, self.longest_gap + 1, FRAMES))
        x = np.pad(x, (0, fft.next_fast_len(len(x) + 100) - len(x)))
        size = round(len(x) * (1 + self.ppm * 1e-6))
        self.oscillator = air.phase_noise(self.linewidth_hz)(
            rng, air.carrier(self.offset, size)
        )
        self.ideal = self.through_air(x)
        sender, receiver = (air.iq_imbalance(*one) for one in self.imbalances)
        self.real = receiver(rng, self.through_air(sender(rng, x) + self.leakage))
        self.real += self.dc
        self.listener = Listener(rng, link, size)

    def through_air(self, x):
        cycles = fft.fftfreq(len(x)).astype(np.float32)
        response = 1 + sum(
            gain * air.phasor(-2 * np.pi * delay * cycles) for delay, gain in self.echoes
        )
        response *= 10 ** (-self.droop_db / 20 * (cycles * air.FFT / air.EDGE) ** 2)
        bins = fft.fft(x.astype(np.complex64)) * response
        # A longer or shorter inverse transform is another sample clock.
        size = len(self.oscillator)
        half = min(size, len(x)) // 2
        middle = np.zeros(size - 2 * half, np.complex64)
        return fft.ifft(np.r_[bins[:half], middle, bins[-half:]]) * self.oscillator

    def lost(self, margin_db=2):
        """With the faults, a little above the SNR at which none is lost without."""
        snr_db = self.listener.threshold_db(self.ideal, FRAMES) + margin_db
        return FRAMES - self.listener.good(self.real, snr_db)


class Pairs(Case):
    def assert_few_fail(self, links, allowed):
        losses = [
            Pair(np.random.default_rng(seed), links[seed % len(links)]).lost()
            for seed in range(40)
        ]
        self.assertLessEqual(sum(lost > 2 for lost in losses), allowed, losses)

    def test_39_pairs_in_40_work_up_to_64_qam(self):
        schemes = "mrim", "ofdm:M=16", "ofdm:M=64", "ofdm:M=64"
        coded = mrimci.link_settings("ofdm:M=16", "olc:rate=0.6")
        self.assert_few_fail([coded, *map(mrimci.link_settings, schemes)], 1)

    def test_36_pairs_in_40_work_with_256_qam(self):
        self.assert_few_fail([mrimci.link_settings("ofdm:M=256")], 4)


class Imbalance(Case):
    def test_it_costs_under_half_a_decibel_at_either_end_and_any_offset(self):
        link = mrimci.link_settings("ofdm:M=256")
        x = sent(self.rng, link, self.rng.integers(0, 200, 150))
        listener = Listener(self.rng, link, len(x))
        for offset in 0, 0.003, 0.02, 0.5, -1, 3.3:
            needed = listener.threshold_db(shifted(x, offset), 120, steps=10)
            sender = shifted(SKEWED(self.rng, x), offset)
            for name, y in ("sender", sender), ("both", SKEWED(self.rng, sender)):
                with self.subTest((name, offset)):
                    self.assertGreaterEqual(listener.good(y, needed + 0.5), 120)

    def test_long_frames_and_other_layouts(self):
        lopsided = {"data_carriers": [*range(-20, 0), *range(1, 50)]}
        for options, length in (
            ({}, 30000),
            ({"training": 4}, 3000),
            ({"fft_len": 1024, "cp_len": 64}, 16000),
            (lopsided, 1000),
            ({"data_carriers": list(range(-30, 31))}, 1000),
            ({"data_carriers": list(range(5, 50))}, 1000),
        ):
            link = mrimci.link_settings("ofdm:M=256", **options)
            x = np.convolve(
                SKEWED(self.rng, sent(self.rng, link, [9] * 4, length)), [1, 0.3j]
            )
            listener = Listener(self.rng, link, len(x))
            for offset in 0.0005, 0.026:
                y = SKEWED(self.rng, shifted(x, offset * air.FFT / link.fft_len))
                self.assertEqual(listener.good(y, 40), 4, (options, offset))

    def test_a_strong_sender_after_a_weak_one_loses_no_frame(self):
        link = mrimci.link_settings("ofdm:M=256")
        slight = air.iq_imbalance(0.3, 2)
        for weak_frames in range(1, 6):
            weak = sent(self.rng, link, [300] * weak_frames) / 18
            x = np.r_[weak, sent(self.rng, link, [300] * 4)]
            y = slight(self.rng, shifted(x, 0.4))
            self.assertEqual(Listener(self.rng, link, len(y)).good(y, 36), 4)

    def test_each_antenna_is_corrected(self):
        link = mrimci.link_settings("ofdm:M=256")
        x = shifted(SKEWED(self.rng, sent(self.rng, link, [0] * 10)) + 1, 0.4)
        rows = [
            Listener(self.rng, link, len(x)).noisy(
                air.iq_imbalance(gain_db, 3)(self.rng, np.convolve(x, taps)[:-2]), 34
            )
            for gain_db, taps in ((0.5, [1, 0, 0.5j]), (-0.5, [0.3, 1j, 0]))
        ]
        receiver = _native.link_receiver(link, antennas=2)
        receiver.push(np.array(rows))
        receiver.flush()
        self.assertEqual(receiver.statistics()["frames_ok"], 10)

    def test_the_stages_correct_it_too(self):
        link = mrimci.link_settings("ofdm:M=256")
        x = shifted(SKEWED(self.rng, sent(self.rng, link, [0] * 10)), 1.3)
        estimator = mrimci.channel_estimator(link)
        deallocator, detector = mrimci.subcarrier_deallocator(link), mrimci.detector(link)
        source = samples_source(Listener(self.rng, link, len(x)).noisy(x, 36))
        graph = chain(source, mrimci.frame_synchronizer(link), estimator)
        for port in 0, 1:
            graph.connect((estimator, port), (deallocator, port), (detector, port))
        pdus = listen(graph, detector, "pdus")
        run(graph)
        self.assertEqual([len(payload_of(message)) for message in pdus()], [1000] * 10)


class Leakage(Case):
    def test_up_to_10_dbc_it_costs_no_frame_with_any_gap(self):
        for scheme, code, snr_db in (
            ("ofdm:M=16", "none", 22),
            ("ofdm:M=64", "none", 28),
            ("mrim", "tlc:rate=0.5", 3),
        ):
            link = mrimci.link_settings(scheme, code)
            x = sent(self.rng, link, [0] * 6 + [30, 200, 500, 1000, 3000, 20000], 400)
            listener = Listener(self.rng, link, len(x))
            for level_db in -20, -13, -10, -5, 0, 10:
                for offset in 0, 0.003, 0.02, 0.1, -0.5, 0.93, 1.3, -3:
                    y = shifted(x + tone(self.rng, level_db), offset)
                    with self.subTest((scheme, level_db, offset)):
                        self.assertEqual(listener.good(y, snr_db), 12)

    def test_interference_beside_it_is_still_excised(self):
        link = mrimci.link_settings("ofdm:M=16", "olc:rate=0.8")
        x = sent(self.rng, link, [100] * 20)
        listener = Listener(self.rng, link, len(x))
        for frequency in 1.7, 30.3:
            jammer = 30 * air.carrier(frequency, len(x))
            self.assertEqual(listener.good(shifted(x + 1, 1.3) + jammer, 20), 20)

    def test_it_is_not_reported_as_interference_or_noise(self):
        link = mrimci.link_settings()
        x = shifted(sent(self.rng, link, [0] * 10) + 3, 1.3)
        listener = Listener(self.rng, link, len(x))
        for report in listener.receiver.push(listener.noisy(x, 25)):
            self.assertEqual(report["interference_db"], -np.inf)
            self.assertAlmostEqual(report["snr_db"], 25, delta=1)
        self.assertGreaterEqual(listener.receiver.statistics()["frames_ok"], 9)


if __name__ == "__main__":
    main()
