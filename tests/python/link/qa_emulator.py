# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel emulator, against the statistics that define its channels."""

from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, mrimci
from gnuradio.mrimci import _native
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import j0
from support import Case, chain, gaussian, main, post, quick_properties, run, tag

RATE = 1.92e6
CHANNELS = [
    "taps:L=10,K=3,nr=2",
    "tdl:model=D,spread=3e-7,doppler=900,cfo=0.7",
    "awgn:band=3,at=-9,width=4,backoff=4",
    "taps:L=2,tone=0,backoff=3,rapp=3",
]


def power(samples):
    return np.mean(np.abs(samples) ** 2, dtype=float)


def through_block(emulator, rows, tags=()):
    graph, sinks = gr.top_block(), []
    for port, row in enumerate(rows):
        graph.connect(blocks.vector_source_c(row, False, 1, list(tags)), (emulator, port))
    for antenna in range(emulator.antennas()):
        sinks.append(blocks.vector_sink_c())
        graph.connect((emulator, antenna), sinks[-1])
    run(graph)
    return sinks


class Emulator(Case):
    @quick_properties
    @given(
        st.sampled_from(CHANNELS),
        st.lists(st.integers(0, 6000), max_size=12),
        st.sampled_from([1, 2]),
    )
    def test_any_chunking_gives_the_same_samples(self, channel, cuts, oversample):
        sent = mrimci.transmit(4, payload_len=40, oversample=oversample)
        whole = mrimci.emulate(sent, channel, 15, seed=3, oversample=oversample)
        emulator = _native.link_emulator(channel, 15, seed=3, oversample=oversample)
        parts = [emulator.process(part, False) for part in np.split(sent, sorted(cuts))]
        np.testing.assert_array_equal(np.concatenate(parts, axis=-1), whole)

    def test_the_block_gives_the_samples_of_numpy_and_keeps_each_tag_once(self):
        link = mrimci.link_settings("ciod")
        sent = mrimci.transmit(9, link, payload_len=200)
        emulator = mrimci.channel_emulator("taps:L=4,nr=3", 9, link, seed=5)
        sinks = through_block(emulator, sent, [tag(7, "mine", 1), tag(20000, "mine", 2)])
        expected = mrimci.emulate(sent, "taps:L=4,nr=3", 9, link, seed=5)
        np.testing.assert_array_equal([sink.data() for sink in sinks], expected)
        for sink in sinks:
            self.assertEqual([each.offset for each in sink.tags()], [7, 20000])
        other = mrimci.emulate(sent, "taps:L=4,nr=3", 9, link, seed=6)
        self.assertLess(abs(np.vdot(other, expected)) / np.vdot(other, other).real, 0.5)

    def test_the_noise_gives_qpsk_its_closed_form_error_rate(self):
        scheme = mrimci.scheme("ofdm")
        for oversample in 1, 4:
            noise = mrimci.emulate(
                np.zeros(200_000, complex), "awgn", 6, scheme, oversample=oversample
            )
            in_band = power(noise) * 104 / 128 / oversample
            self.assertAlmostEqual(10 * np.log10(10**-1.2 / in_band), 6, delta=0.05)
        frames = mrimci.receive(
            mrimci.emulate(mrimci.transmit(30, scheme), "awgn", 6, scheme), scheme
        )
        ber = np.mean([frame.bits != frame.sent_bits for frame in frames])
        # Q(sqrt(SNR)) at 6 dB, and at 5.6 dB for what the channel estimate costs
        self.assertTrue(0.0230 < ber < 0.0284, ber)

    def test_a_still_channel_holds_for_a_burst_and_is_new_for_the_next(self):
        bursts = np.tile(np.r_[np.ones(20), np.zeros(16)], 4000).astype(complex)
        gains = mrimci.emulate(bursts, "taps:L=1").reshape(-1, 36)[:, :20]
        np.testing.assert_array_equal(gains, gains[:, :1].repeat(20, 1))
        self.assertAlmostEqual(power(gains), 1, delta=0.05)
        self.assertAlmostEqual(
            np.mean(abs(gains) ** 2 < 0.1), 1 - np.exp(-0.1), delta=0.015
        )
        self.assertLess(abs(np.mean(gains[1:, 0] * gains[:-1, 0].conj())), 0.05)
        starts = [tag(offset, "tx_sob", True) for offset in (0, 30)]
        [sink] = through_block(mrimci.channel_emulator("taps:L=1"), [[1] * 50], starts)
        self.assertEqual(list(np.flatnonzero(np.diff(sink.data()))), [29])

    def test_one_long_run_has_clarkes_autocorrelation_and_unit_power(self):
        ones = np.ones(3_000_000, np.complex64)
        gain = mrimci.emulate(ones, "taps:L=1,doppler=3000")[::8]
        self.assertAlmostEqual(power(gain), 1, delta=0.05)
        self.assertAlmostEqual(power(gain**2), 2, delta=0.2)
        self.assertLess(abs(np.diff(gain)).max(), 0.4)
        for lag in 10, 30, 50, 90:
            found = np.mean(gain[lag:] * gain[:-lag].conj())
            self.assertLess(abs(found - j0(2 * np.pi * 3000 * 8 * lag / RATE)), 0.06)
        rician = mrimci.emulate(ones[:1_000_000], "taps:L=1,K=6,doppler=3000")
        k = 10**0.6
        self.assertAlmostEqual(power(rician**2), 2 - (k / (k + 1)) ** 2, delta=0.1)

    def test_tags_messages_and_setters_change_it_while_it_runs(self):
        changes = [tag(20000, "snr_db", 10.0), tag(40000, "backoff_db", 22.0)]
        emulator = mrimci.channel_emulator()
        [sink] = through_block(emulator, [np.zeros(60000)], changes)
        quiet, loud, lower = np.reshape(sink.data(), (3, -1))
        self.assertEqual(power(quiet), 0)
        self.assertAlmostEqual(
            power(loud) ** 0.5 / mrimci.noise_voltage(10), 1, delta=0.02
        )
        self.assertAlmostEqual(power(loud) / power(lower), 10, delta=0.4)

        emulator = mrimci.channel_emulator(snr_db=0)
        post(emulator, "command", pmt.to_pmt({"channel": "awgn:cfo=1", "snr_db": 200}))
        [sink] = through_block(emulator, [np.ones(5000)])
        turning = np.exp(2j * np.pi * np.arange(5000) / 128)
        np.testing.assert_allclose(sink.data(), turning, atol=1e-5)
        with self.assertRaisesRegex(ValueError, "nr=2, but the emulator has 1"):
            emulator.set_channel("taps:nr=2")

    def test_fades_and_noise_fit_a_radio_and_what_does_not_is_counted(self):
        sent = mrimci.transmit(400, payload_len=100)
        for channel, snr_db in ("taps:L=1", 30), ("awgn", -8), ("awgn:band=12", 20):
            free = mrimci.emulate(sent, channel, snr_db).view(np.float32)
            self.assertGreater(np.sum(abs(free) > 1), 100)
            emulator = _native.link_emulator(channel, snr_db, fit_radio=True)
            fitted = emulator.process(sent).view(np.float32)
            self.assertEqual(emulator.statistics()["clipped"], 0)
            np.testing.assert_allclose(fitted, free * emulator.gain(), rtol=1e-5)
        emulator = mrimci.channel_emulator(fit_radio=True)
        [sink] = through_block(emulator, [sent[:5000] * 4])
        beyond = np.sum(abs(sent[:5000].view(np.float32)) > 0.25)
        self.assertEqual(emulator.statistics()["clipped"], beyond)

    def test_the_amplifier_follows_rapps_formula(self):
        def rapp(x, backoff_db, p):
            drive = abs(x) ** 2 / 10 ** ((backoff_db - 12) / 10)
            return x / (1 + drive**p) ** (1 / (2 * p))

        x = gaussian(self.rng, 3000) / 4
        for p in 0.5, 2, 100:
            found = mrimci.emulate(x, f"awgn:backoff=3,rapp={p}", oversample=2)
            np.testing.assert_allclose(found, rapp(x, 3, p), atol=2e-6)
        # At the link's own rate it acts as on the waveform between the samples.
        sent = mrimci.transmit(2, shaping=True)
        size, middle = len(sent), len(sent) // 2
        spectrum = np.fft.fft(sent)
        fine = np.fft.ifft(np.insert(spectrum, middle, np.zeros(7 * size))) * 8
        inside = np.flatnonzero(abs(np.fft.fftfreq(size)) < 0.41)
        expected = (
            np.fft.fft(rapp(fine, 2, 2))[np.where(inside < middle, inside, inside - size)]
            / 8
        )
        found = np.fft.fft(np.roll(mrimci.emulate(sent, "awgn:backoff=2"), -19))[inside]
        self.assertLess(power(found - expected) / power(expected), 1e-4)

    def test_it_reads_the_files_that_the_simulator_does(self):
        Path("profile.csv").write_text("delay_us,power_db\n0,0\n5,-6\n")
        impulses = np.tile(np.eye(1, 40)[0], 3000).astype(complex)
        taps = mrimci.emulate(impulses, "tdl:file=profile.csv", samp_rate=1e6)
        profile = np.mean(abs(taps.reshape(-1, 40)) ** 2, axis=0)
        np.testing.assert_allclose(profile[[0, 5]], [0.8, 0.2], rtol=0.06)
        np.save("air.npy", np.fft.fft([[1, 0.9j], [0.5, -1]], 64))
        emulator, receiver = mrimci.channel_emulator(snr_db=30), mrimci.receiver()
        emulator.set_channel("measured:file=air.npy")
        source = mrimci.test_frame_source(100, 10)
        run(chain(source, mrimci.transmitter(), emulator, receiver))
        self.assertEqual(receiver.statistics()["frames_ok"], 10)

    def test_it_warns_if_the_samples_are_not_at_the_level_that_the_noise_assumes(self):
        sent = mrimci.transmit(2, papr=4)
        with self.assertWarnsRegex(UserWarning, r"\+7\.\d dB from backoff_db=12"):
            mrimci.emulate(sent, "awgn", 10)
        noise = mrimci.emulate(sent, "awgn", 10, backoff_db=None) - sent
        self.assertAlmostEqual(power(sent) / power(noise) * 128 / 104, 10, delta=0.3)

    def test_bad_arguments_name_their_cause(self):
        for channel, options, cause in [
            ("rician:K=6", {}, "taps:L=10,K=6"),
            ("awgn:doppler=5", {}, "no paths to move"),
            ("taps:fft=256", {}, "fft_len=128"),
            ("taps:rapp=2", {}, "with backoff=DB"),
            ("tdl:file=none.csv", {}, "none.csv"),
            ("awgn", {"snr_db": np.nan}, "snr_db=nan"),
            ("awgn", {"settings": "ciod"}, "a row for each port"),
        ]:
            with self.assertRaisesRegex((ValueError, OSError), cause):
                mrimci.emulate(np.ones(9, complex), channel, **options)


if __name__ == "__main__":
    main()
