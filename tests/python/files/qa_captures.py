# SPDX-License-Identifier: GPL-3.0-or-later
"""Captures as other tools write them give the file back, or a cause that holds."""

import gzip
import hashlib
import io
import json
import re
import struct
import subprocess
import sys
import tarfile
import wave
import zipfile
import zlib
from pathlib import Path
from unittest import mock

import numpy as np
from command_support import CommandCase
from gnuradio import blocks, gr, mrimci
from gnuradio.mrimci._files import wav
from gnuradio.mrimci._files.capture import Stream
from gnuradio.mrimci._files.reading import Converter, Reading
from gnuradio.mrimci._files.samples import CF32, Layout
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat, wavfile
from scipy.signal import resample_poly
from support import MRIMCI, chain, gaussian, main, quick_properties, run

RATE = 1_920_000


def stored(samples, datatype):
    """As the SigMF specification defines a datatype."""
    kind, bits, order = re.fullmatch(r"c(.)(\d+)_?(.?)e?", datatype).groups()
    values = np.ascontiguousarray(samples, complex).view(float)
    if kind != "f":
        half = 2 ** (int(bits) - 1)
        values = np.floor(values * half) + (half if kind == "u" else 0)
    return values.astype(f"{'>' if order == 'b' else '<'}{kind}{int(bits) // 8}")


def metadata(datatype="cf32_le", captures=({"core:sample_start": 0},), **fields):
    core = {"datatype": datatype, "version": "1.2.0", "sample_rate": RATE, **fields}
    whole = {"global": {f"core:{key}": value for key, value in core.items()}}
    return json.dumps({**whole, "captures": captures, "annotations": []}).encode()


def write_sigmf(content, *args, **fields):
    Path("a.sigmf-data").write_bytes(content)
    Path("a.sigmf-meta").write_bytes(metadata(*args, **fields))
    return "a.sigmf-meta"


def write_tar(name, members, mode="w"):
    with tarfile.open(name, mode) as archive:
        for path, content in members.items():
            entry = tarfile.TarInfo(path)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return name


def chunk(name, body, size=None):
    size = len(body) if size is None else size
    return name + struct.pack("<I", size) + body + bytes(len(body) % 2)


def turned(samples, cycles_per_sample):
    return samples * np.exp(2j * np.pi * cycles_per_sample * np.arange(len(samples)))


class CaptureCase(CommandCase):
    def setUp(self):
        super().setUp()
        self.data = self.random_file("data", 2500)
        self.air = self.sent()

    def hiss(self, *shape):
        return 0.007 * gaussian(self.rng, *shape)

    def sent(self, flags=""):
        """At about 32 dB, with a column for each port if there are several."""
        _, totals, _ = self.run_here(f"tx data -o air.cf32 --gap 200 {flags}")
        air = np.fromfile("air.cf32", "c8").reshape(-1, totals["channels"]).squeeze()
        return air + self.hiss(*air.shape)

    def assert_arrives(self, line):
        Path("back").unlink(missing_ok=True)
        status, totals, said = self.run_here(f"rx {line} -o back")
        self.assertEqual(status, 0, f"{line}: {said}")
        self.assertEqual(Path("back").read_bytes(), self.data, line)
        return {**totals, "said": said}

    def assert_fails(self, line, cause, status=2):
        found, _, said = self.run_here(f"rx {line}")
        self.assertIn(cause, said)
        self.assertEqual(found, status, said)
        return said


class Formats(CaptureCase):
    def test_every_sigmf_datatype_gives_the_snr_of_a_clean_file(self):
        wide = [f"c{kind}" for kind in "f32 f64 i32 i16 u32 u16".split()]
        snrs = {
            datatype: self.assert_arrives(
                write_sigmf(stored(self.air, datatype).tobytes(), datatype)
            )["snr_db"]
            for datatype in ["ci8", "cu8"]
            + [each + order for each in wide for order in ("_le", "_be")]
        }
        for datatype, snr in snrs.items():
            # Rounding to 8 bits adds 0.8 dB to this noise.
            loss = 0.8 * datatype.endswith("8")
            self.assertAlmostEqual(snr, snrs["cf32_le"] - loss, delta=0.3, msg=datatype)
        for datatype in "ci32_le", "cu32_be":
            twelve_bits = stored(self.air / 2**20, datatype).tobytes()
            self.assert_arrives(write_sigmf(twelve_bits, datatype))

    def test_raw_files_of_rtl_sdr_and_hackrf_transfer(self):
        for ending, datatype in ("cu8", "cu8"), ("cs8", "ci8"), ("cf64", "cf64_le"):
            for name in f"a.{ending}", "a.bin":
                stored(self.air, datatype).tofile(name)
            self.assert_arrives(f"a.{ending}")
            self.assert_arrives(f"a.bin --format {ending}")

    def test_wav_as_sdr_programs_save_it(self):
        for datatype in "cu8", "ci16_le", "ci32_le", "cf32_le":
            wavfile.write("a.wav", RATE, stored(self.air, datatype).reshape(-1, 2))
            self.assert_arrives("a.wav")
        with wave.open("24.bin", "wb") as file:
            file.setparams((2, 3, RATE, 0, "NONE", ""))
            words = stored(self.air, "ci32_le").view("u1").reshape(-1, 4)
            file.writeframes(words[:, 1:].tobytes())
        self.assert_arrives("24.bin")

        samples = stored(self.air, "ci16_le").tobytes()
        fields = 2, RATE, 4 * RATE, 4, 16
        plain = chunk(b"fmt ", struct.pack("<HHIIHH", 1, *fields))
        extensible = struct.pack("<HHIIHHHHIH14x", 0xFFFE, *fields, 22, 16, 3, 1)
        notes = chunk(b"auxi", b"odd" * 55)
        sizes = chunk(b"ds64", struct.pack("<QQQI", 0, len(samples), 0, 0))
        for mark, chunks in (
            (b"RIFF", [plain, notes, chunk(b"data", samples), notes]),
            (b"RIFF", [chunk(b"fmt ", extensible), chunk(b"data", samples)]),
            (b"RIFF", [plain, chunk(b"data", samples, 0)]),
            (b"RF64", [sizes, plain, chunk(b"data", samples, 2**32 - 1), notes]),
        ):
            Path("a.wav").write_bytes(mark + b"\xff" * 4 + b"WAVE" + b"".join(chunks))
            self.assertEqual(self.assert_arrives("a.wav")["samples"], len(self.air))
        wavfile.write("mono.wav", RATE, stored(self.air, "ci16_le"))
        self.assert_fails("mono.wav", "1 WAV channel,")
        self.assert_fails("data --format wav", "no WAV file")

    def test_no_sample_of_a_wav_file_is_dropped(self):
        def form(bits=16):
            fields = 1, 2, RATE, bits // 4 * RATE, bits // 4, bits
            return b"RIFF\0\0\0\0WAVE" + chunk(b"fmt ", struct.pack("<HHIIHH", *fields))

        samples = stored(self.air, "ci16_le").tobytes()
        one, two = chunk(b"data", samples[:4000]), chunk(b"data", samples[4000:])
        notes = chunk(b"LIST", b"odd")
        # Bytes near their middle value look like the name of a chunk.
        letters = b"wxyzwxyz" + stored(self.air, "cu8").tobytes()[16:]
        for content, told in (
            (form() + chunk(b"data", samples, 4000), True),
            (form(8) + chunk(b"data", bytes(8) + letters, 8), True),
            (form() + one + two, False),
            (form() + one + notes + two + notes, False),
            (form() + one + form() + two, False),
        ):
            Path("a.wav").write_bytes(content)
            totals = self.assert_arrives("a.wav")
            self.assertEqual(totals["samples"], len(self.air))
            self.assertEqual("longer than its header says" in totals["said"], told)
        Path("a.wav").write_bytes(form() + one + form(8) + two)
        self.assert_fails("a.wav", "changes its sample format", 1)

    def test_the_size_of_a_wav_file_wraps_at_4_gib(self):
        self.run_here("tx data -o a.wav")
        size = Path("a.wav").stat().st_size - 44
        for wraps in 0, 1, 3:
            with open("a.wav", "r+b") as file:
                file.truncate(44 + size + wraps * 2**32 + 100)
                stream = Stream(file, "a.wav")
                capture = wav.read(stream)
                with mock.patch.object(stream, "chunks", return_value=[b""]) as chunks:
                    next(capture.chunks)
                chunks.assert_called_once_with(size + wraps * 2**32)
        for size, stated in (2**32 - 40, 2**32 - 40), (2**32 + 8, 2**32 - 1):
            with wav.writing("b.wav", 1, RATE) as output:
                output.size += size
            self.assertEqual(Path("b.wav").read_bytes()[40:], struct.pack("<I", stated))

    def test_sigmf_as_other_tools_spell_it(self):
        samples = stored(self.air, "ci16_le").tobytes()
        name = write_sigmf(samples, "ri16_le", num_channels=2.0)
        self.assertIn("in pairs as I and Q", self.assert_arrives(name)["said"])
        self.run_here("tx data -o a.sigmf-data --data-carriers 1:40 --training 4")
        floats = json.loads(Path(name).read_text(), parse_int=float)
        Path(name).write_text(json.dumps(floats, indent=1))
        self.assert_arrives(name)
        floats["global"]["mrimci:fft_len"] = 128.5
        Path(name).write_text(json.dumps(floats))
        self.assert_fails(name, "mrimci:fft_len=128.5")
        Path(name).write_text('{"global": {\n"core:datatype": "cu8"\n"x": 1}}')
        self.assert_fails(name, "line 3, column 1")

    def test_tx_writes_what_other_tools_read(self):
        exact = np.fromfile("air.cf32", "f4")
        self.run_here("tx data -o a.cs8 --gap 200")
        np.testing.assert_array_equal(np.fromfile("a.cs8", "i1"), np.rint(exact * 127))
        self.run_here("tx data -o a.wav --gap 200 --rate 2e6")
        rate, values = wavfile.read("a.wav")
        self.assertEqual(rate, 2e6)
        np.testing.assert_array_equal(values.ravel(), np.rint(exact * 32767))
        piped = self.cli("tx data -o - --format wav", text=False).stdout
        self.assertEqual(self.cli("rx - -o -", input=piped, text=False).stdout, self.data)

    def test_arrays_of_numpy_and_matlab(self):
        air = np.r_[self.hiss(60_000), self.air]
        pairs = air.view(float).reshape(-1, 2)
        counts = stored(air, "ci16_le").reshape(-1, 2)
        for array in (
            air,
            air.astype("c8")[:, None],
            pairs,
            pairs.T,
            counts,
            counts.ravel(),
        ):
            np.save("a.npy", array)
            self.assert_arrives("a.npy")
            for options in {}, {"do_compression": True}:
                savemat("a.mat", {"iq": array, "gain": 3.0, "note": "x"}, **options)
                self.assert_arrives("a.mat")
        for array in air.astype(">c16"), np.ascontiguousarray(pairs.T):
            np.save("a.npy", array)
            self.assert_arrives("a.npy")
        savemat("a.mat", {"iq": air}, format="4")
        self.assert_arrives("a.mat")
        fast = resample_poly(air, 5, 4)
        savemat("a.mat", {"x": 0 * air, "y": fast, "Fs": 2.4e6}, do_compression=True)
        self.assert_fails("a.mat", "--recording: x, y")
        self.assert_arrives("a.mat --recording y --rate 1.92e6")

    def test_damaged_arrays_are_named(self):
        np.save("a.npy", self.air)
        savemat("a.mat", {"iq": self.air})
        savemat("b.mat", {"iq": self.air}, do_compression=True)
        for name in "a.npy", "a.mat", "b.mat":
            Path(name).write_bytes(Path(name).read_bytes()[:-1000])
            self.assert_fails(name, "cut short")
        for array in np.zeros((9, 9, 9)), np.array(["a"]), np.zeros((999, 3)):
            np.save("a.npy", array)
            self.assert_fails("a.npy", "allowed: complex")

    def test_the_file_meta_sink(self):
        fast = resample_poly(self.air, 5, 4).astype("c8")
        sink = blocks.file_meta_sink(
            gr.sizeof_gr_complex, "a.dat", 2.4e6, 1, blocks.GR_FILE_FLOAT, True, 5000
        )
        run(chain(blocks.vector_source_c(fast), sink))
        sink.close()
        self.assert_arrives("a.dat --rate 1.92e6")
        content = Path("a.dat").read_bytes()
        Path("a.dat").write_bytes(content[:50000] + content[50008:])
        self.assert_fails("a.dat --rate 1.92e6", "damaged header", 1)

    def test_sigmf_with_other_bytes_in_its_dataset(self):
        samples = stored(self.air, "ci16_le").tobytes()
        content = b"x" * 7 + samples[:20000] + b"y" * 33 + samples[20000:] + b"z" * 401
        Path("own.dat").write_bytes(content)
        checksum = hashlib.sha512(content).hexdigest()
        for offset, sha512 in (0, checksum), (10**6, checksum.upper()), (0, "0" * 128):
            segments = [
                {"core:sample_start": offset + start, "core:header_bytes": size}
                for start, size in ((0, 7), (1000, 0), (5000, 33))
            ]
            fields = {"dataset": "own.dat", "trailing_bytes": 401, "offset": offset}
            name = write_sigmf(b"", "ci16_le", segments, sha512=sha512, **fields)
            totals = self.assert_arrives(name)
            self.assertEqual(totals["samples"], len(self.air))
            self.assertEqual("wrong checksum" in totals["said"], sha512 == "0" * 128)
        self.assert_fails(f"{name} -o own.dat", "also the input")
        for fields, cause in (
            ({"dataset": "../own.dat"}, "in the same folder"),
            ({"metadata_only": True}, "no samples"),
            ({"trailing_bytes": -1}, "core:trailing_bytes=-1"),
            ({"num_channels": "two"}, "core:num_channels='two'"),
            ({"datatype": "rf32_le"}, "complex ones"),
        ):
            self.assert_fails(write_sigmf(samples, **fields), cause)

    def test_sigmf_archives(self):
        samples = stored(self.air, "cf32_le").tobytes()
        one = {"r/one.sigmf-data": samples, "r/one.sigmf-meta": metadata()}
        for name, mode in {
            "a.sigmf": "w",
            "a.sigmf.gz": "w:gz",
            "a.sigmf.xz": "w:xz",
            "a.tar.bz2": "w:bz2",
        }.items():
            self.assert_arrives(write_tar(name, {**one, "r/._one.sigmf-meta": b""}, mode))
            Path(name).write_bytes(Path(name).read_bytes()[:100_000])
            self.assert_fails(name, "not a whole SigMF archive")
        with zipfile.ZipFile("a.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path, content in one.items():
                archive.writestr(path, content)
        self.assert_arrives("a.sigmf.zip")
        two = {"s/two.sigmf-data": bytes(800), "s/two.sigmf-meta": metadata()}
        write_tar("a.sigmf", {**one, **two})
        self.assert_fails("a.sigmf", "say which with --recording: one, two")
        self.assert_fails("a.sigmf --recording three", "allowed: one, two")
        self.assert_arrives("a.sigmf --recording one")

    def test_a_compressed_file_past_the_limit_is_refused_by_its_header(self):
        entry = tarfile.TarInfo("a.sigmf-data")
        entry.size = 1 << 30
        Path("a.sigmf.gz").write_bytes(gzip.compress(entry.tobuf() + bytes(1 << 20)))
        savemat("a.mat", {})
        packed = zlib.compress(struct.pack("<II", 14, 1 << 30) + bytes(1 << 20))
        with open("a.mat", "ab") as file:
            file.write(struct.pack("<II", 15, len(packed)) + packed)
        for name in "a.sigmf.gz", "a.mat":
            self.assert_fails(
                name, "allowed for a compressed file of its size: 268435456"
            )

    def test_memory_does_not_grow_with_the_length(self):
        def peak_megabytes(size):
            with open("long.cs8", "wb") as file:
                file.truncate(size)
                file.seek(size)
                file.write(stored(self.air, "ci8"))
            probe = (
                "import resource, subprocess, sys; subprocess.call(sys.argv[1:]);"
                " print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
            )
            words = sys.executable, "-c", probe, MRIMCI, "rx", "long.cs8", "-o", "back"
            shown = subprocess.check_output(words).split()
            self.assertEqual(shown[-3:-1], [b"complete", b"yes"])
            return int(shown[-1]) / 1024

        self.assertLess(peak_megabytes(120 << 20), peak_megabytes(20 << 20) + 25)


class RatesAndChannels(CaptureCase):
    def test_other_rates_cost_no_snr(self):
        clean = self.assert_arrives(write_sigmf(stored(self.air, "cf32_le")))["snr_db"]
        for up, down in (9, 10), (625, 624), (25, 24), (5, 4), (125, 12):
            # scipy's default filter would itself spoil the band's edge.
            taps = np.sinc(
                np.arange(-60 * max(up, down), 60 * max(up, down) + 1) / max(up, down)
            )
            taps *= np.kaiser(len(taps), 9) / max(up, down)
            samples = stored(resample_poly(self.air, up, down, window=taps), "cf32_le")
            rate = RATE * up / down
            totals = self.assert_arrives(
                f"{write_sigmf(samples, sample_rate=rate)} --rate {RATE}"
            )
            self.assertAlmostEqual(totals["snr_db"], clean, delta=0.5)
            self.assertAlmostEqual(totals["clock_ppm"], 0, delta=2)
        self.assert_arrives(f"a.sigmf-data --format cf32 --capture-rate {rate}")
        self.assert_fails("air.cf32 --capture-rate 1.5e6", "the signal's width")
        self.assert_fails("air.cf32 --shift 1e6", "outside the capture")

    def test_a_signal_off_centre_beside_a_stronger_one(self):
        wide = resample_poly(self.air, 4, 1)
        neighbour = 30 * resample_poly(gaussian(self.rng, len(self.air)) / 4, 4, 1)
        stored(turned(wide, 0.25) + turned(neighbour, -0.1), "cf32_le").tofile("a.cf32")
        self.assert_arrives("a.cf32 --capture-rate 7.68e6 --shift -1.92e6")

    @quick_properties
    @given(st.lists(st.integers(0, 40_000), max_size=6))
    def test_the_samples_do_not_depend_on_how_the_bytes_are_cut(self, cuts):
        reading = Reading(Layout(CF32, 3), (2, 0), 2.4e6, RATE, 1e5, swapped=True)
        content = stored(self.air[:5000], "cf32_le").tobytes()
        whole = Converter(reading, mrimci.link_settings()).convert(content, True)
        converter, edges = Converter(reading, mrimci.link_settings()), [0, *sorted(cuts)]
        pieces = [converter.convert(content[a:b]) for a, b in zip(edges, edges[1:])]
        pieces.append(converter.convert(content[edges[-1] :], True))
        np.testing.assert_allclose(np.hstack(pieces), whole, atol=1e-5)

    def test_ports_and_link_settings_travel_in_every_format(self):
        for link, channels in (
            ("--streams 2 --training 4", "0,1"),
            ("--scheme ciod --code olc:rate=0.8", "0,1"),
            ("--scheme ciod-mbm1:nt=2,nrf=1", "0,1,2,3"),
        ):
            for name, flags in {
                "a.sigmf": "",
                "a.wav": link,
                "a.cs8": f"{link} --channels {channels}",
            }.items():
                self.assertEqual(self.run_here(f"tx data -o {name} {link}")[0], 0)
                self.assert_arrives(f"{name} {flags}")

    def test_channels_are_antennas(self):
        mixed = self.sent("--streams 2") @ [[1, 0.5j, 0], [0.5j, 1, 0]]
        name = write_sigmf(stored(mixed, "cf32_le"), num_channels=3)
        np.save("rows.npy", np.ascontiguousarray(mixed.T))
        savemat("columns.mat", {"iq": mixed})
        for line in name, f"{name} --channels 1,0", "rows.npy", "columns.mat":
            self.assert_arrives(f"{line} --streams 2")
        self.assert_fails(f"{name} --streams 2 --channels 1", "2 streams need")
        self.assert_fails(f"{name} --channels 3", "has 3 channels")
        one_dead = np.c_[self.hiss(len(self.air)), self.air]
        name = write_sigmf(stored(one_dead, "cf32_le"), num_channels=2)
        self.assert_arrives(name)
        self.assert_arrives(f"{name} --channels 1")


class Diagnosis(CaptureCase):
    def assert_advice_works(self, name, *expected):
        status, _, said = self.run_here(f"rx {name}")
        self.assertNotEqual(status, 0)
        flags = " ".join(re.findall(r"give (--[^;\n]*)", said))
        self.assertEqual(re.findall(r"--[\w-]+", flags), list(expected), said)
        self.assert_arrives(f"{name} {flags}")

    def late(self, samples, datatype="cf32_le", seconds=0.5):
        padded = np.r_[self.hiss(int(seconds * RATE)), samples, self.hiss(400_000)]
        stored(padded, datatype).tofile("a.bin")
        return "a.bin"

    def test_the_advice_works_wherever_the_signal_is(self):
        air = self.air
        self.assert_advice_works(self.late(air.conj(), seconds=2), "--swap-iq")
        self.assert_advice_works(self.late(turned(air, 7 / 128)), "--max-offset")
        for datatype in "cu8", "ci8", "ci16_le":
            self.assert_advice_works(self.late(air, datatype, 1), "--format")
        self.assert_advice_works(
            self.late(self.sent("--fft-len 256 --scheme remo")),
            *("--fft-len", "--cp-len", "--scheme", "--code"),
        )
        self.assert_advice_works(self.late(self.sent("--training 4")), "--training")
        self.assert_advice_works(
            self.late(self.sent("--streams 2").ravel()), "--channels", "--streams"
        )

    def test_rates_and_a_tuning_off_centre_are_found(self):
        self.assert_advice_works(
            self.late(resample_poly(self.air, 5, 4), "cu8"),
            *("--format", "--rate", "--capture-rate"),
        )
        self.assert_advice_works(
            self.late(turned(resample_poly(self.air, 25, 6), 0.2), "ci8"),
            *("--format", "--rate", "--capture-rate", "--shift"),
        )
        samples = stored(resample_poly(self.air, 25, 24), "cf32_le")
        self.assert_advice_works(write_sigmf(samples, sample_rate=2e6), "--rate")

    def test_a_louder_burst_does_not_draw_it_away(self):
        burst = 100 * self.hiss(5000)
        self.assert_advice_works(
            self.late(np.r_[burst, self.hiss(500_000), self.air.conj()]), "--swap-iq"
        )

    def test_nothing_is_advised_that_gave_no_frame(self):
        for samples, cause, status in (
            (stored(self.hiss(50_000), "ci16_le"), "no other format gave a frame", 2),
            (stored(self.hiss(50_000), "cf32_le"), "absent or too weak", 1),
            (stored(self.air + 25 * self.hiss(len(self.air)), "cf32_le"), "CRC", 1),
        ):
            samples.tofile("a.bin")
            self.assertNotIn("give --", self.assert_fails("a.bin", cause, status))


if __name__ == "__main__":
    main()
