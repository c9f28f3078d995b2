# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC definitions, and every example through grcc."""

import os
import sys
from pathlib import Path

import yaml
from gnuradio import gr, mrimci
from grc_support import EXAMPLES, GrcCase
from support import ROOT, main


class Examples(GrcCase):
    def figures(self, name, *flags):
        lines = self.command(
            sys.executable, self.compile(name), *flags
        ).stdout.splitlines()
        return {key: float(value) for key, value in map(str.split, lines)}

    def test_every_example_compiles(self):
        paths = sorted(EXAMPLES.glob("*.grc"))
        self.assertGreaterEqual(len(paths), 8)
        for path in paths:
            self.assertIn(f"class {path.stem}(", self.compile(path.stem).read_text())

    def test_flowgraphs_saved_with_version_1_still_compile_and_run(self):
        paths = sorted(ROOT.glob("tests/recordings/flowgraph-1-*.grc"))
        self.assertEqual(len(paths), 3)
        self.grcc(*paths)
        lines = self.command(sys.executable, "loopback_coded.py").stdout.splitlines()
        self.assertLessEqual({"frames 200", "fer 0"}, set(lines))

    def test_the_loopbacks_without_a_gui_lose_nothing(self):
        for name in "loopback_console", "loopback_stages", "loopback_coded":
            figures = self.figures(name)
            self.assertEqual((figures["frames"], figures["fer"]), (200, 0), name)
        self.assertGreater(figures["ber_raw"], 0.01)
        noisy = self.figures("loopback_console", "--snr-db", "8")
        self.assertTrue(noisy["ber"] > 1e-3 and 7 < noisy["snr_db"] < 8.5, noisy)

    def test_the_erasure_code_makes_up_for_lost_frames(self):
        figures = self.figures("loopback_erasure")
        self.assertEqual((figures["packets"], figures["parts_lost"]), (200, 0))
        self.assertGreater(figures["parts_rebuilt"], 2)

    def test_the_fitted_detector_does_live_what_it_did_offline(self):
        lines = self.command(sys.executable, EXAMPLES / "own_detector.py").stdout
        offline, live = (
            [*map(float, line.split()[1:])] for line in lines.splitlines()[1:]
        )
        self.assertLess(offline[1], 0.7 * offline[0])
        for before, now in zip(offline, live):
            self.assertAlmostEqual(now / before, 1, delta=0.03)

    def test_the_space_time_loopback(self):
        expected = mrimci.ber("ciod-mbm1", 8)["points"][0]["ber"]
        self.assertAlmostEqual(
            self.figures("space_time_loopback", "--snr-db", "8")["ber"] / expected,
            1,
            delta=0.15,
        )

    def test_the_loopback_starts_healthy_with_edited_link_settings(self):
        graph = yaml.safe_load((EXAMPLES / "loopback.grc").read_text())
        link = next(each for each in graph["blocks"] if each["name"] == "link")
        link["parameters"].update(scheme="ci-im", fft_len="256", cp_len="40")
        Path("edited.grc").write_text(yaml.dump(graph))
        enough = "top.dashboard.monitor.total()['frames'] >= 50"
        for source in None, "edited.grc":
            shown = self.run_gui("loopback", "", enough, source=source)
            self.assertEqual((shown["fer"], shown["frames_other"]), (0, 0))
            self.assertEqual(shown["mode_bits"] == 0, bool(source))
        self.assertTrue(shown["fits"])

    def test_the_loopback_follows_its_controls(self):
        self.assert_follows("remo", "tlc:rate=1/2", lacks="mode_bits")
        self.assert_follows("ofdm", "tlc:rate=1/2", lacks="pattern_bits")

    def assert_follows(self, scheme, code, lacks):
        steps = (
            f"top.set_snr_db(25); top.set_scheme({scheme!r}); top.set_code({code!r});"
            " top.set_cfo(-2); top.set_ppm(20)"
        )
        arrived = (
            "abs(top.dashboard.channel.carrier_offset() + 2) < 0.01 and"
            " abs(top.dashboard.channel.clock_ppm() - 20) < 5 and"
            " top.dashboard.monitor.total()['frames'] > 0 and"
            f" top.dashboard.monitor.total()[{lacks!r}] == 0"
        )
        shown = self.run_gui(
            "loopback", steps, f"{arrived} and top.dashboard.monitor.window()['ber'] == 0"
        )
        self.assertEqual(shown[lacks], 0)

    def test_the_loopback_makes_interference_and_doppler(self):
        steps = "top.set_snr_db(25); top.set_tone_db(10); top.set_doppler(2)"
        steps += "; top.set_paths('tdl:model=EVA')"
        found = (
            "abs(top.dashboard.channel.interference_db() - 10) < 3 and"
            " abs(top.dashboard.channel.doppler() - 0.02) < 0.01 and"
            " top.dashboard.monitor.total()['frames'] >= 20"
        )
        self.assertLess(self.run_gui("loopback", steps, found)["fer"], 0.5)

    def test_the_loopback_with_two_antennas(self):
        enough = "top.dashboard.monitor.total()['frames'] >= 30"
        lacking = f"{enough} and not top.dashboard.monitor.total()['mode_bits']"
        for steps, condition in ("", enough), ("top.set_scheme('ciod')", lacking):
            shown = self.run_gui("loopback_2x2", steps, condition)
            self.assertEqual(shown["fer"], 0)

    def test_grc_shows_bad_fields_before_anything_runs(self):
        for block, field, value, cause in [
            ("link", "scheme", "mrim:M=3", "M=3 is impossible; allowed: 2, 4"),
            ("link", "fft_len", "100", "multiples of 64"),
            ("tx", "payload_len", "0", "1 <= payload_len <= 65535"),
            ("rx", "threads", "0", "1 <= threads <= 64"),
            ("rx", "settings", "5", "link_settings"),
        ]:
            graph = yaml.safe_load((EXAMPLES / "loopback_console.grc").read_text())
            next(each for each in graph["blocks"] if each["name"] == block)["parameters"][
                field
            ] = value
            Path("bad.grc").write_text(yaml.dump(graph))
            self.assertIn(cause, self.grcc("bad.grc", check=False).stdout)
            self.assertFalse(os.path.exists("loopback_console.py"))

    def test_every_block_has_a_documented_definition(self):
        for name in mrimci.__all__:
            made = getattr(mrimci, name)
            if isinstance(made, type) and issubclass(made, gr.gr_python.basic_block):
                definition = yaml.safe_load(
                    (ROOT / f"grc/mrimci_{name}.block.yml").read_text()
                )
                self.assertGreater(len(definition["documentation"]), 80, name)


if __name__ == "__main__":
    main()
