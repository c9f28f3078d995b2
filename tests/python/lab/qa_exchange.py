# SPDX-License-Identifier: GPL-3.0-or-later
"""Results on their way in and out: overlays of CSV files, .mat files and codebooks."""

import json
from pathlib import Path

import numpy as np
import scipy.io
from gnuradio import mrimci
from gnuradio.mrimci._lab import curve_files, series
from gnuradio.mrimci._lab.text_tables import read_tables
from hypothesis import given
from hypothesis import strategies as st
from support import Case, main, quick_properties

POINTS = ([0, 5.5, 10], [0.25, 0.0125, 1e-4])


def curves_in(content, axis="snr_db", metric="ber"):
    Path("paper.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return {
        line.label: (line.x, line.y)
        for table in read_tables(Path("paper.csv"))
        for line in curve_files.foreign_curves(table, axis, metric)
    }


class Overlays(Case):
    def test_a_curve_reads_alike_however_it_was_saved(self):
        for content in (
            "0, 0.25\n10, 0.0001\n5.5, 0.0125\n",
            "0; 0,25\r\n5,5; 0,0125\r\n10; 1E-04\r\n;\r\n",
            '\ufeff"SNR (dB)","BER"\n"0","0,25"\n"5,5","0,0125"\n"10","0,0001"\n',
            "SNR\tBER\r0\t25%\r5.5\t1.25%\r10\t0.01%".encode("utf-16"),
            "# snr ber\n0.0e+00 2.5e-01\n5.5e+00 1.25e-02\n1.0e+01 1.0e-04\n20 0\n",
            "sep=;\nFigure 4\n\nEb/N0;SNR;FER;BER\n"
            "1;0;1;0.25\n2;5.5;1;0.0125\n3;10;1;1e-4",
            ",snr,ber\n0,0,0.25\n1,5.5,0.0125\n2,10,0.0001\n",
        ):
            np.testing.assert_allclose(
                curves_in(content)["paper"], POINTS, err_msg=content
            )

    def test_several_curves_keep_their_names(self):
        for content in (
            "SNR,A,B\n0,0.25,0.5\n5.5,0.0125,\n10,1e-4,",
            "A,,B,\nX,Y,X,Y\n0,0.25,0,0.5\n5.5,0.0125,,\n10,1e-4,,",
            "x,A\n0,0.25\n5.5,0.0125\n10,1e-4\n\nx,B\n0,0.5",
            "scheme,snr,ber\nA,0,0.25\nB,0,0.5\nA,5.5,0.0125\nA,10,1e-4",
        ):
            self.assertEqual(
                curves_in(content), {"A": POINTS, "B": ([0], [0.5])}, content
            )

    def test_what_could_be_misread_is_refused(self):
        for content, cause in {
            "0,-0.6\n5,-1.9": "logarithms",
            "Eb/N0,BER\n0,0.1\n5,0.01": "--axis ebn0",
            "SNR,FER\n0,0.1\n5,0.01": "--metric fer",
            "0,0.1\n5,0.05\n7,O.01\n9,0.001": "line 3",
            "SNR,A,B\n#REF!,0.2,0.3\n5,0.1,0.2\n9,0.01,0.1": "line 2",
            "PK\x03\x04": "save it as CSV",
        }.items():
            self.assertRaisesRegex(ValueError, cause, curves_in, content)

    def test_our_own_export_draws_as_its_result_file_does(self):
        self.cli(
            "ber --scheme mrim --scheme ofdm --code none --code olc:rate=0.5 --snr 0,30"
            " --max-bits 1e5 -o run.json --csv run.csv"
        )
        Path("paper.csv").write_text("0, 0.25\n5.5, 0.0125\n10, 0.0001")
        drawn = self.cli_json("plot run.json run.csv paper.csv -o all.svg")
        self.assertEqual(drawn["points"][:4], drawn["points"][4:8])
        self.assertEqual(tuple(drawn["points"][8].values()), POINTS)
        self.assertEqual(len(set(drawn["curves"])), 9)

    @quick_properties
    @given(st.lists(st.sampled_from(["a", "b", "a (1)", "a (2)"])))
    def test_legend_entries_are_distinct(self, labels):
        self.assertEqual(len(set(series.distinct(labels))), len(labels))


class Exports(Case):
    def test_a_mat_file_holds_the_curves(self):
        points = self.cli_json(
            "ber --scheme mrim --scheme ofdm --snr 0,60 --max-bits 1e5 --mat run.mat"
        )["points"]
        mrim, ofdm = scipy.io.loadmat("run.mat", simplify_cells=True)["curves"]
        self.assertEqual((mrim["scheme"], ofdm["channel"]), (points[0]["scheme"], "iid"))
        np.testing.assert_array_equal(ofdm["ber"], [point["ber"] for point in points[2:]])
        np.testing.assert_array_equal(mrim["ber_is_bound"], [0, 1])

    def test_a_result_holds_its_codebook(self):
        table = mrimci.scheme("im:M=2").codewords()
        mrimci.ber(mrimci.codebook(table, 2), [5, 10], output="run.json")
        (held,) = json.loads(Path("run.json").read_text())["codebooks"].values()
        np.testing.assert_allclose(
            np.array(held["real"]) + 1j * np.array(held["imag"]), table, atol=1e-6
        )
        self.assertEqual(self.cli("plot run.json -o a.svg --theory bound").stderr, "")
        self.assertIn("union bound", Path("a.svg").read_text())


if __name__ == "__main__":
    main()
