# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci measure, without a radio."""

import json
import re
import signal
from pathlib import Path
from unittest import mock

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import _native
from gnuradio.mrimci._lab.measure.measurement import Measurement
from gnuradio.mrimci._lab.measure.schedule import Place, Schedule, Sweep
from gnuradio.mrimci._lab.measure.tally import Tally
from hypothesis import given
from hypothesis import strategies as st
from lab_support import LabCase
from scipy.special import erfc
from support import ROOT, main, quick_properties

LINKS = [mrimci.link_settings("mrim"), mrimci.link_settings("ofdm")]
SCHEDULE = Schedule(Sweep(LINKS, "snr_db", [0, 10, 20], "awgn", 8000, 1.92e6))
SENT = [Place(visit, frame) for visit in range(7) for frame in range(SCHEDULE.frames)]
ONE_FRAME = [int(name == "frames") for name in _native.count_names]


def tallied(heard, slip_at=None, slip=0):
    """[level][link][received, lost, left out], if those places of SENT are heard."""
    totals = np.zeros((3, 2, 3), int)

    def add(visit):
        for link, share in enumerate(visit.shares):
            totals[visit.level, link] += share.counts.sum(), share.lost, share.left_out

    tally = Tally(SCHEDULE, lambda _: True, add)
    for number in sorted(heard):
        place = SENT[number]
        start = place.visit * SCHEDULE.samples + SCHEDULE.offset(place.frame)
        late = slip if slip_at is not None and number >= slip_at else 0
        tally.add(SCHEDULE.sequence(place), round(start * 1.00005) + late, 10, ONE_FRAME)
    tally.finish()
    return totals


def expected(heard, kind_of):
    totals = np.zeros((3, 2, 3), int)
    for number in range(min(heard), max(heard)):
        if (place := SENT[number]).frame and kind_of(number) is not None:
            totals[place.visit % 3, (place.frame - 1) % 2, kind_of(number)] += 1
    return totals


class Accounting(LabCase):
    heard = st.sets(st.integers(0, len(SENT) - 1), min_size=2)

    @quick_properties
    @given(heard)
    def test_each_frame_between_the_first_and_last_is_received_or_lost(self, heard):
        np.testing.assert_array_equal(
            tallied(heard), expected(heard, lambda number: int(number not in heard))
        )

    @quick_properties
    @given(heard, st.sampled_from([-3000, -700, 700, 50_000]))
    def test_frames_near_a_break_in_the_stream_are_left_out(self, heard, slip):
        before, after = sorted(heard)[len(heard) // 2 - 1 :][:2]

        def kind_of(number):
            if not before <= number < after:
                return int(number not in heard)
            # Whole visits in the break may never have been sent.
            seen = SENT[number].visit in (SENT[before].visit, SENT[after].visit)
            return 2 if seen else None

        np.testing.assert_array_equal(
            tallied(heard, after, slip), expected(heard, kind_of)
        )


class Sweeps(LabCase):
    def test_qpsk_in_noise_lies_just_above_its_closed_form(self):
        points = self.here_json("measure --scheme ofdm --snr 6,9")["points"]
        for point in points:
            best, worst = (
                erfc(np.sqrt(10 ** ((point["snr_db"] - loss) / 10) / 2)) / 2
                for loss in (0, 0.3)
            )
            self.assertTrue(best < point["ber_high"] and point["ber_low"] < worst, point)
            self.assertAlmostEqual(point["received_snr_db"], point["snr_db"], delta=0.3)
            self.assertEqual((point["frames_left_out"], point["complete"]), (0, True))

    def test_ctrl_c_keeps_the_counts_and_the_same_command_goes_on(self):
        line = "measure --snr 8,40 --emulate taps --max-bits 6e5 --errors 1e9 -o run.json"
        line += " --record air.sigmf-meta"
        real, pushes = Measurement.push, []

        def interrupting(*arguments):
            pushes.append(real(*arguments))
            if len(pushes) == 150:
                signal.raise_signal(signal.SIGINT)

        with mock.patch.object(Measurement, "push", interrupting):
            self.here(line, status=130)
        kept = json.loads(Path("run.json").read_text())["points"]
        self.assertEqual([point["complete"] for point in kept], [False, False])
        done = self.here_json(line)["points"]
        for before, after in zip(kept, done):
            self.assertTrue(0 < before["bits"] < 6e5 <= after["bits"] < 9e5)
            self.assertEqual(after["frames_lost"] + after["frames_left_out"], 0)
        self.assertEqual(self.here_json(line)["points"], done)
        first, second = (
            self.here_json(f"measure {name}.sigmf-meta")["points"][0]["bit_errors"]
            for name in ("air", "air-2")
        )
        self.assertEqual(first, kept[0]["bit_errors"])
        self.assertEqual(first + second, done[0]["bit_errors"])

    def test_a_recording_gives_the_same_figures_again(self):
        line = (
            "--scheme mrim --scheme ofdm --code olc:rate=0.5 --emulate taps:L=3,K=0,nr=2"
        )
        line += " --snr -3,2 --errors 5 --max-bits 1e5"
        live = self.here_json(f"measure {line} --record air.sigmf-meta")["points"]
        self.assertGreater(live[0]["frame_errors"], 0)
        for flags in "", line:
            again = self.here_json(f"measure air.sigmf-meta {flags} -o run.json")[
                "points"
            ]
            for first, second in zip(live, again, strict=True):
                for key in *_native.count_names, "ber", "snr_db", "scheme":
                    self.assertEqual(first[key], second[key], key)
        self.here(f"measure air.sigmf-meta {line} --snr 5", status=1)
        self.assertIn("belong to something else", self.said)

    def test_a_measured_curve_takes_the_colour_of_its_simulation(self):
        both = "--scheme ofdm --scheme mrim --snr 5 -o run.json"
        self.here(f"measure {both} --emulate taps:L=2 --csv run.csv")
        self.here(f"ber {both} --channel awgn --channel link:L=2")
        drawn = self.here_json("plot run.json -o a.svg")
        twins = [marks["twin"] for marks in drawn["marks"]]
        self.assertEqual(twins, [drawn["curves"][3], drawn["curves"][5]] + [None] * 4)
        self.assertTrue(all("link:L=2" in twin for twin in twins[:2]), twins)
        self.assertEqual(
            self.here_json("plot run.csv -o a.svg")["points"], drawn["points"][:2]
        )

    def test_the_manuals_schemes_have_the_efficiency_of_their_row(self):
        page = (ROOT / "docs/measure-a-curve.md").read_text()
        rows = re.findall(r"^\| ([\d.]+) \|(.*)", page, re.M)
        self.assertGreaterEqual(len(rows), 5)
        for efficiency, cells in rows:
            found = {mrimci.scheme(spec).efficiency for spec in cells.split("`")[1::2]}
            self.assertEqual(found, {float(efficiency)})

    def test_bad_input_names_its_cause(self):
        mrimci.transmit(1).tofile("plain.cf32")
        for line, cause in {
            "plain.cf32": "use mrimci rx",
            "": "give the levels",
            "--tx-gain 0:5:20": "without --usrp",
            "--snr 5 --role rx": "without --usrp",
            "--snr 5 --emulate fog": "awgn",
            "--snr 5 --record a.sigmf-meta -o a.sigmf-meta": "also takes results",
            "--snr 500": "-60 to 150",
        }.items():
            self.here(f"measure {line}", status=2)
            self.assertIn(cause, self.said)


if __name__ == "__main__":
    main()
