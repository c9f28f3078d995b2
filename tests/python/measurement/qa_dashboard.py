# SPDX-License-Identifier: GPL-3.0-or-later
"""What the dashboard says in each state of a link."""

import os
import re
import sys
import warnings

import numpy as np
from flowgraph_support import until
from gnuradio import blocks, gr, mrimci
from PyQt5 import QtWidgets
from support import Case, frames_of, gaussian, main

os.environ["QT_QPA_PLATFORM"] = "offscreen"
APPLICATION = QtWidgets.QApplication([])
CODED = mrimci.link_settings(code="tlc:rate=0.5")

# Exit handlers run in reverse order, so these two enclose PyQt's own.
PLOTS_AT_EXIT = """
import atexit, sys
files = set()
atexit.register(lambda: print(any("pyqtgraph" in name for name in files)))
from PyQt5 import QtWidgets
atexit.register(sys.setprofile, lambda frame, *_: files.add(frame.f_code.co_filename))
from gnuradio import mrimci
application = QtWidgets.QApplication([])
window = QtWidgets.QWidget()
dashboard = mrimci.{}()
QtWidgets.QVBoxLayout(window).addWidget(dashboard.widget)
window.show()
application.processEvents()
"""


def test_frames(link):
    source, sink = mrimci.test_frame_source(200, 200), blocks.vector_sink_c()
    graph = gr.top_block()
    graph.connect(source, mrimci.transmitter(link), sink)
    graph.run()
    return np.array(sink.data())


class Dashboard(Case):
    def start(self, signal, snr_db=20):
        noise = gaussian(self.rng, len(signal)) * mrimci.noise_voltage(snr_db)
        self.source = blocks.vector_source_c(signal + noise, True)
        self.scale = blocks.multiply_const_cc(1)
        receiver, self.dashboard = mrimci.receiver(CODED), mrimci.dashboard(0.5e6)
        self.graph = graph = gr.top_block()
        graph.connect(self.source, blocks.throttle(8, 0.5e6), self.scale, receiver)
        for port in "frames", "stats":
            graph.msg_connect(receiver, port, self.dashboard, port)
        self.dashboard.widget.show()
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

    def rows(self, state, *measured):
        """The table, once it names this state and has a number in the rows `measured`."""

        def shown():
            self.dashboard.widget.refresh()
            text = self.dashboard.widget.findChild(QtWidgets.QLabel).text()
            cells = [
                [
                    re.sub("<.*?>|&nbsp;", "", cell.replace("<br>", " ")).strip()
                    for cell in row.split("</td>")
                ]
                for row in text.split("</tr>")
            ]
            self.table = {label: values[:2] for label, *values in cells}
            return cells[0][0] == state and all(
                self.table[label][0] != "-" for label in measured
            )

        until(shown)
        # pyqtgraph turns errors in its drawing into warnings.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            self.dashboard.widget.grab()
        self.assertNotIn(RuntimeWarning, [each.category for each in caught])
        return self.table

    def test_a_link_that_works_and_then_dies(self):
        self.start(test_frames(CODED))
        rows = self.rows("Receiving", "Frame level (dBFS)")
        self.assertRegex(rows["BER"][0], r"^&lt; \d")
        self.assertAlmostEqual(float(rows["Frame level (dBFS)"][0]), -12, delta=0.5)
        self.scale.set_k(0)
        rows = self.rows("No frames")
        for label in "BER", "FER", "SNR (dB)", "Frame level (dBFS)":
            self.assertEqual(rows[label][0], "-", label)
        self.assertEqual(rows["Goodput (kbit/s)"], ["0", "-"])

        errors = []
        self.addCleanup(setattr, sys, "excepthook", sys.excepthook)
        sys.excepthook = lambda *error: errors.append(error)
        self.dashboard.widget.findChild(QtWidgets.QPushButton).click()
        self.assertEqual((self.rows("No frames")["Frames"], errors), (["-", "0"], []))

    def test_the_totals_leave_out_frames_from_before_a_change(self):
        self.start(test_frames(CODED), snr_db=6)
        self.rows("Receiving")
        self.dashboard.restart_totals()
        until(lambda: self.dashboard.monitor.total()["frames"] >= 2)
        # Frames that were still on their way must go with the second start.
        self.scale.set_k(0)
        until(lambda: self.rows("No frames")["Frames"][1] == "0")

    def test_a_flowgraph_that_has_ended_shows_no_stale_rates(self):
        self.start(test_frames(CODED))
        self.rows("Receiving")
        self.graph.stop()
        self.assertEqual(self.rows("No frames: the samples have stopped")["BER"][0], "-")

    def test_lost_frames_show_beside_the_ber_and_unknown_counts_as_dashes(self):
        frames = test_frames(CODED).reshape(200, -1)
        frames[::20] = 0
        self.start(frames.ravel())
        until(lambda: self.dashboard.monitor.total()["frames_lost"] >= 3)
        rows = self.rows("Receiving")
        self.assertAlmostEqual(float(rows["with lost frames"][1]), 0.025, delta=0.005)
        self.assertEqual((rows["Overflows"][1], rows["Underruns"][1]), ("-", "-"))

    def test_noise_has_a_level_and_nothing_else(self):
        self.start(np.zeros(100_000), snr_db=30)
        rows = self.rows("No frames", "Input level (dBFS)")
        self.assertAlmostEqual(float(rows["Input level (dBFS)"][0]), -40.5, delta=1)
        self.assertEqual(rows["Frame level (dBFS)"][0], "-")

    def test_other_payloads_are_said_to_be_so(self):
        payloads = [self.rng.bytes(200) for _ in range(200)]
        self.start(np.concatenate(frames_of(CODED, payloads)), snr_db=6)
        rows = self.rows("Receiving payloads that are not test frames", "Before decoding")
        self.assertEqual(rows["BER"], ["-", "-"])
        self.assertAlmostEqual(float(rows["Before decoding"][0]), 0.03, delta=0.02)

    def test_other_settings_are_named(self):
        self.start(test_frames("im"))
        self.assertEqual(self.rows("Frames have other link settings")["FER"], ["-", "-"])

    def test_failed_headers_are_counted(self):
        frames = test_frames(CODED).reshape(200, -1)
        frames[:, 2 * 144 :] = gaussian(self.rng, 200, frames.shape[1] - 2 * 144) / 4
        self.start(frames.ravel())
        rows = self.rows("No frames: their headers fail")
        self.assertGreater(int(rows["Failed headers"][1]), 0)

    def test_no_plot_is_left_for_the_clean_up_of_pyqt_which_it_could_crash(self):
        for name in "dashboard", "two_way_dashboard":
            done = self.command(sys.executable, "-c", PLOTS_AT_EXIT.format(name))
            self.assertEqual(done.stdout, "False\n", name)


if __name__ == "__main__":
    main()
