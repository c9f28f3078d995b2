# SPDX-License-Identifier: GPL-3.0-or-later
"""tx and rx on the test radios: checked files, video, recordings and wrong tuning."""

import csv
import json
import shutil
import unittest
from pathlib import Path

import numpy as np
from gnuradio.mrimci import _native
from gnuradio.mrimci._cli import rx_figures
from radio_support import RECORDED, RadioCase, needs_uhd
from support import main


def read_ether():
    return np.fromfile("ether", np.int16).astype(np.float32).view(np.complex64)


def write_ether(samples):
    np.rint(samples.astype(np.complex64).view(np.float32)).astype(np.int16).tofile(
        "ether"
    )


@needs_uhd
class OneWay(RadioCase):
    def test_a_file_is_verified_by_default_and_rebuilt_with_parity(self):
        data = self.random_file("data", 60_000)
        for flags, loss in ("", 0), ("--redundancy 0.4", 0.1):
            Path("ether").unlink(missing_ok=True)
            sent = self.radio(f"tx data {flags}", f",destroy={loss}")
            self.assertEqual((sent["frames"], sent["bytes"]), (60, 60_000))
            totals = self.radio("rx -o back")
            self.assertTrue(totals["verified"] and Path("back").read_bytes() == data)
            self.assertEqual(totals["parts_rebuilt"] > 0, loss > 0)

    @unittest.skipUnless(shutil.which("ffmpeg"), "ffmpeg is not installed")
    def test_every_picture_of_a_video_crosses_a_link_that_destroys_frames(self):
        def pictures(*words, **options):
            done = self.command(
                *"ffmpeg -v error -i".split(), *words, "-f", "framemd5", "-", **options
            )
            self.assertEqual(done.stderr, "")
            return [line for line in done.stdout.splitlines() if line[0] != "#"]

        film = "-f lavfi -i testsrc2=size=320x180:duration=2 -b:v 600k -f mpegts film.ts"
        self.command("ffmpeg", *film.split())
        with open("film.ts", "rb") as source:
            words = self.words("tx - --live --redundancy 0.5", RECORDED + ",destroy=0.05")
            self.command(*words, stdin=source, env=self.environment())
        totals = self.radio("rx -o got.ts")
        self.assertGreater(totals["parts_rebuilt"], 3)
        got = pictures("got.ts")
        self.assertEqual((got, len(got)), (pictures("film.ts"), 50))

    def test_a_recording_gives_the_figures_that_were_given_live(self):
        self.radio("tx --frames 60 --emulate taps:L=1 --snr 12")
        write_ether(read_ether().conj())
        flags = "--swap-iq --record air.sigmf-data --duration 1 --gain 7 --log log.csv"
        live = self.radio(f"rx {flags}", ",overflow_at=200000", 1)
        again = self.cli_json("rx air.sigmf-data --swap-iq", 1)
        self.assertTrue(0 < live["ber"] < live["ber_all"] and live["frames_ok"] > 10)
        for key in *rx_figures._COUNTS, "frames_ok", "frames_bad", "frames_lost":
            self.assertEqual(again[key], live[key], key)
        for key in rx_figures._RATES:
            self.assertAlmostEqual(again[key] / live[key], 1, 5, key)
        with open("log.csv") as log:
            self.assertEqual({float(row["gain"]) for row in csv.DictReader(log)}, {7})
        meta = json.loads(Path("air.sigmf-meta").read_text())
        self.assertEqual(meta["captures"][0]["core:frequency"], 2.4e9)
        self.assertEqual(
            [each["core:label"] for each in meta["annotations"]], ["overflow"]
        )

    def test_a_signal_without_frames_is_explained_while_rx_runs(self):
        transmitter = _native.link_transmitter(_native.link_settings("dm"))
        air = np.concatenate([transmitter.write(bytes(300), i)[0] for i in range(40)])
        write_ether(30000 * air.conj() * np.exp(2j * np.pi * np.arange(len(air)) / 16))
        rx = self.background("rx", RECORDED + ",repeat=1")
        said = next(line for line in rx.stderr if "no good frame" in line)
        rx.terminate()
        self.assertRegex(said, "--swap-iq.*--max-offset (9|10).*--scheme dm")
        self.assertNotIn("no good frame", rx.stderr.read())


if __name__ == "__main__":
    main()
