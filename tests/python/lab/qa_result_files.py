# SPDX-License-Identifier: GPL-3.0-or-later
"""What result files hold of lost frames, and how several runs share one."""

import csv
import json
import multiprocessing
import stat
from pathlib import Path

import scipy.io
from gnuradio import mrimci
from gnuradio.mrimci._lab import curve_files, result_store, results
from gnuradio.mrimci._lab.text_tables import read_tables
from lab_support import LabCase
from support import main

FLAT = "ber --scheme ofdm --channel link:L=1,bytes=100 --snr 5 --max-bits 1.5e6"
LATER = "bits_lost", "frames_interrupted", "ber_all", "ber_all_low", "ber_all_high"


def stored(name="run.json"):
    return json.loads(Path(name).read_text())


class LostFrames(LabCase):
    def test_the_closed_form_lies_between_ber_and_ber_all_in_every_output(self):
        table = self.here(f"{FLAT} --errors 1e9 -o run.json --csv run.csv --mat run.mat")
        (point,) = stored()["points"]
        per_bit = 10**0.5 / 2
        exact = (1 - (per_bit / (1 + per_bit)) ** 0.5) / 2
        self.assertTrue(point["ber_high"] < exact < point["ber_all_low"], point)
        self.assertEqual(point["bits_lost"], 800 * point["frames_lost"])
        self.assertAlmostEqual(
            point["ber_all"],
            (point["bit_errors"] + 400 * point["frames_lost"]) / (800 * point["frames"]),
        )
        self.assertIn(f"{point['ber_all']:.2e}", table)
        self.assertIn(f"{point['frames_lost']} of {point['frames']}", table)
        with open("run.csv") as file:
            self.assertEqual(
                float(next(csv.DictReader(file))["ber_all"]), point["ber_all"]
            )
        exported = scipy.io.loadmat("run.mat", simplify_cells=True)["curves"]
        self.assertEqual(exported["ber_all"], point["ber_all"])
        share = point["frames_lost"] / point["frames"]
        for marks in self.here_json("plot run.json run.csv -o a.svg")["marks"]:
            self.assertEqual(marks["losses"], [[5, point["ber_all"], share]])
            self.assertEqual(marks["high"], [point["ber_high"]])

    def test_ber_all_is_not_shown_where_no_frame_is_lost(self):
        self.assertNotIn("ber_all", self.here("ber --snr 5 -o run.json"))
        (point,) = stored()["points"]
        self.assertEqual(point["ber_all"], point["ber"])

    def test_an_older_file_gets_its_lost_bits_or_leaves_them_unknown(self):
        self.here(f"{FLAT} -o run.json --csv run.csv")
        new, old = stored(), stored()
        self.assertGreater(new["points"][0]["frames_lost"], 0)
        for key in LATER:
            del old["points"][0][key]
        Path("old.json").write_text(json.dumps(old))
        self.assertEqual(results.load(Path("old.json")), new)
        further = f"{FLAT} --errors 20000"
        self.assertEqual(
            self.here_json(f"{further} -o old.json"), self.here_json(further)
        )

        with open("old.csv", "w") as file:
            writer = csv.DictWriter(file, old["points"][0])
            writer.writeheader()
            writer.writerow({**old["points"][0], "channel": "renamed"})
        (point,) = curve_files.exported_points(*read_tables(Path("old.csv")))
        self.assertFalse(set(LATER) & set(point))


def _save_often(level):
    result_store._SECONDS_PER_SAVE = 0
    mrimci.ber("ofdm", [level + 0.1 * i for i in range(8)], errors=1, output="run.json")


class Sharing(LabCase):
    def test_runs_at_the_same_time_all_keep_their_points(self):
        fork = multiprocessing.get_context("fork")
        jobs = [fork.Process(target=_save_often, args=[level]) for level in range(4)]
        for job in jobs:
            job.start()
        for job in jobs:
            job.join()
        self.assertEqual([job.exitcode for job in jobs], [0] * 4)
        levels = sorted(point["snr_db"] for point in stored()["points"])
        self.assertEqual(levels, [(10 * a + b) / 10 for a in range(4) for b in range(8)])

    def test_the_longer_run_of_a_point_stays(self):
        path = Path("run.json")
        late = result_store.ResultStore(result_store.open_results(path, None), path)
        (short,) = mrimci.ber("ofdm", 20, errors=1)["points"]
        late.point(short).update(short)
        (long,) = mrimci.ber("ofdm", 20, errors=20_000, output=path)["points"]
        late.save()
        self.assertEqual(stored()["points"], [long])

    def test_a_function_has_its_own_curve_and_never_adds_to_old_counts(self):
        def bpsk(sign):
            return lambda y, h, noise_var: sign * (y * h.conj()).real

        def run(detector, **options):
            options = {"output": "run.json", "detector": detector, **options}
            return mrimci.ber("ofdm:M=2", 10, **options)["points"]

        right = mrimci.scheme("ofdm:M=2").modulate([0]).real[0]
        ml, same, inverted = run(["ml", bpsk(right), bpsk(-right)], errors=3000)
        self.assertEqual({**same, "detector": "ml"}, ml)
        self.assertEqual(inverted["detector"], "python:<lambda> (2)")
        self.assertGreater(inverted["ber"], 0.9)
        (before,) = run(bpsk(right), errors=9000)
        (after,) = run(bpsk(-right), errors=1)
        self.assertGreater(after["ber"], 0.9)
        self.assertEqual(stored()["points"], [ml, same, inverted, after])
        self.assertEqual(stored()["superseded"], [before])

    def test_saved_files_keep_their_modes_and_links(self):
        line = "ber --snr 0 -o link.json --csv run.csv"
        Path("link.json").symlink_to("run.json")
        self.here(line)
        for name in "run.json", "run.csv":
            Path(name).chmod(0o660)
        self.here(f"{line} --snr 3")
        for name in "run.json", "run.csv":
            self.assertEqual(stat.S_IMODE(Path(name).stat().st_mode), 0o660)
        self.assertEqual(len(stored()["points"]), 2)

    def test_a_syntax_error_gets_its_line(self):
        Path("run.json").write_text('{\n "format": "mrimci-results",\n "seed": ,\n}')
        for line in "ber --snr 0 -o run.json", "plot run.json -o a.png":
            self.here(line, status=2)
            self.assertIn("line 3", self.said)


if __name__ == "__main__":
    main()
