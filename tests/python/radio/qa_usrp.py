# SPDX-License-Identifier: GPL-3.0-or-later
"""tx and rx through gr-uhd's own sink and source, on the test device of tests/usrp."""

import json
import re
import signal
from pathlib import Path

import numpy as np
from gnuradio import mrimci
from gnuradio.mrimci import _native
from radio_support import RECORDED, RadioCase, needs_uhd
from support import main

TIMED_THEN_UNTIMED = f"""
from gnuradio import gr, mrimci, uhd
from gnuradio.mrimci._radio import radio_sink
from support import pdu, post
sink = radio_sink("{RECORDED}", 2.4e9)
transmitter = mrimci.transmitter()
graph = gr.top_block()
graph.connect(transmitter, sink)
sink.driver.block.set_time_now(uhd.time_spec(1000))
post(transmitter, "pdus", pdu(b"a", tx_time=(3, 0.5)), pdu(b"b"), pdu(b"c"), done=True)
graph.run()
print(sink.statistics()["packets_late"])
"""


@needs_uhd
class Usrp(RadioCase):
    def bursts(self):
        """The length of each, after checking that it has one start and one end."""
        lengths, length = [], None
        for words in map(str.split, self.log().splitlines()):
            if words[0] == "send" and words[1] != "0":
                self.assertEqual("start" in words, length is None, words)
                length = (length or 0) + int(words[1])
                if "end" in words:
                    lengths, length = lengths + [length], None
        self.assertIsNone(length)
        return lengths

    def assert_arrives(self, data, line="", extra=""):
        totals = self.radio(f"rx -o back {line}", extra)
        self.assertTrue(Path("back").read_bytes() == data)
        return totals

    def test_a_file_crosses_in_flagged_bursts_with_an_lo_offset(self):
        data = self.random_file("data", 3 * 65535)
        sent = self.radio("tx data --payload 65535 --rate 15.36e6")
        self.assertEqual((sent["frames"], sent["underruns"]), (3, 0))
        shaped = _native.link_transmitter("mrim", shaping=True)
        sizes = 70, 65535, 65535, 65535, 70, 70, 58  # with the check frames
        self.assertEqual(self.bursts(), [shaped.frame_samples(size) for size in sizes])
        totals = self.assert_arrives(data, "--rate 15.36e6")
        self.assertAlmostEqual(totals["carrier_offset"], 1.3, 3)
        for side in "tx", "rx":
            self.assertIn(f"{side}_lo 2410000000", self.log())

    def test_the_band_stays_in_its_channel_and_clear_of_the_lo(self):
        code = f"""
from gnuradio.mrimci._radio import radio_sink
from gnuradio import gr, mrimci
for model, rate, width in CASES:
    sink = radio_sink(
        f"{RECORDED},model={{model}}", 1e9, rate, bandwidth=width, warn=len
    )
    graph = gr.top_block()
    graph.connect(mrimci.test_frame_source(1, 1), mrimci.transmitter(), sink)
    graph.run()
    del graph, sink
"""
        cases = [("b200", rate, 0) for rate in (1e6, 15e6, 20e6, 30e6, 56e6)]
        cases += [("b200", 4e6, 5e6), ("n210", 12.5e6, 0), ("n210", 25e6, 0)]
        self.script(code.replace("CASES", repr(cases)))
        self.assertEqual(re.findall(r"tx_outside (.*)", self.log()), ["0.000000"] * 8)
        offsets = [float(lo) - 1e9 for lo in re.findall(r"tx_lo (.*)", self.log())]
        self.assertEqual(offsets[-1], 0)
        self.assertEqual([each for each in offsets if each], [1e6, 10e6, 10e6])
        self.radio("tx --rate 20e6 --lo-offset 10e6", status=2)
        self.assert_one_message("out of its channel")

    def test_tx_waits_for_the_last_sample_and_counts_only_what_left(self):
        data = self.random_file("data", 5000)
        self.assertEqual(self.radio("tx data --rate 250e3")["bytes"], 5000)
        self.assertIn("cancelled 0", self.log())
        self.assert_arrives(data, "--rate 250e3")

        frame = self.cli_json("info")["frame_samples"]

        def counted_and_left(extra, status):
            Path("ether").unlink()
            sent = self.radio("tx --rate 250e3 --duration 0.8", extra, status)
            return sent["frames"], Path("ether").stat().st_size // 4 // frame

        self.assertEqual(*counted_and_left("", 0))
        # Of the last burst that the device took whole, all but a full queue had left.
        counted, left = counted_and_left(",unplug_at=60000,queue=32640", 1)
        self.assertLessEqual(counted, left)
        self.assertGreaterEqual(counted, (60000 // frame * frame - 32640) // frame)

    def test_tx_stops_between_two_frames(self):
        for mode in "", "--continuous":
            Path("ether").unlink(missing_ok=True)
            sent = self.radio(f"tx --rate 250e3 --duration 0.3 {mode}")
            samples = np.fromfile("ether", np.int16).astype(np.float32).view(np.complex64)
            receiver = _native.link_receiver(mrimci.link_settings())
            # In the silence, a frame that was cut off would be reported too.
            found = receiver.push(np.pad(samples, 20_000)) + receiver.flush()
            self.assertEqual([each["status"] for each in found], ["ok"] * sent["frames"])

    def test_nothing_is_sent_outside_the_range_of_frequencies(self):
        words = [*self.words("tx --frames 1", RECORDED), "--freq", "2450"]
        self.done = self.command(*words, status=2, env=self.environment())
        self.assert_one_message("2450 Hz is out of its range")
        self.assertEqual(self.bursts(), [])

    def test_test_frames_do_not_pass_for_a_file(self):
        self.radio("tx --frames 3 --rate 1.92M")
        self.radio("rx -o back --duration 0.5")
        self.assertIn("no file was sent", self.done.stderr)

    def test_dropped_and_late_packets_fail_the_command(self):
        for fault, key in ("drop_at", "packets_dropped"), ("late_at", "packets_late"):
            totals = self.radio("tx --frames 5", f",{fault}=20000", 1)
            self.assertEqual(totals[key], 1)
            self.assert_one_message("1 packets were")

    def test_a_device_that_fails_gives_one_message(self):
        self.radio("tx --frames 20")
        for line, extra, status, cause in [
            ("tx --rate 100e6", "", 2, "refuses the sample rate 100000000"),
            ("rx --rate 40e6", ",model=n210", 2, "allowed: up to 25000000"),
            ("tx --rate 1.92", "", 2, "1.92 per second is too low"),
            ("tx", ",fail_start=1", 2, "failed to start"),
            ("rx", ",fail_start=1", 2, "failed to start"),
            ("tx", ",unplug_at=50000", 1, "was lost"),
            ("rx", ",unplug_at=50000", 1, "was lost"),
            ("tx", ",stall_at=50000", 1, "stopped taking samples"),
            ("rx", ",stall_at=50000", 1, "stopped delivering samples"),
            ("rx --antenna RX9", "", 2, "allowed: TX/RX, RX2"),
            ("rx --channels 1", ",model=n210", 2, "channel"),
            ("rx --clock-source external", "", 2, "does not lock"),
        ]:
            with self.subTest(line=line, extra=extra):
                self.radio(line, extra, status)
                drivers_own = r".*WARNING.*(\n.*){3}\n|usrp_source :warning.*\n"
                self.done.stderr = re.sub(drivers_own, "", self.done.stderr)
                self.assert_one_message(cause)
        self.radio("rx", status=2, device="type=mrimci_loopback")
        self.assert_one_message("none was found")

    def test_a_b200_and_an_n210_understand_each_other(self):
        data = self.random_file("data", 30_000)
        for sender, listener in ("b200", "n210"), ("n210", "b200"):
            Path("ether").unlink(missing_ok=True)
            self.radio("tx data", f",model={sender}")
            said = self.done.stderr
            totals = self.assert_arrives(data, extra=f",model={listener}")
            # The test device's noise alone leaves 30.3 dB.
            self.assertGreater(totals["snr_db"], 29)
            self.assertLess(abs(totals["clock_ppm"]), 2)
            said += self.done.stderr
            self.assertIn("resampled", said)
            self.assertIn("[WARNING]", said)

    def test_a_resampled_signal_has_no_images(self):
        self.radio("tx --frames 10 --rate 100e3 --payload 200", ",model=n210")
        sent = np.fromfile("ether", np.int16).astype(float).view(complex)
        pieces = sent[: len(sent) // 1024 * 1024].reshape(-1, 1024) * np.hanning(1024)
        power = np.sum(np.abs(np.fft.fft(pieces)) ** 2, axis=0)
        outside = np.abs(np.fft.fftfreq(1024, 512 / 100e6)) > 0.59 * 100e3
        self.assertLess(power[outside].sum() / power.sum(), 1e-6)

    def test_the_options_reach_the_device(self):
        self.radio(
            "tx --frames 1 --channels 1 --wire-format sc8 --stream-args spp=500"
            " --clock-source external --time-source external --bandwidth 3e6",
            ",reference=1",
        )
        self.assertGreater(np.abs(np.fromfile("ether.1", np.int16)).max(), 1000)
        self.radio("tx --frames 1 --subdev A:B")
        for line in [
            "tx_stream sc8 spp=500",
            "clock_source external",
            "time_source external",
            "tx_bandwidth 3000000",
            "tx_subdev A:B",
        ]:
            self.assertIn(line, self.log())

    def test_a_lead_in_lets_the_amplifier_settle(self):
        data = self.random_file("data", 3000)
        self.radio("tx data --lead-in 400", ",settle=400")
        self.assert_arrives(data)
        Path("ether").unlink()
        self.radio("tx data", ",settle=400")
        self.assertEqual(self.radio("rx --duration 0.5", status=1)["frames_ok"], 0)

    def test_an_overflow_is_reported_with_the_bytes_that_it_cost(self):
        self.random_file("data", 20_000)
        self.radio("tx data")
        totals = self.radio("rx -o back", ",overflow_at=52000", 1)
        self.assertEqual(
            (totals["overflows"], totals["samples_lost"], totals["missing"]),
            (1, 30000, [[5000, 9000]]),
        )
        self.assertIn("overflows", self.done.stderr)

    def test_an_underrun_is_reported_and_spoils_a_file(self):
        # Far from both ends, where an underrun would hit only filler.
        totals = self.radio("tx --frames 320 --continuous", ",underflow_at=1500000")
        self.assertEqual(totals["underruns"], 1)
        self.assertNotRegex(self.log(), r"send [1-9]\d* .*end")
        self.random_file("data", 9000)
        self.radio("tx data", ",underflow_at=50000", 1)
        self.assert_one_message("1 underruns")

    def test_ctrl_c_stops_cleanly_with_the_totals(self):
        self.radio("tx --frames 50")
        process = self.background("rx", RECORDED)
        next(line for line in process.stderr if "frames_ok=50" in line)
        process.send_signal(signal.SIGINT)
        totals = json.loads(process.communicate(timeout=60)[0])
        self.assertEqual(
            (process.returncode, totals["frames_ok"], totals["bits"], totals["ber"]),
            (0, 50, 400_000, 0),
        )

    def test_one_time_does_not_make_later_bursts_timed(self):
        self.assertEqual(float(self.script(TIMED_THEN_UNTIMED).splitlines()[-1]), 1)
        self.assertEqual(self.bursts(), [1056] * 3)
        self.assertEqual(re.findall(r"at=(.*)", self.log()), ["3.500000"])
        self.assertEqual(Path("ether").stat().st_size, 2 * 1056 * 4)


if __name__ == "__main__":
    main()
