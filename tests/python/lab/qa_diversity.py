# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive antennas and Rician fading against closed forms and independent figures."""

from math import comb

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import theory
from support import Case, main


def ber(scheme, snr_db, channel, errors=40_000):
    done = mrimci.ber(scheme, snr_db, channel=channel, errors=errors, max_bits=1e9)
    return done["points"][0]["ber"]


def combined_bpsk(snr_db, antennas):
    """The BER of maximum-ratio combining on independent Rayleigh branches."""
    snr = 10 ** (snr_db / 10)
    p = (1 - np.sqrt(snr / (1 + snr))) / 2
    return p**antennas * sum(
        comb(antennas - 1 + i, i) * (1 - p) ** i for i in range(antennas)
    )


def rician_bpsk(snr_db, k_db, antennas):
    """Craig's integral over the moment generating function of the SNR."""
    k = 10 ** (k_db / 10)
    s = 10 ** (snr_db / 10) / np.sin((np.arange(500) + 0.5) * np.pi / 1000) ** 2
    return np.mean(((1 + k) / (1 + k + s) * np.exp(-k * s / (1 + k + s))) ** antennas) / 2


class Diversity(Case):
    def assert_near(self, found, expected, share, message=None):
        self.assertAlmostEqual(found / expected, 1, delta=share, msg=message)

    def test_bpsk_matches_maximum_ratio_combining_on_every_rayleigh_channel(self):
        for antennas, snr_db in (1, 6), (2, 2), (4, -2):
            for channel, share in (
                ("iid:", 0.02),
                ("taps:L=10,", 0.03),
                ("tdl:model=C,spread=2e-6,doppler=500,", 0.04),
                ("link:receiver=ideal,bytes=50,", 0.06),
            ):
                self.assert_near(
                    ber("ofdm:M=2", snr_db, f"{channel}nr={antennas}", 20_000),
                    combined_bpsk(snr_db, antennas),
                    share,
                    (channel, antennas),
                )

    def test_bpsk_matches_the_closed_form_of_rician_fading(self):
        for k_db, antennas, snr_db in (6, 1, 8), (0, 2, 3), (12, 4, -2):
            self.assert_near(
                ber("ofdm:M=2", snr_db, f"rician:K={k_db},nr={antennas}"),
                rician_bpsk(snr_db, k_db, antennas),
                0.02,
            )
        self.assert_near(
            ber("ofdm:M=2", 0, "link:L=1,K=6,receiver=ideal,bytes=50", 100_000),
            rician_bpsk(0, 6, 1),
            0.04,
        )
        self.assert_near(ber("ofdm:M=2", 0, "awgn:nr=2"), rician_bpsk(0, 90, 2), 0.02)

    def test_mrim_matches_an_independent_simulation(self):
        for antennas, snr_db, expected in (2, 6, 8.8e-3), (2, 10, 5.8e-4), (4, 4, 1.7e-3):
            self.assert_near(ber("mrim", snr_db, f"iid:nr={antennas}"), expected, 0.05)

    def test_the_union_bound_counts_antennas(self):
        bound = theory.union_bound("ofdm:M=2", [5], nr=3)["ber"][0]
        self.assert_near(bound, combined_bpsk(5, 3), 1e-3)

    def test_a_space_time_scheme_takes_its_antennas_from_either_string(self):
        self.assertEqual(ber("ciod", 5, "mimo:nr=3", 1), ber("ciod:nr=3", 5, "mimo", 1))
        self.assertRaisesRegex(ValueError, "one number", ber, "ciod:nr=2", 5, "mimo:nr=3")


if __name__ == "__main__":
    main()
