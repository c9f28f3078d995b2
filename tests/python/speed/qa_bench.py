"""mrimci bench measures what it names. How fast anything is, no test asks."""

import ctypes.util
import json

from support import MRIMCI, Case, main, without_network


class Bench(Case):
    def test_every_row_has_a_rate(self):
        parts = [
            f"--part={part}" for part in ("link", "use", "defences", "kernels", "latency")
        ]
        words = [*without_network(), MRIMCI, "bench", "--rounds=1", "--json", *parts]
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


if __name__ == "__main__":
    main()
