# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' own schemes: tables of codewords, and the output of mrimci design."""

import shutil
from pathlib import Path

import numpy as np
from gnuradio import mrimci
from scipy.io import savemat
from support import Case, gaussian, main

TABLE = np.array([[1.5 + 2j, 0], [0, -1 - 0.25j], [-2j, 1], [0.5, 0.5j]])
LINES = ["1.5+2i,0", "0,-1-0.25i", "-2i,1", "0.5,0.5i"]
# QPSK on two of four carriers.
WIDE = np.array(
    [
        np.roll([1j**row * (0.9 + 0.3j), 0, 1j**-row * (0.2 - 0.5j), 0], row // 4)
        for row in range(16)
    ]
)


def write_csv(name, rows, header=""):
    lines = [",".join(str(cell) for cell in row) for row in rows]
    Path(name).write_text("\n".join([header, *lines]))


class Codebook(Case):
    def assert_reads_table(self, name):
        expected = TABLE / np.sqrt(np.mean(np.abs(TABLE) ** 2))
        np.testing.assert_allclose(
            mrimci.scheme(f"codebook:file={name}").codewords(), expected, atol=1e-6
        )

    def test_binary_formats(self):
        for table in (
            TABLE,
            TABLE.astype(np.complex64),
            TABLE.astype(">c16"),
            np.asfortranarray(TABLE),
        ):
            np.save("My Table, 1.npy", table)
            self.assert_reads_table("My Table, 1.npy")
        for options in {}, {"do_compression": True}, {"format": "4"}:
            savemat("table.mat", {"C": TABLE}, **options)
            self.assert_reads_table("table.mat")

    def test_integers_of_every_size(self):
        for dtype in "u1 u2 u4 u8 i1 i2 i4 i8".split():
            table = np.array([[0, 4], [3, 0]], dtype)
            np.save("table.npy", table)
            savemat("table.mat", {"C": table})
            for name in "table.npy", "table.mat":
                words = mrimci.scheme(f"codebook:file={name}").codewords()
                np.testing.assert_allclose(words, table / 2.5, atol=1e-6)

    def test_csv_as_programs_save_it(self):
        plain = "\n".join(LINES)
        np.savetxt("table.csv", TABLE, delimiter=",")
        for content in [
            Path("table.csv").read_bytes(),
            plain.encode(),
            plain.replace("\n", "\r\n").encode("utf-8-sig"),
            plain.replace(",", ";").replace(".", ",").encode(),
            plain.replace(",", "\t").encode("utf-16"),
            ("first,second\n\n" + plain.replace("\n", "\n,\n") + "\n\n").encode(),
            "\n".join(
                '"' + line.replace(",", '","').replace("+", " + ") + '"' for line in LINES
            ).encode(),
        ]:
            with self.subTest(content):
                Path("table.csv").write_bytes(content)
                self.assert_reads_table("table.csv")

    def test_a_real_number_in_parentheses_is_negative_as_in_a_ledger(self):
        Path("table.csv").write_text("1,(0.75)\n(1),0.75\n")
        self.assert_reads("table.csv,parts=real", np.array([[1, -0.75], [-1, 0.75]]))

    def test_bad_tables_name_the_cause(self):
        for cause, lines in {
            "power of two": LINES[:3],
            "(?i)duplicate|same|equal": LINES[:3] + LINES[:1],
            "NaN": LINES[:3] + ["nan,1"],
            "line 3": LINES[:2] + ["1,oops"] + LINES[3:],
            "line 4": LINES[:3] + ["1"],
        }.items():
            Path("table.csv").write_text("\n".join(lines))
            self.assertRaisesRegex(
                ValueError, cause, mrimci.scheme, "codebook:file=table.csv"
            )
        np.save("cut.npy", TABLE)
        Path("cut.npy").write_bytes(Path("cut.npy").read_bytes()[:-5])
        for name in "cut.npy", "absent.csv", ".", "/dev/zero":
            self.assertRaisesRegex(
                ValueError, name, mrimci.scheme, f"codebook:file={name}"
            )
        self.assertRaisesRegex(ValueError, "65536", mrimci.codebook, np.arange(2**17))

    def assert_reads(self, spec, table=WIDE):
        words = mrimci.scheme(f"codebook:file={spec}").codewords()
        np.testing.assert_allclose(words * np.std(table), table, atol=1e-5)

    def assert_asks(self, spec, cause):
        self.assertRaisesRegex(ValueError, cause, mrimci.scheme, f"codebook:file={spec}")

    def test_loading_says_what_was_read_once(self):
        np.save("table.npy", WIDE)
        said = self.cli("info --scheme codebook:file=table.npy").stderr
        self.assertEqual(said, "mrimci: table.npy: 16 codewords × 4 carriers\n")

    def test_a_transposed_table_is_read_if_plain_and_else_named(self):
        savemat("t.mat", {"C": WIDE.T})
        np.save("t.npy", WIDE.T)
        write_csv("t.csv", WIDE.T)
        for name in "t.mat", "t.npy", "t.csv":
            self.assert_asks(name, "transposed.*codewords=columns for 16 codewords × 4")
            self.assert_reads(f"{name},codewords=columns")
            self.assert_reads(f"{name},codewords=rows", WIDE.T)
        many = gaussian(self.rng, 32, 4)
        for table in np.r_[many, -many], np.r_[many[:8, :3], -many[:8, :3]]:
            write_csv("t.csv", table.T)
            self.assert_reads("t.csv", table)
        repeating = np.array([[1, 1, 1, 1], [-1, -1, -1, -1]])
        np.save("t.npy", repeating)
        self.assert_reads("t.npy", repeating)

    def test_labels_are_no_carriers(self):
        gray = [row ^ row >> 1 for row in range(16)]
        for header in "", "bits,c1,c2,c3,c4":
            for order, spell in (
                (range(16), "{:04b}".format),
                (range(16), "{:b}".format),
                (gray, "{:04b}".format),
                (range(16), str),
                (range(16), lambda row: row + 1),
            ):
                write_csv("t.csv", [[spell(row), *WIDE[row]] for row in order], header)
                self.assert_reads("t.csv")
        apart = [[*f"{row:04b}", *WIDE[row]] for row in range(16)]
        write_csv("t.csv", apart, "b1,b2,b3,b4,c1,c2,c3,c4")
        self.assert_reads("t.csv")
        write_csv("t.csv", apart)
        self.assert_asks("t.csv", "labels=0 for carriers, or labels=4")
        self.assert_reads("t.csv,labels=4")
        write_csv("t.csv", [[*WIDE[row], f"{row:04b}"] for row in range(16)])
        self.assert_reads("t.csv")
        write_csv("t.csv", [[row, *WIDE[row]] for row in range(4)])
        self.assert_asks("t.csv", "labels=0 for a carrier, or labels=1")
        self.assertEqual(
            mrimci.scheme("codebook:file=t.csv,labels=0").codewords().shape, (4, 5)
        )
        write_csv("t.csv", [[row % 15, *WIDE[row]] for row in range(16)], "label,a,b,c,d")
        self.assert_asks("t.csv", "not every label")

    def test_real_and_imaginary_parts_in_separate_columns(self):
        for parts, cells, header in (
            ("pairs", WIDE.view(float), "re1,im1,re2,im2,re3,im3,re4,im4"),
            ("halves", np.c_[WIDE.real, WIDE.imag], "I1,I2,I3,I4,Q1,Q2,Q3,Q4"),
        ):
            for line in "", header:
                write_csv("t.csv", cells, line)
                self.assert_asks("t.csv", f"imaginary part.*parts={parts}")
                self.assert_reads(f"t.csv,parts={parts}")
            self.assert_reads("t.csv,parts=real", cells)
        write_csv("t.csv", np.r_[np.eye(4), -np.eye(4)])
        self.assert_reads("t.csv", np.r_[np.eye(4), -np.eye(4)])

    def test_a_failed_formula_is_no_comment(self):
        for error in "#DIV/0!", "#N/A", "#NAME?", "#WERT!", "#####":
            for row in f"{error},1", f"1,{error}", f"{error},{error},0":
                Path("t.csv").write_text("\n".join(LINES[:2] + [row] + LINES[2:]))
                self.assert_asks("t.csv", f"line 3.*'{error[:3]}")
        comments = ["#####", "# Mine! #1", "#TODO! check", "#1,2"]
        Path("t.csv").write_text("\n".join(comments + LINES))
        self.assert_reads_table("t.csv")

    def test_var_picks_a_matrix_and_a_recording_keeps_it(self):
        savemat("t.mat", {"c": TABLE, "C": WIDE.T, "n": 4})
        self.assert_asks("t.mat", "'c' of 4 × 2.*var=NAME")
        self.assert_asks("t.mat,var=D", "'D' is no matrix")
        self.assert_reads_table("t.mat,var=c")
        data = self.random_file("data", 500)
        self.cli(
            "tx data -o a.sigmf --scheme codebook:file=t.mat,var=C,codewords=columns"
        )
        self.assertEqual(self.cli("rx a.sigmf -o -", text=False).stdout, data)

    def test_the_largest_table_decides_as_numpy_does(self):
        s = mrimci.codebook(gaussian(self.rng, 65536, 4))
        y = gaussian(self.rng, 20, 4)
        words = s.codewords()
        nearest = np.sum(np.abs(y[:, None] - words) ** 2, axis=2).argmin(axis=1)
        np.testing.assert_array_equal(s.modulate(s.detect(y, 1)), words[nearest])

    def test_mrim_as_a_codebook_decides_alike_and_carries_a_file(self):
        mrim = mrimci.scheme("mrim")
        np.save("mrim.npy", mrim.codewords())
        loaded = mrimci.scheme("codebook:file=mrim.npy,index_bits=4")
        h = gaussian(self.rng, 2000, 8)
        y = h * mrim.modulate(self.rng.integers(0, 2, (2000, 12))) + 0.5 * gaussian(
            self.rng, 2000, 8
        )
        np.testing.assert_array_equal(loaded.detect(y, h), mrim.detect(y, h))
        np.testing.assert_allclose(
            loaded.llr(y, h, 0.25, True), mrim.llr(y, h, 0.25, True), atol=2e-3
        )

        # The identifier follows the content, not the path.
        data = self.random_file("data", 3000)
        shutil.copy("mrim.npy", "copy.npy")
        flags = "--code tlc:rate=0.5 --scheme codebook:index_bits=4,file="
        self.cli(f"tx data -o air.cf32 {flags}mrim.npy")
        self.cli(f"rx air.cf32 -o back {flags}copy.npy")
        self.assertEqual(Path("back").read_bytes(), data)
        np.save("mrim.npy", mrim.codewords()[::-1])
        self.assertEqual(
            self.cli_json(f"rx air.cf32 {flags}mrim.npy", 1)["frames_other"], 3
        )

    def test_a_designed_scheme_loads_and_is_better(self):
        result = self.cli_json(
            "design --scheme mrim:n=3,k=1,M=4,W=4 --starts 3 -o my.scheme"
        )
        self.assertEqual(
            mrimci.scheme("@my.scheme").name, mrimci.scheme(result["scheme"]).name
        )
        bound = mrimci.theory.union_bound("@my.scheme", result["snr_db"])["ber"][0]
        self.assertAlmostEqual(bound / 1e-3, 1, delta=0.1)
        paper, designed = mrimci.ber(["mrim:n=3,k=1,M=4,W=4", "@my.scheme"], 18)["points"]
        self.assertLess(designed["ber"], paper["ber"] / 2)
        self.assert_refused("design --scheme im", "allowed: mrim")
        self.assert_refused("design --scheme mrim:n=16,k=8", "too large")


if __name__ == "__main__":
    main()
