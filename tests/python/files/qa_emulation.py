# SPDX-License-Identifier: GPL-3.0-or-later
"""Test frames in files, emulated channels and the transmitted signal, by the commands."""

from pathlib import Path

import numpy as np
from command_support import CommandCase
from gnuradio.mrimci._cli import rx_figures
from scipy.signal import welch
from scipy.special import erfc
from support import main


def samples_in(name):
    return np.fromfile(name, np.complex64)


class Emulation(CommandCase):
    def test_test_frames_in_a_file_give_the_ber_of_theory(self):
        self.totals("tx --frames 40 --scheme ofdm --snr 8 -o air.sigmf-data")
        totals = self.totals("rx air.sigmf-data", 1)
        theory = erfc(np.sqrt(10**0.8 / 2)) / 2
        self.assertTrue(theory < totals["ber"] < 1.4 * theory, totals["ber"] / theory)
        self.assertEqual((totals["bits"], totals["ber_all"]), (320_000, totals["ber"]))
        self.assertAlmostEqual(totals["snr_db"], 8, delta=0.3)
        self.assertEqual(totals["said"], "")

    def test_frames_lost_in_fades_count_and_the_snr_is_a_mean_of_powers(self):
        flags = "--payload 100 --emulate taps:L=1"
        self.totals(f"tx --frames 400 {flags} --snr 6 -o air.cf32")
        totals = self.totals("rx air.cf32", 1)
        self.assertEqual(totals["bits_lost"], 800 * totals["frames_lost"])
        self.assertGreater(totals["ber_all"], totals["ber_high"])
        self.assertIn("ber_all", rx_figures.line_of(totals))
        self.assertNotIn("ber_all", rx_figures.line_of({**totals, "ber_high": 1}))
        self.random_file("data", 40_000)
        self.totals(f"tx data {flags} --snr 30 -o air.cf32")
        self.assertAlmostEqual(self.totals("rx air.cf32", 1)["snr_db"], 30, delta=0.7)

    def test_the_seed_and_the_antennas_reach_the_channel(self):
        for name, seed in ("a", 1), ("b", 1), ("c", 2):
            line = f"tx --frames 2 --emulate taps:nr=2 --seed {seed} -o {name}"
            self.assertEqual(self.totals(line)["channels"], 2)
        a, b, c = (Path(name).read_bytes() for name in "abc")
        self.assertTrue(a == b != c)
        self.assertEqual(self.totals("rx a --channels 0,1")["frames_ok"], 2)

    def test_a_file_is_shaped_only_if_asked_and_states_its_oversampling(self):
        data, skirts, peaks = self.random_file("data", 20_000), {}, {}
        for flags in "", "--shaping on", "--shaping on --papr 6":
            self.totals(f"tx data -o air.cf32 {flags}")
            air = samples_in("air.cf32")
            frequencies, power = welch(air, nperseg=512, return_onesided=False)
            edge = power[np.abs(frequencies) > 0.47].max() / np.median(power)
            skirts[flags] = 10 * np.log10(edge)
            peaks[flags] = 10 * np.log10(np.abs(air).max() ** 2 / np.var(air))
        self.assertTrue(skirts[""] > -25 and skirts["--shaping on"] < -50, skirts)
        self.assertLess(peaks["--shaping on --papr 6"], peaks[""] - 3)
        plain = self.totals("tx data -o a.cf32 --gap 10")["samples"]
        for name in "a.sigmf-data", "a.wav":
            totals = self.totals(f"tx data -o {name} --oversample 4 --gap 10 --snr 30")
            self.assertAlmostEqual(totals["samples"] / plain, 4, delta=0.02)
            self.assertAlmostEqual(self.totals(f"rx {name} -o b")["snr_db"], 30, delta=1)
            self.assertEqual(Path("b").read_bytes(), data)

    def test_the_loopback_keeps_its_snr_with_any_signal_and_channel(self):
        self.random_file("data", 30_000)
        for flags in (
            "--emulate awgn",
            "--emulate awgn --oversample 4 --shaping on",
            "--taps 1 --oversample 2",
            "--taps 1 --papr 9",
        ):
            totals = self.totals(f"loopback data --snr 16 {flags}")
            self.assertAlmostEqual(totals["snr_db"], 16, delta=0.6, msg=flags)
        faded = self.totals("loopback data --snr 30 --emulate taps:L=4,nr=2 --papr auto")
        self.assertEqual(faded["antennas"], 2)

    def test_a_dataset_holds_the_frames_of_a_capture(self):
        self.totals("tx --frames 3 --scheme ofdm --snr 5 -o air.cf32")
        samples_in("air.cf32").conj().tofile("air.cf32")
        totals = self.totals("rx air.cf32 --scheme ofdm --swap-iq --dataset set.npz")
        self.assertEqual((totals["frames_saved"], totals["frames_ok"]), (3, 0))
        with np.load("set.npz") as saved:
            equalised, bits = (saved["y"] / saved["h"]).ravel(), saved["sent_bits"]
        wrong = [np.mean((equalised.real > 0) != row) for row in bits.reshape(-1, 2).T]
        self.assertAlmostEqual(min(wrong + [1 - x for x in wrong]), 0.04, delta=0.01)
        self.totals("rx air.cf32 --dataset none.npz", 1)
        self.assertFalse(Path("none.npz").exists())

    def test_any_ordinary_scale_decodes_and_another_is_named(self):
        data = self.random_file("data", 2000)
        self.totals("tx data --snr 30 --oversample 2 -o air.cf32")
        air, rates = samples_in("air.cf32"), "--rate 1e6 --capture-rate 2e6"
        for scale in 2.0**-15, 2.0**23, 2.0**31:
            (air * scale).tofile("a.cf32")
            self.totals(f"rx a.cf32 -o back {rates}")
            self.assertEqual(Path("back").read_bytes(), data)
        self.assertIn("--rate", self.totals("rx a.cf32", 1)["said"])
        for scale in 1e20, 1e-25:
            (air * np.float32(scale)).tofile("a.cf32")
            self.assertIn("divide by that", self.totals(f"rx a.cf32 {rates}", 2)["said"])

    def test_bad_usage(self):
        for line, cause in (
            ("tx -o a", "--frames N"),
            ("tx --frames 1 -o a --emulate fog", "fog"),
            ("tx --frames 1 -o a --emulate taps:nr=2 --channels 0", "--emulate"),
            ("loopback --emulate awgn --taps 1", "one of them"),
            ("loopback --arq --papr auto", "without --arq"),
            ("rx a --record b", "without --usrp"),
            ("rx a --dataset b.npz -o c", "without -o"),
        ):
            self.assertIn(cause, self.totals(line, 2)["said"])


if __name__ == "__main__":
    main()
