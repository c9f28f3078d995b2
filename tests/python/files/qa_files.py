# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci tx, rx, loopback and info, on good files and on bad ones."""

import contextlib
import io
import json
import os
import resource
import signal
import subprocess
from pathlib import Path
from unittest import mock

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import _cli, _native
from gnuradio.mrimci._files import source
from support import MRIMCI, Case, frames_of, gaussian, main

FRAME = 9410  # samples, for 1000 bytes


class Files(Case):
    def setUp(self):
        super().setUp()
        self.data = self.random_file("data", 9500)

    def capture(self, flags=""):
        self.cli(f"tx data -o air.cf32 {flags}")
        return np.fromfile("air.cf32", np.complex64)

    def test_ten_megabytes_cross_the_channel_model_on_the_vector_path(self):
        sent = self.random_file("big", 10_000_000)
        result = self.cli_json("loopback big -o back --snr 30 --cfo 0.3")
        self.assertTrue(Path("back").read_bytes() == sent)
        self.assertEqual(
            (result["frames_ok"], result["identical"], result["simd"]),
            (10_000, True, mrimci.simd_targets()[0]),
        )

    def test_a_loopback_that_loses_data_says_so(self):
        self.assertFalse(self.cli_json("loopback data --snr 5", 1)["identical"])
        self.assertEqual(self.cli_json("loopback data --snr -20", 1)["frames_lost"], 10)
        self.assert_refused("loopback data --snr -20", "no frame was found", 1)
        self.assert_refused("loopback data --snr 5", "no frame passed its CRC", 1)
        coded = self.cli_json("loopback data --snr 5 --code tlc:rate=0.5 --ppm -30")
        self.assertTrue(coded["identical"])
        self.assertAlmostEqual(coded["clock_ppm"], -30, delta=3)

    def test_every_format_returns_the_file(self):
        link = (
            "--scheme dm --code olc:rate=0.8 --fft-len 64 --data-carriers -20:-1,1:20"
            " --pilot-carriers -22,22"
        )
        for name, again in (
            ("a.cf32", link),
            ("a.sc16", link),
            ("a.sigmf-data", ""),
            ("b.sigmf", ""),
        ):
            self.cli(f"tx data -o {name} --payload 777 --gap 50 {link}")
            self.assertEqual(self.cli_json(f"rx {name} -o back {again}")["frames_ok"], 13)
            self.assertEqual(Path("back").read_bytes(), self.data)
        self.assertEqual(
            json.loads(Path("a.sigmf-meta").read_text())["global"]["core:datatype"],
            "cf32_le",
        )
        self.assertEqual(Path("a.cf32").stat().st_size, 2 * Path("a.sc16").stat().st_size)

        Path("a.sc16").rename("other.sigmf-data")
        Path("other.sigmf-meta").write_text('{"global": {"core:datatype": "ci16_le"}}')
        self.assertTrue(self.cli_json(f"rx other.sigmf-meta {link}")["complete"])

    def test_a_recording_does_not_need_the_file_that_named_its_scheme(self):
        content = self.random_file("data", 3000)
        Path("my.scheme").write_text("mrim:W=4")
        self.cli("tx data -o air.sigmf --scheme @my.scheme")
        Path("my.scheme").unlink()
        self.cli("rx air.sigmf -o back")
        self.assertEqual(Path("back").read_bytes(), content)

    def test_a_recording_holds_its_codebook(self):
        np.savetxt("own.csv", gaussian(self.rng, 8, 2))
        Path("own.scheme").write_text("codebook:file=own.csv,index_bits=1")
        self.cli("tx data -o air.sigmf-data --scheme @own.scheme --code tlc:rate=0.5")
        Path("own.csv").unlink()
        self.cli("rx air.sigmf-data -o back")
        self.assertEqual(Path("back").read_bytes(), self.data)
        meta = Path("air.sigmf-meta")
        meta.write_text(meta.read_text().replace('"columns": 2', '"columns": 3'))
        self.assert_refused("rx air.sigmf-data", "damaged mrimci:codebook")

    def test_standard_output_by_another_name_holds_only_the_data(self):
        samples = self.capture().tobytes()
        for line, expected in {
            "tx data -o /dev/stdout": samples,
            "rx air.cf32 -o /dev/fd/1": self.data,
            "loopback data -o /dev/stdout": self.data,
            "rx air.cf32 -o kept": self.data,
        }.items():
            with open("kept", "wb") as kept:
                self.cli(line, stdout=kept)
            self.assertTrue(Path("kept").read_bytes() == expected, line)
        for name in "-", "/dev/stdout":
            rows = self.cli(f"ber --snr 0 --snr 2 --csv {name}").stdout.splitlines()
            self.assertEqual(len(rows), 3)
        self.assertTrue(self.cli_json("rx air.cf32 -o /dev/null")["complete"])
        self.assertIn("give -o FILE", self.cli("rx air.cf32").stderr)

    def test_no_output_replaces_a_file_that_the_command_reads(self):
        self.capture()
        read = {"own.table": "1,0\n0,1", "own.scheme": "codebook:file=own.table"}
        for name, content in read.items():
            Path(name).write_text(content)
        for command in (
            "tx data -o",
            "rx air.cf32 -o",
            "loopback data -o",
            "ber --snr 0 --csv",
            "design -o",
        ):
            for name in read:
                line = f"{command} {name} --scheme @own.scheme"
                self.assert_refused(line, "also the input")
        with open("data", "r+b") as both:
            for line, stream in ("tx - -o data", "stdin"), ("tx data -o -", "stdout"):
                self.assertIn(
                    "also the input", self.cli(line, 2, **{stream: both}).stderr
                )
        self.assertEqual({name: Path(name).read_text() for name in read}, read)
        self.assertEqual(Path("data").read_bytes(), self.data)

    def test_ctrl_c_is_not_reported_as_lost_data(self):
        self.capture()
        for line, name in ("rx - -o back", "air.cf32"), ("loopback - -o back", "data"):
            with subprocess.Popen(
                [MRIMCI, *line.split()],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                preexec_fn=lambda: signal.signal(
                    signal.SIGINT, signal.default_int_handler
                ),
            ) as running:
                # More than a pipe holds, so the command is reading when this returns.
                running.stdin.write(Path(name).read_bytes() * 30)
                running.stdin.flush()
                running.send_signal(signal.SIGINT)
                self.assertEqual(running.wait(60), 130, line)

    def test_ctrl_c_accounts_for_every_frame_that_was_read(self):
        pipe = mock.MagicMock()
        begun = self.capture()[: 5 * FRAME // 2].tobytes()
        pipe.__enter__().read1.side_effect = [begun, KeyboardInterrupt]
        args = _cli.parse("rx - -o back --threads 2 --json".split())
        with mock.patch.object(source, "open_input", return_value=pipe):
            with contextlib.redirect_stdout(io.StringIO()) as shown:
                self.assertEqual(args.run(args), 130)
        totals = json.loads(shown.getvalue())
        self.assertEqual((totals["frames_ok"], totals["frames_bad"]), (2, 1))
        self.assertEqual(Path("back").read_bytes(), self.data[:2000] + bytes(1000))

    def test_pipes(self):
        samples = self.cli("tx - -o - --format sc16", input=self.data, text=False).stdout
        self.assertEqual(
            self.cli("rx - -o - --format sc16", input=samples, text=False).stdout,
            self.data,
        )

    def test_missing_frames_are_reported_and_keep_their_place(self):
        x = self.capture()
        x[4 * FRAME + 2000 : 4 * FRAME + 3000] = 0
        np.delete(x, np.r_[:FRAME, 2 * FRAME : 4 * FRAME, 7 * FRAME : 8 * FRAME]).tofile(
            "air.cf32"
        )
        result = self.cli_json("rx air.cf32 -o back", 1)
        self.assertEqual(result["missing"], [[0, 1000], [2000, 5000], [7000, 8000]])
        self.assertEqual(
            [result[f"frames_{kind}"] for kind in ("ok", "bad", "lost")], [5, 1, 4]
        )
        expected = bytearray(self.data)
        for first, end in result["missing"]:
            expected[first:end] = bytes(end - first)
        self.assertEqual(Path("back").read_bytes(), expected)

    def test_a_file_is_never_silently_shortened(self):
        x = self.capture()
        for kept, cause in (
            (x[: 9 * FRAME], "unknown number at 9000"),
            (x[: 5 * FRAME // 2], "truncated"),
            (x[9 * FRAME :], "unknown number at 0"),
        ):
            kept.tofile("air.cf32")
            self.assert_refused("rx air.cf32 -o back", cause, 1)

    def test_two_transmissions_in_one_capture_are_pointed_out(self):
        first = self.capture()
        second = self.random_file("data", 9500)
        np.r_[first, self.capture()].tofile("air.cf32")
        self.assertIn(
            "second starts at byte 9500", self.cli("rx air.cf32 -o back").stderr
        )
        self.assertEqual(Path("back").read_bytes(), self.data + second)

    def test_copies_carry_a_file_over_a_link_that_loses_a_fifth(self):
        content = self.random_file("data", 20_000)
        self.cli("tx - -o air.cf32 --payload 200 --repeat 6", input=content, text=False)
        frames = np.fromfile("air.cf32", np.complex64).reshape(600, -1)
        frames[self.rng.random(600) < 0.2] = 0
        frames.ravel()[123_456:].tofile("air.cf32")
        self.assertTrue(self.cli_json("rx air.cf32 -o back")["complete"])
        self.assertEqual(Path("back").read_bytes(), content)

    def test_a_foreign_frame_touches_neither_the_file_nor_its_counts(self):
        x = self.capture()
        other = _native.link_transmitter(mrimci.link_settings())
        strays = [
            other.write(bytes(1000), 10**6, kind)[0] for kind in ("packet", "file_part")
        ]
        np.concatenate([x[: 4 * FRAME], *strays, x[4 * FRAME :]]).tofile("air.cf32")
        totals = self.cli_json("rx air.cf32 -o back")
        self.assertEqual((totals["frames_lost"], totals["frames_unused"]), (0, 2))
        self.assertEqual(Path("back").read_bytes(), self.data)

    def test_loopback_with_several_antennas_and_ports(self):
        for flags, paths in {
            "--streams 2": (2, 2),
            "--scheme ciod --channels 0": (2, 1),
            "--scheme ciod-mbm1:nt=2,nrf=1 --training 8": (4, 4),
        }.items():
            totals = self.cli_json(f"loopback data {flags}")
            self.assertEqual((totals["ports"], totals["antennas"]), paths)
        weak = "loopback data --code tlc:rate=0.5 --snr 0"
        self.assertEqual(self.cli_json(weak, 1)["frames_ok"], 0)
        self.assertTrue(self.cli_json(f"{weak} --channels 0,1,2,3")["identical"])

    def test_loopback_says_that_one_channel_number_is_one_antenna(self):
        self.assertIn("is one antenna", self.cli("loopback data --channels 2").stderr)

    def test_a_needless_change_of_rate_is_named(self):
        self.cli("tx data -o air.wav --rate 2e6")
        self.assert_refused(
            "rx air.wav --rate 1.92e6",
            "has the link's sample rate; give --rate 2000000",
            status=1,
        )

    def test_packets_from_a_flowgraph_are_joined(self):
        np.concatenate(
            frames_of(mrimci.link_settings(), [b"one", b"two", b"three"])[1:]
        ).tofile("air.cf32")
        self.assertEqual(self.cli("rx air.cf32 -o -").stdout, "twothree")

    def test_a_bad_capture_gets_its_likely_cause_and_spares_the_output(self):
        x = self.capture()
        captures = [
            (np.zeros(0), "is empty", 2),
            (np.rint(x.view(np.float32) * 32767).astype("<i2"), "--format sc16", 2),
            ((x.imag + 1j * x.real).astype(np.complex64), "I and Q are swapped", 2),
            (
                np.frombuffer(self.rng.bytes(99_999), np.uint8),
                "does not look like cf32",
                2,
            ),
            (x[:300], "truncated", 1),
            (x.view(np.uint8)[:5], "truncated", 1),
            (x.view(np.float32)[1:], "tail -c +5", 2),
            (x.view(np.uint8)[1:], "tail -c +8", 2),
            (
                np.rint(x.conj().view(np.float32) * 32767).astype("<i2"),
                "--format sc16; also, I and Q are swapped",
                2,
            ),
            (0 * x, "zeros", 1),
            (gaussian(self.rng, 99_999).astype(np.complex64), "too weak", 1),
            (
                x * np.exp(0.6j * np.arange(len(x))).astype(np.complex64),
                "--max-offset",
                1,
            ),
            (self.capture("--fft-len 256"), "--fft-len 256", 1),
            (
                self.capture("--scheme remo --code tlc:rate=0.5"),
                "--scheme remo --code tlc:rate=1/2",
                1,
            ),
        ]
        Path("back").write_text("precious")
        for samples, cause, status in captures:
            samples.tofile("bad.cf32")
            self.assert_refused("rx bad.cf32 -o back", cause, status)
            self.assertEqual(Path("back").read_text(), "precious")
        captures[2][0].tofile("swapped.cf32")
        self.cli("rx swapped.cf32 --swap-iq")

    def test_a_needless_flag_is_named(self):
        self.capture()
        self.assert_refused("rx air.cf32 --swap-iq", "leave out --swap-iq")
        self.assert_refused(
            "rx air.cf32 --data-carriers 1:40", "settings: leave out --data-carriers", 1
        )

    def test_bad_usage_names_the_value_and_spares_the_output(self):
        Path("old").write_text("precious")
        Path("empty").touch()
        Path("bad.sigmf-meta").write_text('{"global": {"core:datatype": "ru8"}}')
        Path("bad.sigmf-data").touch()
        for line, cause in {
            "tx absent -o old": "absent: No such file",
            "tx empty -o old": "empty is empty",
            "tx old -o old": "also the input",
            "tx data -o old --scheme mrim:M=5": "M=5 is impossible; allowed: 2, 4",
            "tx data -o old --payload 65536": "1 to 65535",
            "tx data -o old --payload 65535 --scheme remo:n=16 --code olc:rate=0.05": (
                "allowed: 1 to"
            ),
            "tx data -o no/folder": "no directory",
            "tx data -o - --format sigmf": "pipe",
            "tx data -o air.npy": ".npy, which names another format",
            "tx data -o old --channels 0,1": "send on 1",
            "tx data -o old --gain 30": "--gain has no meaning",
            "rx data --duration 1": "--duration has no meaning",
            "tx data": "-o OUT or --usrp",
            "rx absent -o old": "No such file",
            "rx data -o old --detector best": "'best' is unknown",
            "rx bad.sigmf-meta -o old": "ru8",
            "loopback --snr nan -o old": "'nan' is impossible",
            "loopback --taps 0 -o old": "--taps",
            "info --scheme ofdm --code tlc:rate=0.5": "no index bits",
            "frobnicate": "invalid choice",
        }.items():
            self.assert_refused(line, cause)
            self.assertEqual(Path("old").read_text(), "precious")

    def test_oversized_input_is_refused_under_a_cap_on_time_and_memory(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_DATA, (1 << 29, 1 << 29))
            resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

        with open("huge.csv", "wb") as file:
            file.truncate(1 << 36)
        with open("huge.npy", "wb") as file:
            np.lib.format.write_array_header_1_0(
                file, {"descr": "<c8", "fortran_order": False, "shape": (2**40, 8)}
            )
        Path("long.csv").write_text("1\n" * 30_000_000)
        for line, cause in {
            "info --scheme codebook:file=huge.csv": "up to 134217728",
            "info --scheme codebook:file=huge.npy": "65536",
            "info --scheme codebook:file=long.csv": "too many lines",
            "info --scheme mrim:n=1000000": "2 to 16",
            "info --scheme riqim:n=16,k=8": "up to 128",
            "info --scheme ciod-mbm2:nt=32,nrf=8,M=64": "up to 20",
            "info --fft-len 1e9": "64 to 4096",
            "tx data -o air --gap 1e12": "16777216",
            "ber --snr 0 --carriers 1e9": "262144",
        }.items():
            self.assertIn(cause, self.cli(line, 2, preexec_fn=cap).stderr)

    def test_a_full_disk_or_a_closed_pipe_is_an_error(self):
        self.capture()
        for line in "tx data", "rx air.cf32", "loopback data":
            self.assert_refused(f"{line} -o /dev/full", "No space left")
        reader, writer = os.pipe()
        os.close(reader)
        for line in "tx data -o -", "rx air.cf32 -o -", "info":
            self.assertIn("Broken pipe", self.cli(line, 2, stdout=writer).stderr)
        os.close(writer)

    def test_a_failed_write_leaves_an_old_file_as_it_was(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

        self.capture()
        old = Path("old.sigmf")
        old.write_text("precious")
        old.chmod(0o640)
        for line in "rx air.cf32", "tx data --format cf32", "tx data":
            done = self.cli(f"{line} -o {old}", 2, preexec_fn=cap)
            self.assertIn("File too large", done.stderr)
            self.assertEqual(old.read_text(), "precious")
        self.assertEqual(sorted(os.listdir()), ["air.cf32", "data", old.name])
        Path("link").symlink_to(old)
        self.cli("rx air.cf32 -o link")
        self.assertEqual((old.read_bytes(), old.stat().st_mode % 512), (self.data, 0o640))

    def test_info_and_the_scalar_path(self):
        facts = self.cli_json("info")
        self.assertEqual(
            (facts["frame_samples"], facts["data_carriers"], facts["pilot_carriers"]),
            (FRAME, 96, 8),
        )
        self.assertEqual(self.cli_json("info --scheme ciod-mbm2")["efficiency"], 3.5)
        scalar = subprocess.check_output(
            [MRIMCI, "loopback", "data", "--json"],
            env={**os.environ, "MRIMCI_SIMD": "scalar"},
        )
        self.assertEqual(json.loads(scalar)["simd"], "scalar")


if __name__ == "__main__":
    main()
