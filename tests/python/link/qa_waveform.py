# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaping, oversampling and crest-factor reduction, measured with SciPy."""

import numpy as np
from gnuradio import blocks, mrimci
from gnuradio.mrimci import _native
from scipy import signal
from support import Case, chain, main, run

WIDE = [carrier for carrier in range(-58, 59) if carrier]
LAYOUTS = [
    mrimci.link_settings(),
    mrimci.link_settings("ofdm:M=16", fft_len=64),
    mrimci.link_settings("dm", fft_len=1024),
    mrimci.link_settings("ofdm", data_carriers=range(3, 40)),
    mrimci.link_settings("ciod"),
    mrimci.link_settings("ofdm", streams=2),
]


def spectrum_dbr(samples, oversample):
    """Against the frequency in units of the link's rate. 0 is the band's mean."""
    frequency, density = signal.welch(
        samples, oversample, "blackmanharris", 512 * oversample, None, None, False, False
    )
    return frequency, 10 * np.log10(density / density[density > density.max() / 4].mean())


def frames_only(samples):
    power = abs(samples) ** 2
    return power[power > 1e-4 * power.mean()]


def papr_db(samples):
    power = frames_only(samples)
    return 10 * np.log10(np.quantile(power, 1 - 1e-4) / power.mean())


def good_frames(sent, link, channel, snr_db, backoff_db=None):
    heard = mrimci.emulate(sent, channel, snr_db, link, backoff_db=backoff_db)
    receiver = _native.link_receiver(link, antennas=len(np.atleast_2d(heard)))
    receiver.push(heard)
    receiver.flush()
    return receiver.statistics()["frames_ok"]


class Shaping(Case):
    def test_the_skirts_are_low_on_every_port_and_layout_even_for_short_bursts(self):
        for link in LAYOUTS:
            for papr in None, 4:
                options = dict(payload_len=20, gap=100, shaping=True, papr=papr)
                sent = mrimci.transmit(40, link, **options)
                for port in np.atleast_2d(sent):
                    frequency, level = spectrum_dbr(port, 1)
                    self.assertLess(level[abs(frequency) >= 0.47].max(), -50, repr(link))
                channel = "taps:L=2,nr=3" if link.ports > 1 else "awgn"
                if papr is None:
                    self.assertEqual(good_frames(sent, link, channel, 40), 40, repr(link))
        frequency, level = spectrum_dbr(mrimci.transmit(20), 1)
        self.assertGreater(level[abs(frequency) >= 0.47].max(), -25)

    def test_oversampled_it_meets_class_d_and_an_aclr_of_60_db(self):
        for papr, oversample in (None, 4), ("auto", 4), ("auto", 5):
            link = mrimci.link_settings("mrim", "tlc:rate=0.5")
            options = dict(
                payload_len=100, shaping=True, papr=papr, oversample=oversample
            )
            sent = mrimci.transmit(20, link, **options)
            frequency, level = spectrum_dbr(sent, oversample)
            offset, power = abs(frequency), 10 ** (level / 10)
            mask = np.interp(offset, [0.47, 0.5, 0.55, 1, 1.5], [-50, -50, -50, -55, -65])
            self.assertLess((level - mask)[offset >= 0.47].max(), 0)
            adjacent = power[(offset > 0.5) & (offset < 1.5)].sum() / 2
            self.assertLess(adjacent / power[offset < 0.5].sum(), 1e-6)
            self.assertEqual(good_frames(sent[::oversample], link, "awgn", 9), 20)

    def test_each_carrier_keeps_its_level_and_its_value(self):
        link = mrimci.link_settings("ofdm:M=256")
        plain = mrimci.transmit(1, link)[: 14 * 144].reshape(14, 144)
        for oversample, delay in (1, 12), (3, 27):
            shaped = mrimci.transmit(1, link, shaping=True, oversample=oversample)
            found = shaped[::oversample][delay:][: 14 * 144].reshape(14, 144)
            used = link.used_data_carriers
            wanted, got = (np.fft.fft(x[:, 10:138])[:, used] for x in (plain, found))
            error = np.sum(abs(got - wanted) ** 2) / np.sum(abs(wanted) ** 2)
            self.assertLess(10 * np.log10(error), -50)

    def test_it_costs_under_a_tenth_of_a_decibel_on_ten_taps(self):
        link = mrimci.link_settings("ofdm:M=64", "olc:rate=0.8")
        plain, shaped = (mrimci.transmit(1500, link, shaping=on) for on in (False, True))
        worse = good_frames(plain, link, "taps:L=10", 19.9, 12)
        self.assertTrue(600 < worse < 1200)
        self.assertGreater(good_frames(shaped, link, "taps:L=10", 20, 12), worse)

    def test_a_narrow_guard_band_gets_a_longer_filter_and_none_is_refused(self):
        link = mrimci.link_settings("ofdm", data_carriers=WIDE)
        sent = mrimci.transmit(20, link, shaping=True)
        frequency, level = spectrum_dbr(sent, 1)
        self.assertLess(level[abs(frequency) >= 0.48].max(), -50)
        self.assertEqual(good_frames(sent, link, "awgn", 20), 20)
        full = mrimci.link_settings("ofdm", data_carriers=range(-64, 64))
        with self.assertRaisesRegex(ValueError, "shaping needs a guard band"):
            mrimci.transmitter(full, shaping=True)


class CrestFactor(Case):
    def test_the_papr_is_as_asked_and_the_peaks_just_fit(self):
        for link in LAYOUTS[0], LAYOUTS[2], LAYOUTS[5]:
            for papr in 4, 6, 8:
                sent = mrimci.transmit(20, link, shaping=True, papr=papr, oversample=4)
                for port in np.atleast_2d(sent):
                    self.assertAlmostEqual(papr_db(port), papr, delta=0.5, msg=repr(link))
                    self.assertTrue(0.85 < abs(port.view(np.float32)).max() < 1)
                level = 10 * np.log10(
                    frames_only(np.atleast_2d(sent)[0]).mean() * link.ports
                )
                stated = _native.link_transmitter(link, papr=papr).backoff_db
                self.assertAlmostEqual(level, -stated, delta=0.2)
        for papr in 3, "much", np.nan:
            with self.assertRaisesRegex(ValueError, "allowed: off, auto, or 4 to 12"):
                mrimci.transmitter(papr=papr)

    def test_ports_that_take_turns_fit_too_and_keep_their_pilots_in_step(self):
        link = mrimci.link_settings("ciod", "olc:rate=0.5")
        sent = mrimci.transmit(10, link, shaping=True, papr=5)
        self.assertTrue(0.85 < abs(sent.view(np.float32)).max() < 0.999)
        for frame in mrimci.receive(mrimci.emulate(sent, "taps:L=2", 50, link), link):
            self.assertEqual(frame.status, "ok")
            self.assertGreater(frame.snr_db, 15)

    def test_the_two_way_link_climbs_as_high_and_reaches_further(self):
        def delivered(papr, snr_db):
            pair = [_native.simulated_station([], a, 3 - a, a, papr=papr) for a in (1, 2)]
            airs = [_native.link_emulator("awgn", snr_db, seed=seed) for seed in (1, 2)]
            total = 0
            for _ in range(300):
                while pair[0].backlog_bytes() < 100_000:
                    pair[0].send(bytes(1400))
                for sender, air, hearer in zip(pair, airs, pair[::-1]):
                    hearer.hear(air.process(sender.speak(4096), False))
                total += len(pair[1].take_received())
            return total

        self.assertGreater(delivered("auto", 40), 0.85 * delivered("off", 40))
        self.assertGreater(delivered("auto", 8), 1.4 * delivered("off", 8))

    def test_nine_frames_in_ten_arrive_at_a_low_peak_snr(self):
        for scheme, code, peak_snr_db in [
            ("mrim", "tlc:rate=0.5", 5.3),
            ("ofdm:M=16", "olc:rate=0.6", 13.5),
            ("ofdm:M=64", "olc:rate=0.8", 23.1),
        ]:
            link = mrimci.link_settings(scheme, code)
            sent = mrimci.transmit(200, link, shaping=True, papr="auto")
            fine = signal.resample(sent[:400_000], 1_600_000)
            snr_db = peak_snr_db - papr_db(fine)
            self.assertGreaterEqual(good_frames(sent, link, "awgn", snr_db), 180, scheme)

    def test_auto_leaves_no_floor_on_fading(self):
        for scheme, code in [
            *(
                (name, "none")
                for name in ("mrim", "mrim:W=4", "im", "dm", "s-im", "ciod")
            ),
            *((f"ofdm:M={size}", "none") for size in (2, 16, 256)),
            ("mrim", "tlc:rate=0.9"),
            ("ofdm:M=256", "olc:rate=0.9"),
            ("ofdm", "olc:rate=0.5"),
        ]:
            link = mrimci.link_settings(scheme, code)
            sent = mrimci.transmit(150, link, payload_len=500, papr="auto")
            self.assertEqual(good_frames(sent, link, "taps:L=4", 90), 150, str(link))

    def test_the_stages_send_the_same_and_tell_the_emulator_their_level(self):
        options = dict(shaping=True, papr=6, oversample=2)
        sink, noisy = blocks.vector_sink_c(), blocks.vector_sink_c()
        modulator = mrimci.frame_modulator(**options)
        stages = (
            mrimci.im_mapper(),
            mrimci.ci_interleaver(),
            mrimci.subcarrier_allocator(),
        )
        graph = chain(mrimci.test_frame_source(1000, 2), *stages, modulator, sink)
        graph.connect(modulator, mrimci.channel_emulator(snr_db=5, oversample=2), noisy)
        run(graph)
        sent = mrimci.transmit(2, **options)
        np.testing.assert_array_equal(sink.data(), sent)
        noise = np.mean(abs(noisy.data() - sent) ** 2) * 104 / 256
        self.assertAlmostEqual(
            10 * np.log10(frames_only(sent).mean() / noise), 5, delta=0.2
        )

    def test_the_simulator_has_the_sender_and_its_amplifier(self):
        def fer(keys, snr_db):
            result = mrimci.ber(
                "ofdm:M=64",
                snr_db,
                code="olc:rate=0.8",
                channel=f"link:L=0,{keys}",
                max_bits=4e5,
            )
            return result["points"][0]["fer"]

        limiter = "backoff=6.5,rapp=100,shaping=on"
        self.assertLess(fer(f"{limiter},papr=auto", 17.5), 0.05)
        self.assertGreater(fer("backoff=1,rapp=100", 20), 0.9)
        with self.assertRaisesRegex(ValueError, "receiver=real"):
            fer("backoff=6,receiver=ideal", 20)


if __name__ == "__main__":
    main()
