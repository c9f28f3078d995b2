# SPDX-License-Identifier: GPL-3.0-or-later
"""Results on their way in and out: overlays of CSV files, .mat files and codebooks."""

import json
from pathlib import Path

import numpy as np
import scipy.io
from gnuradio import mrimci
from gnuradio.mrimci._lab import curve_files, results
from gnuradio.mrimci._lab.text_tables import read_tables
from hypothesis import given
from hypothesis import strategies as st
from lab_support import LabCase
from support import main, quick_properties

POINTS = ([0, 5.5, 10], [0.25, 0.0125, 1e-4])


# In AFF3CT's layout, with narrower columns.
AFF3CT = """\
[metadata]
command=aff3ct -K 1000 -N 2000 -m 0.0 -M 2.0
[trace]
# * Simulation ------------------------------------
#    ** Type            = BFER
#    ** SNR min (m)     = 0.000000 dB
# -----------------||-------------------------------------------||-------------------
#     Signal Noise ||   Bit Error Rate and Frame Error Rate     || Global throughput
#      Ratio (SNR) ||                                           || and elapsed time
# -------|---------||-----|-------|-----|----------|------------||---------|---------
#  Es/N0 |   Eb/N0 || FRA |    BE |  FE |      BER |        FER || SIM_THR |    ET/RT
#   (dB) |    (dB) ||     |       |     |          |            ||  (Mb/s) | (hhmmss)
# -------|---------||-----|-------|-----|----------|------------||---------|---------
   -3.01 |    0.00 || 100 | 15400 | 100 | 1.54e-01 |   1.00e+00 ||   5.000 | 00h00'00
   -1.01 |    2.00 || 909 |  3636 | 100 | 4.00e-03 |   1.10e-01 ||  12.000 | 00h00'01  x
# End of the simulation.
"""


def lines_in(content, axis="snr_db", metric="ber"):
    """With what the reader says that it inferred."""
    Path("paper.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    tables = read_tables(Path("paper.csv"))
    lines = [
        line
        for table in tables
        for line in curve_files.foreign_curves(table, axis, metric)
    ]
    return lines, "; ".join(note for table in tables for note in table.notes)


def curves_in(*arguments):
    return {line.label: (line.x, line.y) for line in lines_in(*arguments)[0]}


class Overlays(LabCase):
    def test_a_curve_reads_alike_however_it_was_saved(self):
        for content in (
            "0, 0.25\n10, 0.0001\n5.5, 0.0125\n",
            "0; 0,25\r\n5,5; 0,0125\r\n10; 1E-04\r\n;\r\n",
            '\ufeff"SNR (dB)","BER"\n"0","0,25"\n"5,5","0,0125"\n"10","0,0001"\n',
            "SNR\tBER\r0\t25%\r5.5\t1.25%\r10\t0.01%".encode("utf-16"),
            "# snr ber\n0.0e+00 2.5e-01\n5.5e+00 1.25e-02\n1.0e+01 1.0e-04\n20 0\n",
            "sep=;\nFigure 4\n\nEb/N0;SNR;FER;BER\n"
            "1;0;1;0.25\n2;5.5;1;0.0125\n3;10;1;1e-4",
            "Run 3 of 4\n0, 0.25\n10, 0.0001\n5.5, 0.0125\n",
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
            "scheme,snr,ber,by,note\nA,0,0.25,me,a\nB,0,0.5,me,b\nA,5.5,0.0125,me,c\n"
            "A,10,1e-4,me,d",
        ):
            self.assertEqual(
                curves_in(content), {"A": POINTS, "B": ([0], [0.5])}, content
            )

    def test_only_a_unit_divides_by_100(self):
        for name in (
            "MRIM, 2% Doppler",
            "Doppler 2%",
            "load 50 %",
            "% of load 5",
            "A (2%)",
        ):
            self.assertEqual(curves_in(f'SNR,"{name}"\n0,0.5'), {name: ([0], [0.5])})
        for name in "A (%)", "A [%]", "A in %", "A %", "A_pct":
            self.assertEqual(curves_in(f"SNR,{name}\n0,0.5"), {"A": ([0], [0.005])})
            self.assertIn("per cent", lines_in(f"SNR,{name}\n0,0.5")[1])

    def test_what_is_inferred_is_said(self):
        one = {"paper": ([0, 5], [0.2, 0.02])}
        for content, curves, note in [
            (
                "M,snr_db,ber\n4,0,0.2\n4,5,0.02\n16,0,0.3\n16,5,0.1",
                {"M=4": one["paper"], "M=16": ([0, 5], [0.3, 0.1])},
                "each value of 'M'",
            ),
            (
                "snr,speed,ber\n0,3.5,0.2\n0,50,0.3\n5,3.5,0.02\n5,50,0.1",
                {"speed=3.5": one["paper"], "speed=50": ([0, 5], [0.3, 0.1])},
                "each value of 'speed'",
            ),
            (
                "snr_db,bits,errors,ber_sim,ber_theory\n"
                "0,100,20,0.2,0.25\n5,100,2,0.02,0.01",
                {"ber_sim": one["paper"], "ber_theory": ([0, 5], [0.25, 0.01])},
                "not drawn: 'bits', 'errors'",
            ),
            ("SNR,BER\n0,0.2\n5,0.02\nTotal,0.22", one, "'Total' in line 4"),
            ("name,SNR,BER\npaper,0,0.2\npaper,5,0.02\nTotal,5,0.22", one, "'Total'"),
            (
                "SNR,BER\n(0.75),0.2\n5,0.02",
                {"paper": ([-0.75, 5], [0.2, 0.02])},
                "negative",
            ),
        ]:
            self.assertEqual(curves_in(content), curves, content)
            self.assertIn(note, lines_in(content)[1])
        self.here("plot paper.csv -o a.svg")
        self.assertEqual(self.said.count("\n"), 1)

    def test_a_result_file_of_aff3ct(self):
        for axis, metric, points in [
            ("ebn0_db", "ber", ([0, 2], [0.154, 0.004])),
            ("snr_db", "fer", ([-3.01, -1.01], [1, 0.11])),
        ]:
            self.assertEqual(curves_in(AFF3CT, axis, metric), {"paper": points})

    def test_intervals_and_upper_limits_are_kept(self):
        for content in (
            "snr,ber,ber_low,ber_high\n0,0.2,0.1,0.3\n9,0,0,1e-6",
            "SNR;BER;CI lower;CI upper\n0;0,2;0,1;0,3\n9;<1e-6;;",
            "snr,ber,low,high,is_bound\n0,0.2,0.1,0.3,0\n9,1e-6,0,1e-6,1",
        ):
            (line,), _ = lines_in(content)
            self.assertEqual(
                (line.y, line.low, line.high, line.bounds),
                ([0.2], [0.1], [0.3], [(9, 1e-6)]),
                content,
            )

    def test_a_log_is_drawn_by_its_windows_and_never_by_its_totals(self):
        keys = "frames frame_errors frames_lost bits bit_errors snr_db".split()
        header = ["seconds", "goodput", "ber", *keys, *(f"window_{key}" for key in keys)]
        # Ten frames at 5 dB, the same again, ten more, and then ten at 15 dB.
        windows = (10, 900, 5), (10, 900, 5), (20, 1100, 5), (30, 10, 15)
        rows = [
            [
                i,
                0,
                0.07,
                total,
                total,
                0,
                1000 * total,
                2000,
                9,
                10,
                10,
                0,
                10_000,
                *window,
            ]
            for i, (total, *window) in enumerate(windows)
        ]
        for name, width in ("log.csv", None), ("totals.csv", 9):
            lines = (",".join(map(str, row[:width])) for row in [header, *rows])
            Path(name).write_text("\n".join(lines))
        (drawn,) = self.here_json("plot log.csv -o a.svg")["points"]
        np.testing.assert_allclose([drawn["x"], drawn["y"]], [[5, 15], [0.1, 0.001]])
        self.here("plot totals.csv -o a.svg", status=2)
        self.assertIn("running totals", self.said)

    def test_what_could_be_misread_is_refused(self):
        for content, cause in {
            "0,-0.6\n5,-1.9": "logarithms",
            "Eb/N0,BER\n0,0.1\n5,0.01": "--axis ebn0",
            "SNR,FER\n0,0.1\n5,0.01": "--metric fer",
            "0,0.1\n5,0.05\n7,O.01\n9,0.001": "line 3",
            "SNR,A,B\n#REF!,0.2,0.3\n5,0.1,0.2\n9,0.01,0.1": "line 2",
            "SNR,BER\n(3),0.2\n-1,0.1": "may or may not be a minus",
            "PK\x03\x04": "save it as CSV",
        }.items():
            self.assertRaisesRegex(ValueError, cause, curves_in, content)

    def test_our_own_export_draws_as_its_result_file_does(self):
        self.here(
            "ber --scheme mrim --scheme ofdm --code none --code olc:rate=0.5 --snr 0,30"
            " --max-bits 1e5 -o run.json --csv run.csv"
        )
        Path("paper.csv").write_text("0, 0.25\n5.5, 0.0125\n10, 0.0001")
        drawn = self.here_json("plot run.json run.csv paper.csv -o all.svg")
        self.assertEqual(drawn["points"][:4], drawn["points"][4:8])
        self.assertEqual(drawn["marks"][:4], drawn["marks"][4:8])
        self.assertEqual(tuple(drawn["points"][8].values()), POINTS)
        self.assertEqual(len(set(drawn["curves"])), 9)

    @quick_properties
    @given(st.lists(st.sampled_from(["a", "b", "a (1)", "a (2)"])))
    def test_legend_entries_are_distinct(self, labels):
        self.assertEqual(len(set(results.distinct(labels))), len(labels))


class Exports(LabCase):
    def test_a_mat_file_holds_the_curves(self):
        points = self.here_json(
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
        self.here("plot run.json -o a.svg --theory bound")
        self.assertEqual(self.said, "")
        self.assertIn("union bound", Path("a.svg").read_text())


if __name__ == "__main__":
    main()
