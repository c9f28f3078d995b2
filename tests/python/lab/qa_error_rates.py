# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against closed forms, independent figures and the project's targets."""

import itertools

import numpy as np
from gnuradio import mrimci
from scipy.special import erfc
from support import Case, main

# From an independent exhaustive-ML simulation: BER at 10 and 16 dB, each good to 4%, and
# the SNR for 1e-3, good to 0.2 dB.
REFERENCE = {
    "ofdm:M=4": (4.34e-2, 1.21e-2, 26.9),
    "im": (2.65e-2, 5.02e-3, 22.4),
    "ci-im": (1.85e-2, 1.63e-3, 17.2),
    "remo": (6.01e-3, 4.57e-4, 14.3),
    "mrim:W=1": (1.11e-2, 1.17e-3, 16.4),
    "mrim:W=2": (1.64e-2, 1.20e-3, 16.4),
    "mrim:W=4": (1.15e-1, 1.60e-2, 21.4),
    "mrim:M=2,W=4": (None, None, 15.4),
    "im:k=3,M=2": (None, None, 21.5),
    "ci-im:n=8,k=4,M=2": (None, None, 16.8),
    "s-im": (None, None, 14.2),
}


def rates(scheme, snr_db, metric="ber", errors=50_000, **options):
    return [
        point[metric]
        for point in mrimci.ber(scheme, snr_db, errors=errors, max_bits=2e9, **options)[
            "points"
        ]
    ]


def snr_for(level, scheme, near, span=0.3, **options):
    """From two points around `near`."""
    low, high = np.log(
        np.array(rates(scheme, [near - span, near + span], **options)) / level
    )
    return near - span + 2 * span * low / (low - high)


class Uncoded(Case):
    def test_bpsk_and_qpsk_match_their_closed_forms(self):
        ebn0_db = np.array([0, 4, 7])
        ebn0 = 10 ** (ebn0_db / 10)
        rayleigh = (1 - np.sqrt(ebn0 / (1 + ebn0))) / 2
        for scheme in "ofdm:M=2", "ofdm:M=4":
            for channel, expected in (
                ("awgn", erfc(np.sqrt(ebn0)) / 2),
                ("iid", rayleigh),
                ("taps:L=10", rayleigh),
            ):
                np.testing.assert_allclose(
                    rates(scheme, None, ebn0_db=ebn0_db, channel=channel),
                    expected,
                    rtol=0.03,
                )
        two_branches = rayleigh**2 * (3 - 2 * rayleigh)
        np.testing.assert_allclose(
            rates("simo:M=2,nr=2", ebn0_db), two_branches, rtol=0.02
        )

    def test_the_reference_table(self):
        for scheme, (at_10, at_16, needed) in REFERENCE.items():
            with self.subTest(scheme):
                if at_10:
                    np.testing.assert_allclose(
                        rates(scheme, [10, 16]), [at_10, at_16], rtol=0.04
                    )
                self.assertAlmostEqual(snr_for(1e-3, scheme, needed), needed, delta=0.2)
        np.testing.assert_allclose(
            rates("mrim", 30, csi=["additive:var=0.01", "additive:var=0.05"]),
            [8.1e-4, 1.4e-2],
            rtol=0.04,
        )

    def test_multiple_mode_and_spread_ofdm_im_match_an_independent_simulation(self):
        for scheme, snrs_db, expected in (
            ("mm:M=2", [10, 16], [4.93e-2, 7.2e-3]),
            ("mm:M=4", [10, 16], [1.32e-1, 3.36e-2]),
            ("s-im:k=1", [8, 12], [7.3e-3, 7.2e-4]),
            ("s-im:k=2", [8, 12], [2.63e-2, 3.6e-3]),
        ):
            np.testing.assert_allclose(
                rates(scheme, snrs_db, errors=20_000), expected, 0.05, err_msg=scheme
            )

    def test_remo_matches_its_first_authors_script(self):
        np.testing.assert_allclose(
            rates("remo:design=tuned", [5, 10]), [3.08e-2, 4.11e-3], rtol=0.04
        )

    def test_ofdm_im_matches_imtoolkit(self):
        np.testing.assert_allclose(
            rates("im:n=4,k=1,M=4", [3.98, 8.98, 13.98]),
            [6.61e-2, 1.53e-2, 3.41e-3],
            rtol=0.04,
        )

    def test_no_tuned_table_of_remo_loses(self):
        for n, k in (4, 2), (5, 2), (5, 3), (6, 3), (8, 2), (8, 4):
            paper, tuned = (
                mrimci.theory.union_bound(f"remo:n={n},k={k},design={design}", [15])[
                    "ber"
                ]
                for design in ("paper", "tuned")
            )
            self.assertLess(tuned, paper, (n, k))

    def test_max_log_is_within_a_fifth_of_a_decibel(self):
        for scheme, near in ("mrim", 16.4), ("mrim:W=4", 21.4):
            self.assertLess(
                snr_for(1e-3, scheme, near, detector="maxlog")
                - snr_for(1e-3, scheme, near),
                0.2,
            )

    def test_tuned_designs_reach_their_gains(self):
        for size, gain, errors in (
            ("W=1", 1.2, 5e4),
            ("W=2", 0.6, 6e5),
            ("M=2,W=4", 1.9, 5e4),
            ("W=4", 3.8, 5e4),
        ):
            near = REFERENCE[f"mrim:{size}"][2]
            paper = snr_for(1e-3, f"mrim:{size}", near, errors=errors)
            self.assertGreaterEqual(
                paper
                - snr_for(1e-3, f"mrim:{size},design=tuned", near - gain, errors=errors),
                gain,
                size,
            )

    def test_no_tuned_design_loses(self):
        for (n, k), order, modes in itertools.product(
            [(4, 2), (8, 4)], [2, 4, 16], [1, 2, 4]
        ):
            scheme = f"mrim:n={n},k={k},M={order},W={modes}"
            near = mrimci.ber(scheme, range(6, 50), errors=300, floor=1e-3)["points"][-1][
                "snr_db"
            ]
            paper, tuned = rates([scheme, scheme + ",design=tuned"], near, errors=20_000)
            self.assertLess(tuned, paper, scheme)


class Coded(Case):
    def test_ldpc_reaches_one_percent_as_soon_as_srsran_and_has_no_floor(self):
        # The first Eb/N0 is srsRAN's on base graph 2, which these sizes take.
        for n, k, ebn0_db in (4608, 2816, [1.70, 2.31]), (2816, 1440, [1.43, 1.93]):
            options = {
                "code": f"olc:rate={k / n}",
                "carriers": n,
                "channel": "awgn",
                "iterations": 20,
            }
            limit, beyond = mrimci.ber(
                "ofdm:M=2",
                ebn0_db=ebn0_db,
                errors=100,
                max_bits=60_000 * k,
                **options,
            )["points"]
            self.assertEqual(limit["layers"], [[n, k]])
            self.assertLess(limit["fer_high"], 1e-2)
            self.assertLess(beyond["fer_high"], 1e-4)

    def test_the_automatic_split_beats_one_layer_and_nears_the_limit(self):
        # Each SNR is less than 2 dB above the limit: 10.3, 10.6 and 5.1 dB.
        for scheme, rate, snr_db in (
            ("dm:n=4,k=2,M=16", 0.6, 12.0),
            ("dm:n=8,k=2,M=16", 0.6, 12.3),
            ("dm:n=8,k=4,M=4", 0.5, 7.08),
        ):
            (two,) = rates(scheme, snr_db, "fer_high", 100, code=f"tlc:rate={rate}")
            (one,) = rates(scheme, snr_db + 0.4, "fer_low", 100, code=f"olc:rate={rate}")
            self.assertTrue(two < 1e-2 < one, (scheme, two, one))

    def test_two_layers_help_mrim_and_leave_no_floor(self):
        two, one = (
            snr_for(
                1e-2, "mrim", near, 0.1, metric="fer", errors=400, code=f"{kind}:rate=2/3"
            )
            for kind, near in (("tlc", 4.95), ("olc", 5.65))
        )
        self.assertGreater(one - two, 0.6)
        points = mrimci.ber("mrim", [10, 13, 20], code="tlc:rate=5/6", max_bits=1e7)[
            "points"
        ]
        self.assertEqual([point["frame_errors"] for point in points], [0, 0, 0])

    def test_coded_mrim_with_three_active_carriers_is_level_with_qpsk(self):
        qpsk, three, two = (
            snr_for(1e-2, scheme, near, 0.15, metric="fer", errors=100, code=code)
            for scheme, code, near in (
                ("ofdm", "olc:rate=1/2", 3.3),
                ("mrim:k=3", "tlc:rate=1/2", 3.3),
                ("mrim", "tlc:rate=2/3", 4.8),
            )
        )
        self.assertAlmostEqual(three, qpsk, delta=0.15)
        self.assertAlmostEqual(two - three, 1.5, delta=0.15)

    def test_the_real_receiver_is_within_a_decibel_of_an_ideal_one(self):
        for code, metric, level, near, errors in ("none", "ber", 1e-3, 16.4, 50_000), (
            "tlc:rate=0.5",
            "fer",
            0.1,
            3.7,
            600,
        ):
            real, ideal = (
                snr_for(
                    level,
                    "mrim",
                    near,
                    0.5,
                    metric=metric,
                    errors=errors,
                    code=code,
                    channel=f"link:L=10,cfo=1.3,receiver={kind}",
                )
                for kind in ("real", "ideal")
            )
            self.assertTrue(0 < real - ideal < 1, (code, real, ideal))


if __name__ == "__main__":
    main()
