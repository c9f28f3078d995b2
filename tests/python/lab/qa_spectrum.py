# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci spectrum, on signals whose figures are known in closed form."""

import math
from pathlib import Path

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci._lab.spectrum import Analyser, masks
from hypothesis import given
from hypothesis import strategies as st
from lab_support import LabCase
from scipy.special import sici
from support import frames_of, gaussian, main, quick_properties


def figures(samples, span, mask=None, shift=0):
    analyser = Analyser(span, 1, shift)
    analyser.push(samples)
    return analyser.figures(mask)


def tones(span, *pairs, count=40_000):
    """Each is a frequency in channel widths, and a level in dB."""
    time = np.arange(count) / span
    return sum(10 ** (db / 20) * np.exp(2j * np.pi * at * time) for at, db in pairs)


class ClosedForms(LabCase):
    def shaped_noise(self, span, density_db, count=1 << 18):
        gains = 10 ** (density_db(np.fft.fftfreq(count, 1 / span)) / 20)
        return np.fft.ifft(gains * gaussian(self.rng, count))

    def test_gaussian_noise_with_shoulders(self):
        def density_db(f):
            return np.select([abs(f) < 0.4, f < 0], [0, -70], -50)

        found = figures(self.shaped_noise(4, density_db, 1 << 20), 4)
        self.assertAlmostEqual(found["occupied_bandwidth"], 0.99 * 0.8, delta=0.003)
        wider = 10 * math.log10(0.9 / 0.8)
        self.assertAlmostEqual(found["aclr_lower_db"], 70 - wider, delta=0.05)
        self.assertAlmostEqual(found["aclr_upper_db"], 50 - wider, delta=0.05)
        self.assertEqual(found["aclr_db"], found["aclr_upper_db"])
        self.assertAlmostEqual(found["skirt_dbr"], -50, delta=0.3)
        # The power is exponential, so exp(-x) of the samples pass x times its mean.
        self.assertAlmostEqual(
            found["papr_db"], 10 * math.log10(math.log(1e4)), delta=0.15
        )

    def test_rectangular_pulses_leak_as_the_sine_integral_says(self):
        def below(f):
            """The integral of sinc² from 0 to f."""
            return (sici(2 * np.pi * f)[0] - np.sin(np.pi * f) ** 2 / (np.pi * f)) / np.pi

        # Two channel widths to a pulse. So many samples to each that aliasing is slight.
        pulses = np.repeat(1j ** self.rng.integers(4, size=8000), 64)
        found = figures(pulses, 32)
        exact = 2 * below(2 * 0.45) / (below(2 * 1.45) - below(2 * 0.55))
        self.assertAlmostEqual(found["aclr_db"], 10 * math.log10(exact), delta=0.15)
        self.assertAlmostEqual(found["peak_papr_db"], 0, delta=0.01)

    def test_peaks_between_the_samples_count(self):
        # These two are in phase only half way between two samples.
        time = np.arange(40_000) + 0.5
        found = figures(np.cos(np.pi / 2 * time) + 0j, 1)
        self.assertAlmostEqual(found["peak_papr_db"], 10 * math.log10(2), delta=0.02)
        eight = tones(4, *((k / 16, 0) for k in range(-4, 4)))
        self.assertAlmostEqual(
            figures(eight, 4)["papr_db"], 10 * math.log10(8), delta=0.02
        )

    def test_pauses_do_not_lower_the_mean(self):
        bursts = np.tile(np.append(tones(4, (0.1, 0), (-0.15, 0)), np.zeros(99_999)), 2)
        for noise in 0, 1e-3:
            found = figures(bursts + noise * gaussian(self.rng, len(bursts)), 4)
            self.assertAlmostEqual(found["papr_db"], 10 * math.log10(2), delta=0.05)

    def test_a_spur_against_each_mask(self):
        Path("own.csv").write_text("Offset (Hz);Limit (dBr)\n0,5;-10\n1,5;-70\n")
        for name, offset, limit in [
            ("802.11a", 1, -28),
            ("802.11a", -1.25, -34),
            ("802.11p-d", 1.8, -65),
            ("own.csv", -0.75, -25),
        ]:
            found = figures(tones(4, (0, 0), (offset, -30)), 4, masks.mask_named(name, 1))
            self.assertAlmostEqual(found["mask_margin_db"], limit + 30, delta=0.05)

    def test_a_capture_off_centre_shows_only_the_neighbour_that_it_holds(self):
        found = figures(tones(2.4, (-0.5, 0), (0.5, -40)), 2.4, shift=0.5)
        self.assertAlmostEqual(found["aclr_upper_db"], 40, delta=0.01)
        self.assertEqual((found["aclr_lower_db"], found["aclr_db"]), (None, None))

    @quick_properties
    @given(st.lists(st.integers(0, 6000), max_size=6), st.sampled_from([1, 2.5, 4]))
    def test_any_chunking_gives_the_same_figures(self, cuts, span):
        samples, analyser = gaussian(np.random.default_rng(2), 6000), Analyser(span, 1)
        for piece in np.split(samples, sorted(cuts)):
            analyser.push(piece)
        for key, value in figures(samples, span).items():
            self.assertAlmostEqual(analyser.figures()[key], value, 6)


class Command(LabCase):
    def test_the_evm_is_that_of_the_noise_that_was_added(self):
        for scheme, code, snr_db in ("mrim", "none", 30), (
            "ofdm:M=16",
            "olc:rate=0.3",
            8,
        ):
            link = mrimci.link_settings(scheme, code)
            sent = np.hstack(frames_of(link, [self.rng.bytes(1000) for _ in range(8)]))
            noise = mrimci.noise_voltage(snr_db, link) * gaussian(self.rng, len(sent))
            (sent + noise).astype(np.complex64).tofile("air.cf32")
            found = self.here_json(f"spectrum air.cf32 --scheme {scheme} --code {code}")
            self.assertEqual(found["frames"], 8)
            # The channel estimate adds a little.
            self.assertAlmostEqual(found["evm_db"], 0.2 - snr_db, delta=0.3)
            self.assertIsNone(found["channels"][0]["aclr_db"])
            self.assertIn("too narrow to show the ACLR", self.said)

    def test_a_wide_capture_without_frames_is_drawn(self):
        tones(4, (0, 0), (1, -45)).astype(np.complex64).tofile("air.cf32")
        text = self.here("spectrum air.cf32 --capture-rate 7.68M -o air.svg")
        self.assertRegex(text, r"ACLR above +45.0 dB")
        self.assertRegex(text, r"802.11a +17.0 dB")
        self.assertRegex(self.said, r"^mrimci: there is no EVM[^\n]*\n$")
        self.assertIn("mask 802.11a", Path("air.svg").read_text())

    def test_bad_input_names_its_cause(self):
        np.zeros(5000, np.complex64).tofile("zeros.cf32")
        np.ones(50, np.complex64).tofile("short.cf32")
        Path("bare.csv").write_text("1,-20\n2,-40")
        for line, cause in {
            "zeros.cf32": "nothing but zeros",
            "short.cf32": "too short",
            "short.cf32 --mask lte": "802.11p-d",
            "short.cf32 --mask bare.csv": "offset_khz",
            "short.cf32 -o a.gif": "png, svg, pdf",
        }.items():
            self.here(f"spectrum {line}", status=2)
            self.assertIn(cause, self.said)


if __name__ == "__main__":
    main()
