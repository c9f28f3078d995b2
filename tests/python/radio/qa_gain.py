# SPDX-License-Identifier: GPL-3.0-or-later
"""The input level, the automatic gain and the doctor, on a radio with a link budget."""

import json
import re
import signal
from pathlib import Path

import numpy as np
from gnuradio.mrimci._radio.gain_control import GainControl
from radio_support import LIVE, RECORDED, RadioCase, needs_uhd
from support import MRIMCI, Case, main, without_network


def settle(control, input_db, frames=True):
    """Returns the last level, and the gain's changes. The converter clips at 3 dBFS."""
    changes = 0
    for _ in range(40):
        level = input_db + control.gain
        changes += control.update(min(level, 3), 0.5 * (level > 0), frames)
    return level, changes


class Control(Case):
    def test_any_input_that_the_range_allows_ends_at_the_usual_level(self):
        for input_db in range(-95, -19, 5):
            level, changes = settle(GainControl(0, 76), input_db)
            self.assertTrue(-30 <= level <= -13 and changes <= 3, (input_db, level))

    def test_noise_alone_leaves_room_for_the_first_frame(self):
        self.assertEqual(settle(GainControl(0, 76), -100, frames=False), (-45, 1))

    def test_the_reading_after_a_change_still_holds_the_old_gain_and_is_skipped(self):
        control = GainControl(0, 76)
        changed = [control.update(-5, 0, True) for _ in range(3)]
        self.assertEqual((changed, control.gain), ([True, False, True], 38 - 15 - 15))

    def test_an_input_that_clips_much_is_taken_to_be_louder_than_it_reads(self):
        for clipped_share, step in (0, 20), (0.04, 20), (0.06, 30):
            control = GainControl(0, 76)
            control.update(0, clipped_share, True)
            self.assertEqual(control.gain, 38 - step)

    def test_pauses_between_frames_do_not_raise_the_gain(self):
        control = GainControl(0, 76)
        for reading in range(100):
            loud = reading % 4 == 0
            self.assertFalse(control.update(-20 if loud else -70, 0, True))


@needs_uhd
class Gain(RadioCase):
    def first_line(self, line, device, holding="level_db"):
        """Of the progress lines that match, as a dictionary."""
        process = self.background(line, device)
        found = next(line for line in process.stderr if re.search(holding, line))
        process.send_signal(signal.SIGINT)
        self.said = process.communicate(timeout=60)[1]
        return dict(word.split("=") for word in found.split())

    def test_level_and_clipping_show_without_any_frame(self):
        # Noise of 0.5 in I and in Q, of which 4.8% lies beyond 0.99.
        shown = self.first_line("rx --rate 200e3", LIVE + ",noise=16384")
        self.assertAlmostEqual(float(shown["level_db"]), -2.8, delta=0.8)
        self.assertAlmostEqual(float(shown["clipped"][:-1]), 4.8, delta=0.5)
        self.assertEqual((shown["ber"], shown["frames_ok"]), ("-", "0"))

    def test_the_lines_show_a_dead_link_and_other_payloads(self):
        self.random_file("data", 5000)
        frames = 5 + self.radio("tx data")["check_frames"]
        shown = self.first_line("rx", RECORDED, f"ber=-  fer=- .*frames_ok={frames}")
        self.assertEqual(shown["snr_db"], "-")
        totals = self.radio("rx --duration 1")
        self.assertIn("not test frames", self.done.stderr)
        self.assertEqual((totals["ber"], totals["ber_raw"], totals["fer"]), (None, 0, 0))

    def test_auto_finds_a_gain_for_a_strong_and_for_a_weak_sender(self):
        self.background("tx --rate 200e3 --gain 40 --payload 100", LIVE + ",loss=0")
        for loss in 50, 95:
            shown = self.first_line(
                "rx --rate 200e3 --gain auto",
                f"{LIVE},loss={loss}",
                r"snr_db=\d.* level_db=-(1[3-9]|2\d)\b",
            )
            # The signal arrives at -12 + 40 - loss dBFS, before the receive gain.
            self.assertAlmostEqual(float(shown["gain"]), loss - 28 - 21, delta=8)

    def doctor(self, extra, status):
        words = "doctor --json --max-rate 1e6 --usrp".split()
        done = self.command(
            *without_network(),
            MRIMCI,
            *words,
            LIVE + extra,
            status=status,
            env=self.environment(),
        )
        findings = {each["check"]: each for each in json.loads(done.stdout)["findings"]}
        return findings, json.loads(Path("mrimci-report.json").read_text())

    def test_the_doctor_finds_the_gains_and_the_highest_rate(self):
        found, report = self.doctor(",loss=90,link_rate=7e5,queue=200000", 0)
        # Noise limits the SNR below this gain, and the amplifier's compression above.
        gain = float(re.search(r"transmit (\d+)", found["gains"]["detail"])[1])
        self.assertIn(gain, (48, 54, 60))
        self.assertRegex(found["rate"]["detail"], "0.5 Msample/s holds.*underruns")
        held = [trial for trial in report["rate_trials"] if trial["rate"] == 5e5][-1]
        self.assertTrue(held["snr_db"] > 30 and held["ber"] == 0 and held["bits"] > 0)
        self.assertTrue(
            np.all(np.diff([t["tx_gain"] for t in report["gain_trials"]]) > 0)
        )

    def test_the_doctor_raises_no_gain_into_a_bare_cable(self):
        found, report = self.doctor(",loss=-15", 1)
        self.assertIn("attenuation", found["radio"]["fix"])
        self.assertEqual([trial["tx_gain"] for trial in report["gain_trials"]], [0])


if __name__ == "__main__":
    main()
