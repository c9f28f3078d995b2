# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels from files: power-delay profiles and measured responses."""

import csv
import io
import unittest
from contextlib import redirect_stderr
from pathlib import Path

import numpy as np
import scipy.io
from gnuradio import blocks, channels, gr, mrimci
from gnuradio.mrimci._lab.measured_files import read_measured
from gnuradio.mrimci._lab.profile_files import read_profile
from scipy.special import erfc
from support import (
    Case,
    chain,
    frames_of,
    gaussian,
    main,
    outside_data,
    run,
    samples_source,
)

AIR = outside_data("air")
needs_air = unittest.skipUnless(AIR.is_dir(), "the measured channels are absent")


def point(channel, snr_db=6, scheme="ofdm:M=2", **options):
    options = {"errors": 30_000, **options}
    return mrimci.ber(scheme, snr_db, channel=channel, **options)["points"][0]


def bpsk_ber(powers, snr_db):
    """On carriers with these power gains."""
    return np.mean(erfc(np.sqrt(powers * 10 ** (snr_db / 10))) / 2)


class Profiles(Case):
    def test_tables_read_alike_however_they_were_saved(self):
        for content in (
            b"delay_ns,power_db\n0,0\n500,-10\n",
            b"0,0\r\n5e-7,-10",
            "\ufeffTap;Delay (µs);Power [dB]\n1;0;3\n2;0,5;-7\n".encode(),
            "power_linear\tdelay_us\n2\t0\n0.2\t0.5\n".encode("utf-16"),
            b"# delay power\n0.0e+00   0.0\n5.0e-07 -10.0\n",
        ):
            Path("profile.csv").write_bytes(content)
            np.testing.assert_allclose(
                read_profile(Path("profile.csv"), False), [(0, 1, 0), (5e-7, 0.1, 0)]
            )

    def test_a_loss_makes_a_path_weaker_and_the_reader_says_so(self):
        for name, value, note in [
            ("Attenuation (dB)", "10", "is a loss"),
            ("path_loss_db", "10", "is a loss"),
            ("Loss [dB]", "-10", "is negative"),
            ("Power (dB)", "(10)", "read as negative"),
        ]:
            Path("profile.csv").write_text(f"Delay (us),{name}\n0,0\n0.5,{value}\n")
            with redirect_stderr(io.StringIO()) as said:
                paths = read_profile(Path("profile.csv"), False)
            np.testing.assert_allclose(paths, [(0, 1, 0), (5e-7, 0.1, 0)])
            self.assertIn(note, said.getvalue())

    def test_what_could_be_misread_is_refused(self):
        for content, cause in {
            "0,0\n500,-10": "no unit",
            "0,1\n5e-7,0.1": "linear or in dB",
            "delay_ns,power_db\n0,0\n500,-3\n700,": "line 4",
            "0,0,1\n1e-7,-3,2": "which columns",
            "": "no table",
        }.items():
            Path("profile.csv").write_text(content)
            self.assertRaisesRegex(ValueError, cause, point, "tdl:file=profile.csv")

    @needs_air
    def test_the_built_in_models_equal_the_standards_tables(self):
        with open(AIR / "tdl.csv") as file:
            names, *rows = csv.reader(line for line in file if line[0] != "#")
        for model in dict.fromkeys(row[0] for row in rows):
            with open("profile.csv", "w") as file:
                own = [row for row in rows if row[0] == model]
                csv.writer(file).writerows([names, *own])
            built_in, from_file = (
                point(f"tdl:{source},spread=1e-6", scheme="mrim", errors=1)["bit_errors"]
                for source in (f"model={model}", "file=profile.csv")
            )
            self.assertAlmostEqual(built_in / from_file, 1, delta=0.005, msg=model)


class Measurements(Case):
    def setUp(self):
        super().setUp()
        taps = gaussian(self.rng, 6, 5, 2) * np.arange(1, 7)[:, None, None]
        self.h = np.fft.fftshift(np.fft.fft(taps, 128, axis=1), axes=1)
        self.h[:, np.r_[:12, 64, 117:128]] = 0

    def powers(self, antennas):
        powers = abs(self.h[:, self.h.any(axis=(0, 2)), :antennas]) ** 2
        return powers.sum(axis=2) / powers.mean()

    def test_each_format_gives_the_ber_of_its_gains(self):
        np.save("h.npy", self.h)
        np.savez("h.npz", h=self.h[:, ::-1], carriers=np.arange(63, -65, -1))
        scipy.io.savemat("h.mat", {"H": self.h})
        for name, antennas in ("h.npy", 1), ("h.npz", 2), ("h.mat", 1):
            self.assertAlmostEqual(
                point(f"measured:file={name},nr={antennas}", errors=2e5)["ber"]
                / bpsk_ber(self.powers(antennas), 6),
                1,
                delta=0.04,
            )

    def test_the_link_plays_the_same_gains_back(self):
        np.save("h.npy", self.h)
        taps = read_measured(Path("h.npy"), 2, 1, None, False, for_link=True)[:, :, 0]
        played = np.fft.fft(taps, 128)[..., np.r_[-52:0, 1:53]]
        error = np.sqrt((abs(played) ** 2).sum(axis=1)) - np.sqrt(self.powers(2))
        # The taps that are left out hold 2e-4 of the power.
        self.assertLess(np.mean(error**2) / self.powers(2).mean(), 2e-4)

    def test_a_recording_of_the_channel_estimate_sink_ranks_schemes_afterwards(self):
        taps = np.array([1, 0, 0.8j, 0, 0, -0.5])
        frames = frames_of(mrimci.link_settings(), [bytes(100)] * 10)
        receiver = mrimci.receiver()
        sink = mrimci.channel_estimate_sink("air.npy")
        graph = chain(
            samples_source(np.concatenate([*frames, np.zeros(2000)])),
            channels.channel_model(mrimci.noise_voltage(40), taps=taps.tolist()),
            receiver,
        )
        graph.msg_connect(receiver, "frames", sink, "frames")
        run(graph)
        powers = abs(np.fft.fft(taps, 128)[np.r_[-52:0, 1:53]]) ** 2
        expected = bpsk_ber(powers / powers.mean(), 6)
        for channel, slack in (
            ("measured:file=air.npy", 0.04),
            ("link:file=air.npy,receiver=ideal", 0.1),
        ):
            self.assertAlmostEqual(point(channel)["ber"] / expected, 1, delta=slack)

    def test_a_recording_keeps_its_antennas_and_ports_apart(self):
        link = mrimci.link_settings(streams=2)
        gains = np.array([[1, 0.3j], [-0.5, 0.8]])
        sent = np.pad(np.hstack(frames_of(link, [bytes(100)] * 4)), ((0, 0), (0, 2000)))
        graph, receiver = gr.top_block(), mrimci.receiver(link, antennas=2)
        for port, heard in enumerate(
            gains @ sent + 1e-3 * gaussian(self.rng, *sent.shape)
        ):
            graph.connect(blocks.vector_source_c(heard.tolist()), (receiver, port))
        sink = mrimci.channel_estimate_sink("air.npy")
        graph.msg_connect(receiver, "frames", sink, "frames")
        run(graph)
        h = read_measured(Path("air.npy"), 2, 2, None, False, for_link=False)
        np.testing.assert_allclose(
            abs(h).mean(axis=(0, 3)), abs(gains) / np.sqrt(np.mean(abs(gains) ** 2)), 0.02
        )

    def test_a_changed_file_starts_a_new_curve_and_is_never_overwritten(self):
        for h in self.h, self.h[:2]:
            scipy.io.savemat("h.mat", {"h": h})
            self.cli("ber --channel measured:file=h.mat --snr 5 -o run.json")
        self.assertEqual(len(set(self.cli_json("plot run.json -o a.png")["curves"])), 2)
        self.assert_refused(
            "ber --channel measured:file=h.mat --snr 5 --mat h.mat", "h.mat"
        )

    def test_bad_files_name_the_cause(self):
        Path("text.npy").write_text("1,2")
        np.save("real.npy", abs(self.h))
        np.save("nan.npy", self.h * np.nan)
        np.save("zero.npy", self.h * 0)
        np.save("h.npy", self.h)
        np.save("rough.npy", gaussian(self.rng, 50, 128))
        for channel, cause in {
            "measured:file=text.npy": "no arrays",
            "measured:file=real.npy": "complex gains",
            "measured:file=nan.npy": "NaN",
            "measured:file=zero.npy": "0 measured carriers",
            "measured:file=h.npy,nr=3": "2 receive antennas",
            "measured:file=h.npy,rate=1e6": "no spacing_hz",
            "link:file=rough.npy": "does not fit",
        }.items():
            self.assertRaisesRegex(ValueError, cause, point, channel)

    def test_a_damaged_hdf5_file_gives_one_line(self):
        start = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM"
        Path("h.mat").write_bytes(start.ljust(512) + b"\x89HDF\r\n\x1a\n" + bytes(600))
        for flag in "--channel measured", "--scheme codebook":
            said = self.cli(f"ber --snr 5 {flag}:file=h.mat", status=2).stderr
            self.assertEqual(said.count("\n"), 1, said)
            self.assertIn("damaged", said)

    @needs_air
    def test_indoor_channels_cost_the_link_what_they_cost_per_carrier(self):
        for name, width in ("csi_intel5300_ap.npz", 64), ("csi_ax2xx_he20.npz", 256):
            h, carriers = (np.load(AIR / name)[key] for key in ("h", "carriers"))
            for kind, reach, slack in (
                ("measured:", 1 / 2, 0.03),
                ("link:receiver=ideal,", 13 / 32, 0.1),
            ):
                used = h.any(axis=(0, 2, 3)) & (abs(carriers) <= reach * width)
                powers = abs(h[:, used, 0, 0]) ** 2
                self.assertAlmostEqual(
                    point(f"{kind}file={AIR / name}", 2)["ber"]
                    / bpsk_ber(powers / powers.mean(), 2),
                    1,
                    delta=slack,
                    msg=name + kind,
                )


if __name__ == "__main__":
    main()
