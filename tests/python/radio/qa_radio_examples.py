# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC examples for radios, with nothing changed but the device."""

import sys
from pathlib import Path

import numpy as np
from radio_support import RECORDED, RadioCase, needs_real_drivers, needs_uhd
from support import main, without_network

SENT = "top.sink.statistics()['samples_sent'] > 600_000"
RECEIVED = "top.dashboard.monitor.total()['frames'] >= 20"


def drop_the_unfinished_frame():
    """Closing a window stops the sender anywhere, and its block then adds zeros. So cut
    at the pause before the last frame, which resampling leaves only nearly silent."""
    samples = np.fromfile("ether", np.int16).reshape(-1, 2)
    size = abs(samples.astype(int)).sum(1)
    loud = np.flatnonzero(size > size.mean() / 10)
    samples[: loud[np.flatnonzero(np.diff(loud) > 16)[-1]] + 16].tofile("ether")


class RadioExamples(RadioCase):
    def example(self, name, condition, device):
        return self.run_gui(name, "", condition, f"device='{device}'")

    @needs_uhd
    def test_from_an_n210_to_a_b200(self):
        self.example("usrp_tx", SENT, f"{RECORDED},underflow_at=100,model=n210")
        self.assertIn("changed the sample rate", self.output.stdout)
        self.assertEqual(self.output.stdout.count("1 underruns"), 1)
        drop_the_unfinished_frame()
        shown = self.example("usrp_rx", RECEIVED, RECORDED)
        self.assertEqual((shown["fer"], shown["ber"]), (0, 0))

    @needs_uhd
    def test_the_dashboard_counts_the_faults_of_one_usrp(self):
        faults = f"{RECORDED},overflow_at=50000,underflow_at=100,drop_at=9000"
        counted = "len(top.dashboard._radio) == 3 and all(top.dashboard._radio.values())"
        shown = self.example("usrp_txrx", f"{RECEIVED} and {counted}", faults)
        self.assertGreater(shown["frames_lost"], 0)
        self.assertRegex(shown["table"], r"Overflows.*>1<.*Underruns.*>1<.*Dropped.*>1<")

    @needs_uhd
    def test_behind_the_stages_every_plot_has_something_to_show(self):
        drawn = (
            "all(any(item.boundingRect().width() for item in plot.getPlotItem().items)"
            " for plot in top.dashboard.widget.findChildren(Qt.QGraphicsView))"
        )
        seen = "top.dashboard.channel.frames() and top.estimates.frames()"
        shown = self.example(
            "usrp_stages", f"{RECEIVED} and {seen} and {drawn}", RECORDED
        )
        self.assertEqual(shown["ber"], 0)

    @needs_uhd
    def test_two_streams_on_a_b210(self):
        shown = self.example("usrp_2x2", RECEIVED, RECORDED)
        self.assertEqual((shown["ber"], shown["frames_other"]), (0, 0))
        self.assertGreater(shown["snr_db"], 20)

    @needs_uhd
    def test_the_commands_start_two_channels_together(self):
        data = self.random_file("data", 5000)
        for link, channels in ("--streams 2", "0,1"), ("--scheme ciod", "1"):
            for name in "ether", "ether.1":
                Path(name).unlink(missing_ok=True)
            self.radio(f"tx data --rate 200e3 {link}")
            self.radio(f"rx -o back --rate 200e3 {link} --channels {channels}")
            self.assertTrue(Path("back").read_bytes() == data)
        self.radio("tx data --channels 0,1", status=2)
        self.assert_one_message("send on 1")

    @needs_uhd
    def test_a_failing_device_ends_the_program_with_one_message(self):
        program = self.compile("usrp_txrx")
        screen = {**self.environment(), "QT_QPA_PLATFORM": "offscreen"}
        for extra, rate, cause in [
            ("", "100M", "refuses the sample rate"),
            (",fail_start=1", "1M", "failed to start"),
            (",unplug_at=50000", "1M", "was lost"),
        ]:
            words = program, "--device", RECORDED + extra, "--samp-rate", rate
            done = self.command(
                *without_network(),
                sys.executable,
                *words,
                status=1,
                env=screen,
                timeout=60,
            )
            self.assertEqual(done.stderr.count("mrimci: "), 1)
            self.assertIn(cause, done.stderr)

    @needs_real_drivers
    def test_from_a_hackrf_to_an_rtl_sdr(self):
        self.example("soapy_tx", SENT, "driver=hackrf")
        drop_the_unfinished_frame()
        shown = self.example("soapy_rx", RECEIVED, "driver=rtlsdr")
        self.assertEqual((shown["fer"], shown["ber"]), (0, 0))


if __name__ == "__main__":
    main()
