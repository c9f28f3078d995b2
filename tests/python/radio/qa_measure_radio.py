# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci measure, through gr-uhd on the test device."""

import re
from pathlib import Path

from gnuradio import mrimci
from radio_support import LIVE, RadioCase, needs_uhd
from support import main

EQUALS = ["mrim:n=4,k=2,M=2,W=2", "rim-ci:n=4,k=3,M=2", "ofdm:M=2"]


@needs_uhd
class Measure(RadioCase):
    def test_three_schemes_agree_with_the_simulator(self):
        schemes = " ".join(f"--scheme {scheme}" for scheme in EQUALS)
        measured = self.radio(
            f"measure {schemes} --emulate taps:L=10 --snr 6,12 --payload 100 --errors 1e9"
            " --max-bits 1.5e5 --rate 1e6 --record air.sigmf-meta",
            ",noise=2",
            device=LIVE,
        )
        simulated = mrimci.ber(
            EQUALS, [6, 12], channel="link:L=10,bytes=100", errors=10**9, max_bits=1.5e5
        )["points"]
        twins = {(point["scheme"], point["snr_db"]): point for point in simulated}
        self.assertEqual(len(measured["points"]), len(twins))
        for point in measured["points"]:
            twin = twins[point["scheme"], point["snr_db"]]
            self.assertLess(point["ber_low"], twin["ber_high"], point)
            self.assertLess(twin["ber_low"], point["ber_high"], point)
            self.assertLess(point["ber_high"], 2.2 * point["ber_low"], point)
            self.assertEqual(point["efficiency"], twin["efficiency"])
            self.assertEqual(point["efficiency"], simulated[0]["efficiency"])
            self.assertEqual(
                [point[key] for key in "device rate freq tx_gain rx_gain".split()],
                [LIVE + ",noise=2", 1e6, 2.4e9, 0, 0],
            )
            self.assertFalse(point["limited_by_radio"])
        again = self.cli_json("measure air.sigmf-meta")
        for point in again["points"]:
            del point["capture"]
        self.assertEqual(again, measured)

    def test_two_computers_with_a_late_start_and_faults_at_both_ends(self):
        sweep = "measure --snr 25,35 --scheme ofdm --max-bits 5e5"
        self.radio(f"{sweep} --role tx --seed 1 --duration 1", ",underflow_at=500000")
        Path("ether").write_bytes(Path("ether").read_bytes()[8 * 100_000 :])
        points = self.radio(
            f"{sweep} --role rx --duration 60", ",overflow_at=200000,noise=6"
        )["points"]
        self.assertGreaterEqual(sum(point["frames_left_out"] for point in points), 2)
        for point in points:
            self.assertEqual((point["frame_errors"], point["complete"]), (0, True))
        self.assertIn("left out", self.done.stderr)

    def test_it_says_when_the_radio_limits_a_point(self):
        low, high = self.radio(
            "measure --snr 8,30 --max-bits 1e5 --rate 1e6", ",noise=30", device=LIVE
        )["points"]
        self.assertEqual(
            (low["limited_by_radio"], high["limited_by_radio"]), (False, True)
        )
        noise = 10**-3 + 10 ** (-high["radio_snr_db"] / 10)
        self.assertAlmostEqual(
            10 ** (-high["received_snr_db"] / 10) / noise, 1, delta=0.15
        )
        self.assertIn("at 30 dB the radio's own noise", self.done.stderr)
        self.assertNotIn(":info:", self.done.stderr)

    def test_a_radio_that_hears_nothing_says_so_and_ends(self):
        heard = self.radio(
            "measure --snr 8 --rate 1e6", ",loss=200", status=1, device=LIVE
        )
        self.assertEqual(heard["points"], [])
        self.assert_one_message("no frame arrived")

    def test_a_sweep_of_the_gain_never_passes_its_top(self):
        points = self.radio(
            "measure --tx-gain 30,36,42.8 --gain 40 --max-bits 1e5 --rate 1e6",
            ",loss=90",
            device=LIVE,
        )["points"]
        low, middle, _ = (point["snr_db"] for point in points)
        self.assertAlmostEqual(middle - low, 6, delta=0.5)
        gains = re.findall(r"tx.*gain\D*([\d.]+)", Path("air/log").read_text())
        self.assertEqual(max(map(float, gains)), 42)


if __name__ == "__main__":
    main()
