# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci ber, plot and reproduce."""

import csv
import importlib.util
import json
import os
import shutil
import signal
import unittest
from pathlib import Path
from unittest import mock

from gnuradio import mrimci
from gnuradio.mrimci._lab import reproduction, series, workers
from support import MRIMCI, Case, main, without_network

RUN = (
    "ber --scheme mrim --scheme dm:M=4 --code none --code tlc:rate=0.5 --snr -2:5:18"
    " --max-bits 2e6 --seed 7"
)


class Ber(Case):
    def test_threads_do_not_change_the_counts_and_seeds_do(self):
        one = self.cli_json(f"{RUN} --threads 1")
        self.assertEqual(len(one["points"]), 20)
        self.assertEqual(one, self.cli_json(f"{RUN} --threads 5"))
        self.assertNotEqual(
            one["points"][0]["bit_errors"],
            self.cli_json(f"{RUN} --seed 8")["points"][0]["bit_errors"],
        )

    @unittest.skipUnless(
        shutil.which("mpirun") and importlib.util.find_spec("mpi4py"),
        "MPI is not installed",
    )
    def test_two_ranks_give_the_same_counts(self):
        variables = {
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            # As a flag, Open MPI 5 would refuse this.
            "OMPI_MCA_oob_tcp_if_include": "lo",
        }
        local = "mpirun -n 2 --oversubscribe --mca btl self,vader".split()
        if without_network():
            loopback_only = 'PATH=$PATH:/usr/sbin ip link set lo up && exec "$@"'
            local = [*without_network(), "sh", "-c", loopback_only, "sh", *local]
        done = self.command(
            *local,
            MRIMCI,
            *RUN.split(),
            "-o",
            "run.json",
            "--json",
            env={**os.environ, **variables},
        )
        self.assertEqual(json.loads(done.stdout), self.cli_json(RUN))
        self.assertEqual(
            json.loads(done.stdout), json.loads(Path("run.json").read_text())
        )

    def test_ctrl_c_keeps_what_is_done_and_the_run_resumes(self):
        real_run, calls = workers.Workers.run, []

        def interrupted(*arguments):
            calls.append(1)
            if len(calls) == 4:
                signal.raise_signal(signal.SIGINT)
            return real_run(*arguments)

        options = {"snr_db": [0, 22], "errors": 3000}
        with mock.patch.object(workers.Workers, "run", interrupted), self.assertRaises(
            KeyboardInterrupt
        ) as stop:
            mrimci.ber(**options, output="run.json")
        kept = json.loads(Path("run.json").read_text())
        self.assertEqual(kept, stop.exception.results)
        self.assertEqual([point["complete"] for point in kept["points"]], [True, False])
        self.assertEqual(mrimci.ber(**options, output="run.json"), mrimci.ber(**options))
        with mock.patch.object(
            workers.Workers, "run", side_effect=AssertionError("nothing is left to do")
        ):
            mrimci.ber(**options, output="run.json")

    def test_no_errors_is_an_upper_bound(self):
        point = self.cli_json(
            "ber --ebn0 40 --channel awgn --max-bits 1e6 --csv run.csv"
        )["points"][0]
        self.assertEqual((point["bit_errors"], point["ber_low"]), (0, 0))
        self.assertTrue(
            "ber" in point["bounds"]
            and 3 / point["bits"] < point["ber"] == point["ber_high"] < 1e-4
        )
        self.assertAlmostEqual(point["snr_db"], 41.761, 3)
        with open("run.csv") as file:
            self.assertEqual(float(next(csv.DictReader(file))["ber"]), point["ber"])

    def test_intervals_cover_the_truth_when_errors_come_in_bursts(self):
        options = {"scheme": "ofdm", "snr_db": 10, "channel": "taps:L=1", "errors": 1}
        truth = (1 - (5 / 6) ** 0.5) / 2
        points = [
            mrimci.ber(**options, seed=seed, threads=1)["points"][0]
            for seed in range(200)
        ]
        self.assertTrue(
            180
            <= sum(point["ber_low"] < truth < point["ber_high"] for point in points)
            <= 198
        )

    def test_bad_input_is_refused_and_files_are_spared(self):
        self.cli("ber --snr 0 -o run.json")
        Path("notes.json").write_text("[1, 2]")
        Path("later.json").write_text('{"format": "mrimci-results", "version": 2}')
        for line, cause in {
            "ber --snr 0 -o notes.json": "not a result file",
            "ber --snr 0 -o run.json --seed 2": "seed 1",
            "ber --snr 5:0:9": "FIRST:STEP:LAST",
            "ber --snr 0:1e-9:9": "10000 steps",
            "ber --snr 500": "-60 to 150",
            "ber --snr 0 --channel taps:L=0": "L=0",
            "ber --snr 0 --scheme mrim:n=8,k=4 --detector exhaustive": "2^20",
            "ber --snr 0 -o run.json --csv ./run.json": "also the result file",
            "ber --snr 0 --csv run.json": "is a result file",
            "ber --snr 0 -o new.png": "would hold JSON",
            "ber --snr 0 -o /dev/stdout": "cannot be read again",
            "ber --snr 0:20:2": "step longer than its range",
            "ber --snr 0 --channel link --csi perfect": "allowed: estimated",
            r"plot run.json -o a.png --title $\foo$": "formula in '$\\foo$'",
            "plot later.json -o a.png": "version 2",
            "plot run.json -o a.gif": "png, svg, pdf",
            "reproduce song-1": "song-3",
        }.items():
            self.assert_refused(line, cause)
        self.assertEqual(Path("notes.json").read_text(), "[1, 2]")
        for cause, options in {
            "snr_db='0:5:10'": {"snr_db": "0:5:10"},
            "code=0.5": {"snr_db": 0, "code": 0.5},
            r"scheme=\[\]": {"snr_db": 0, "scheme": []},
            "max_bits='many'": {"snr_db": 0, "max_bits": "many"},
        }.items():
            self.assertRaisesRegex(TypeError, cause, mrimci.ber, **options)

    def test_a_point_says_how_the_channel_was_known(self):
        channels = ["iid", "link", "link:receiver=ideal"]
        points = mrimci.ber("mrim", 5, channel=channels, errors=1)["points"]
        self.assertEqual(
            [point["csi"] for point in points], ["perfect", "estimated", "perfect"]
        )


class Figures(Case):
    def test_plots_in_each_format_with_theory(self):
        self.cli(
            "ber --scheme remo --scheme ciod --snr 0:20:60 --max-bits 1e6 -o run.json"
        )
        for ending, magic in ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml"):
            done = self.cli(
                f"plot run.json -o run.{ending} --theory bound --theory closed-form"
                " --axis ebn0"
            )
            self.assertTrue(Path(f"run.{ending}").read_bytes().startswith(magic))
        self.assertIn("no closed-form for ciod", done.stderr)
        for words in "union bound", "closed form", "upper limit", "remo:n=4":
            self.assertIn(words, Path("run.svg").read_text())

    def test_a_changed_codebook_gets_its_own_curve_and_no_stale_bound(self):
        for table in "1,0\n0,1", "1,1\n-1,-1":
            Path("own.csv").write_text(table)
            self.cli("ber --scheme codebook:file=own.csv --snr 5 -o run.json")
        done = self.cli("plot run.json -o run.png --theory bound --json")
        self.assertEqual(len(set(json.loads(done.stdout)["curves"])), 2)
        self.assertEqual(done.stderr, "")
        # The results of release 1 do not hold their tables.
        held = json.loads(Path("run.json").read_text())
        del held["codebooks"]
        Path("run.json").write_text(json.dumps(held))
        done = self.cli("plot run.json -o run.png --theory bound")
        self.assertEqual(done.stderr.count("has changed"), 1)

    def test_overlays_of_one_kind_of_bit_and_of_capacity(self):
        curve = mrimci.ber("mrim", [22])["points"]
        bound = series.predicted("bound", "", curve, "snr_db", "ber_symbol")
        self.assertTrue(1 < bound.y[0] / curve[0]["ber_symbol"] < 1.8)
        coded = mrimci.ber("dm", 0, code="olc:rate=0.6", errors=1)["points"]
        self.assertAlmostEqual(
            series.predicted("capacity", "", coded, "snr_db", "fer").x[0], 11.2, delta=0.2
        )

    def test_a_seeded_part_of_the_reproduction(self):
        result = self.cli_json("reproduce song-7 song-10 luong-3 choi-4 --depth quick")
        found = {
            (row["figure"], row["claim"]): (row["measured"], row["holds"])
            for row in result["claims"]
        }
        for key, value, tolerance in [
            (("song-7", "W=4 loses to W=2 at BER 1e-3"), 5.0, 0.4),
            (("song-10", "Share of rank 8 for W=2"), 0.125, 0.005),
            (("luong-3", "ReMO gains on MCIK"), 10, 0.7),
            (("choi-4", "TLC gains on OLC at FER 1e-2"), 0.65, 0.2),
        ]:
            self.assertAlmostEqual(found[key][0], value, delta=tolerance, msg=key)
            self.assertEqual(found[key][1], "yes", key)
        self.assertEqual(result["missing"], [])
        self.assertEqual([Path(image).exists() for image in result["images"]], [True] * 4)

    def test_every_description_names_real_schemes_and_curves(self):
        for name, figure in reproduction.descriptions().items():
            for own in figure["curves"].values():
                schemes = {**figure, **own}["scheme"]
                for spec in [schemes] if isinstance(schemes, str) else schemes:
                    mrimci.scheme(spec)
            for claim in figure.get("claims", []) + figure.get("figures_of_note", []):
                labels = claim.get("gain") or [claim.get("needs") or claim["value"]]
                self.assertLessEqual(set(labels), set(figure["curves"]), name)


if __name__ == "__main__":
    main()
