# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci bench measures what it names. How fast anything is, no test asks."""

import ctypes.util
import json
import sys

from support import Case, main, without_network

BRIEFLY = """
import sys
from gnuradio.mrimci import _cli
from gnuradio.mrimci._bench import meters
meters.TIMED_SECONDS = 0.1
sys.exit(_cli.main(["bench", "--rounds=1", "--json", *sys.argv[1:]]))
"""


class Bench(Case):
    def test_every_row_has_a_rate(self):
        parts = [
            f"--part={part}" for part in ("link", "use", "defences", "kernels", "latency")
        ]
        words = [*without_network(), sys.executable, "-c", BRIEFLY, *parts]
        result = json.loads(self.command(*words).stdout)
        rows = result["rows"]
        self.assertTrue(all(row["rate"] > 0 for row in rows), rows)
        self.assertEqual(set(result["highest_sample_rate"]), set(result["latency_us"]))
        self.assertIn("dashboard, uncoded", [row["name"] for row in rows])

        beside_liquid = [row for row in rows if row["baseline"] == "liquid-dsp"]
        self.assertEqual(len(beside_liquid), 2 * bool(ctypes.util.find_library("liquid")))
        for row in rows[:2]:
            code = row["name"].removeprefix("receiver, ").replace("uncoded", "none")
            sizes = self.cli_json(f"info --code {code} --payload 1000")
            self.assertAlmostEqual(
                row["rate"] / row["sample_rate"], 8000 / sizes["frame_samples"]
            )

    def test_it_gives_the_highest_rate_for_the_users_own_settings(self):
        def measured(flags):
            words = [sys.executable, "-c", BRIEFLY, *flags.split()]
            return json.loads(self.command(*words).stdout)

        result = measured("--scheme ofdm:M=16 --code olc:rate=0.5 --fft-len 256")
        self.assertEqual(result["link"]["scheme"], "ofdm:M=16")
        self.assertEqual(result["link"]["fft_len"], 256)
        # On AWGN, 16-QAM carries 2 bits from 5.3 dB, and a real code needs 1 dB more.
        self.assertAlmostEqual(result["link"]["snr_db"] - 3, 6.4, delta=0.6)
        rates = {row["name"]: 0.7 * row["rate"] for row in result["rows"]}
        self.assertEqual(result["highest_sample_rate"], rates)
        self.assertEqual(
            list(rates), ["receiving", "receiving while frames fail", "sending"]
        )
        for flags in "--scheme ciod-mbm1:nt=2", "--streams 2":
            self.assertGreater(min(measured(flags)["highest_sample_rate"].values()), 0)


if __name__ == "__main__":
    main()
