# SPDX-License-Identifier: GPL-3.0-or-later
"""Theory against simulation, brute force and known values."""

import itertools

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import theory
from scipy import integrate
from scipy.special import exp1, logsumexp
from support import Case, gaussian, main


def simulated(scheme, snr_db, **options):
    return mrimci.ber(scheme, snr_db, **{"errors": 3000, "max_bits": 3e8, **options})[
        "points"
    ]


class Theory(Case):
    def test_the_bound_of_bpsk_is_its_error_rate(self):
        snr = 10 ** (np.array([0, 10, 30]) / 10)
        bound = theory.union_bound("ofdm:M=2", [0, 10, 30])
        np.testing.assert_allclose(
            bound["ber"], (1 - np.sqrt(snr / (1 + snr))) / 2, rtol=1e-5
        )
        self.assertFalse(bound["sampled"])

    def test_a_sampled_bound_agrees_with_the_whole_sum(self):
        words = mrimci.scheme("mrim").codewords().astype(complex)
        # Positions and signs are symmetric, so a few hundred sent words are enough.
        sent = self.rng.choice(4096, 200, replace=False)
        distances = np.abs(words[sent, None] - words[None]) ** 2
        wrong = np.unpackbits(
            (sent[:, None] ^ np.arange(4096)).astype(">u2")[..., None].view(np.uint8),
            axis=2,
        ).sum(2)
        total, _ = integrate.fixed_quad(
            lambda angles: [
                np.sum(wrong / np.prod(1 + distances * 25 / np.sin(a) ** 2, axis=2))
                for a in angles
            ],
            0,
            np.pi / 2,
            n=12,
        )
        bound = theory.union_bound("mrim", 20)
        self.assertTrue(bound["sampled"])
        self.assertAlmostEqual(
            bound["ber"][0] / (total / np.pi / 200 / 12), 1, delta=0.04
        )
        self.assertAlmostEqual(
            bound["ber"][0], sum(bound[kind][0] for kind in ("pattern", "mode", "symbol"))
        )

    def test_simulations_lie_under_their_bounds_and_approach_them(self):
        for scheme, high in (
            ("mrim", 24),
            ("mrim:n=8,k=4", 22),
            ("remo", 22),
            ("ci-im", 25),
            ("ciod-mbm1:nr=4", 9),
            ("ciod-mbm2:nr=4", 10),
        ):
            levels = [high - 12, high]
            bound = theory.union_bound(scheme, levels)["ber"]
            points = simulated(scheme, levels, errors=1000)
            self.assertTrue(all(bound > [point["ber_low"] for point in points]), scheme)
            ratios = bound / [point["ber"] for point in points]
            self.assertLess(ratios[1], min(ratios[0], 1.8), scheme)

    def test_the_closed_form_of_remo_tracks_its_simulation(self):
        for scheme, csi in itertools.product(
            ["remo", "remo:k=3,M=8"], ["perfect", "fixed:var=0.01", "mmse"]
        ):
            form = theory.remo_closed_form(scheme, [15, 22], csi)
            points = simulated(scheme, [15, 22], csi=csi)
            for metric in "ser", "ber":
                ratios = form[metric] / [point[metric] for point in points]
                self.assertTrue(
                    np.all((0.6 < ratios) & (ratios < 1.7)), (scheme, csi, metric, ratios)
                )

    def test_the_achievable_rate_equals_a_sum_over_the_codebook(self):
        for spec in "mrim:n=2,k=1", "dm:n=2,k=1,M=4", "iqim:n=2,k=1,M=2", "s-im":
            words = mrimci.scheme(spec).codewords()
            h, noise = gaussian(self.rng, 2, 6000, 1, words.shape[1])
            x = words[self.rng.integers(len(words), size=6000), None]
            doubt = logsumexp(
                np.sum(
                    np.abs(noise) ** 2 - np.abs(h * (x - words) * 2 + noise) ** 2, axis=2
                ),
                axis=1,
            )
            expected = (np.log(len(words)) - doubt.mean()) / np.log(2) / words.shape[1]
            self.assertAlmostEqual(
                theory.achievable_rate(spec, 10 * np.log10(4), 20_000)["rate"][0],
                expected,
                delta=0.03,
            )
        shannon = np.exp(10) * exp1(10) / np.log(2)
        self.assertAlmostEqual(
            theory.achievable_rate("ofdm:M=16", -10, 200_000)["rate"][0],
            shannon,
            delta=0.005,
        )

    def test_information_stays_within_what_is_possible(self):
        levels = [-200, -50, -20, 0, 50, 200]
        for spec in "mrim", "dm:n=8,k=4,M=4":
            most = mrimci.scheme(spec).efficiency
            joint = theory.achievable_rate(spec, levels, 1000)["rate"]
            bicm = theory.bicm_capacity(spec, levels, 1000)
            for rates in joint, bicm["two_layers"], bicm["one_layer"]:
                self.assertTrue(np.all((0 <= rates) & (rates <= most)), (spec, rates))
                np.testing.assert_allclose(rates[-2:], most, atol=1e-3)
            self.assertTrue(np.all(joint[1:4] > bicm["two_layers"][1:4]), spec)
            # At low SNR, any signal of zero mean carries SNR nats.
            np.testing.assert_allclose(joint[1] * np.log(2), 1e-5, rtol=0.15)
        self.assertRaisesRegex(
            ValueError, "up to 131072", theory.achievable_rate, "mrim:n=16,k=8", 0
        )

    def test_bicm_capacities_reach_the_rate_at_the_known_limits(self):
        # The limits are good to 0.15 dB.
        for scheme, rate, one, two in ("dm:n=4,k=2,M=16", 2.7, 11.2, 10.3), (
            "dm:n=8,k=4,M=4",
            1.375,
            6.1,
            5.1,
        ):
            for kind, limit in ("one_layer", one), ("two_layers", two):
                below, above = theory.bicm_capacity(
                    scheme, [limit - 0.15, limit + 0.15], 100_000
                )[kind]
                self.assertTrue(below < rate < above, (scheme, kind, below, above))

    def test_ranks_of_error_events(self):
        # Of the 15 other words of im 4,2,2, three share the pattern.
        exact = theory.rank_distribution("im:M=2,patterns=1100/0011")
        np.testing.assert_allclose(exact["share"], np.array([0, 2, 1, 0, 4]) / 7)
        sampled = theory.rank_distribution("mrim")
        self.assertEqual((exact["sampled"], sampled["sampled"]), (False, True))
        self.assertAlmostEqual(sampled["share"][8], 2 / 16, delta=0.003)

    def test_zadoff_chu_lowers_the_papr_tail(self):
        def tail(scheme, **options):
            found = theory.papr_distribution(scheme, **options)
            return found["papr_db"][np.argmax(found["ccdf"] < 1e-2)]

        self.assertLess(tail("remo"), tail("remo:zc=0") - 1)
        gaussian_tail = 10 * np.log10(-np.log(1 - 0.99 ** (1 / 128)))
        self.assertAlmostEqual(tail("ofdm", oversampling=1), gaussian_tail, delta=0.25)


if __name__ == "__main__":
    main()
