"""gr-uhd's own sink and source, on the loopback device of tests/usrp."""

import json
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from grc_support import GrcCase
from support import BUILD, MRIMCI, main, without_network

# Always with its type, so that UHD does not search the network.
DEVICE = "type=mrimci_loopback,ether=ether,queue=0"

TIMED_BURST = f"""
import pmt
from gnuradio import gr, mrimci, uhd
sink = uhd.usrp_sink("{DEVICE}", uhd.stream_args("fc32", channels=[0]), TAG)
transmitter = mrimci.transmitter()
graph = gr.top_block()
graph.connect(transmitter, sink)
time = pmt.make_tuple(pmt.from_uint64(3), pmt.from_double(0.5))
meta = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), time)
transmitter._post(pmt.intern("pdus"), pmt.cons(meta, pmt.init_u8vector(1, [7])))
transmitter._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
graph.run()
"""


@unittest.skipUnless(
    (BUILD / "tests/uhd-modules").exists(), "UHD's headers are not installed"
)
class Usrp(GrcCase):
    def radio(self, line, extra="", status=0):
        words = [
            *without_network(),
            MRIMCI,
            *line.split(),
            "--usrp",
            DEVICE + extra,
            "--freq",
            "2.4e9",
            "--json",
        ]
        self.done = self.command(
            *words, status=status, env=self.environment(), timeout=120
        )
        return json.loads(self.done.stdout or "{}")

    def bursts(self):
        """The length of each, after checking that it has one start and one end."""
        lengths, length = [], None
        for words in map(str.split, Path("ether.log").read_text().splitlines()):
            if words[0] == "send" and words[1] != "0":
                self.assertEqual("start" in words, length is None, words)
                length = (length or 0) + int(words[1])
                if "end" in words:
                    lengths, length = lengths + [length], None
        self.assertIsNone(length)
        return lengths

    def test_a_file_crosses_in_flagged_bursts_with_an_lo_offset(self):
        data = self.random_file("data", 3 * 65535)
        self.assertEqual(
            self.radio("tx data --payload 65535 --rate 15.36e6")["underruns"], 0
        )
        self.assertEqual(
            self.bursts(), [self.cli_json("info --payload 65535")["frame_samples"]] * 3
        )
        totals = self.radio("rx -o back --rate 15.36e6")
        self.assertTrue(Path("back").read_bytes() == data)
        self.assertAlmostEqual(totals["carrier_offset"], 1.3, 3)
        for side in "tx", "rx":
            self.assertIn(f"{side}_lo 2410000000", Path("ether.log").read_text())

    def test_an_overflow_is_reported_with_the_bytes_that_it_cost(self):
        self.random_file("data", 20_000)
        self.radio("tx data")
        totals = self.radio("rx -o back", ",overflow_at=50000", 1)
        self.assertEqual(
            (totals["overflows"], totals["samples_lost"], totals["missing"]),
            (1, 30000, [[5000, 9000]]),
        )
        self.assertIn("overflows", self.done.stderr)

    def test_underruns_and_a_changed_rate_are_reported(self):
        totals = self.radio(
            "tx --frames 100 --rate 1.92e6 --continuous", ",underflow_at=100,model=n210"
        )
        self.assertEqual((totals["underruns"], round(totals["rate"])), (1, 1923077))
        self.assertIn("changed the sample rate", self.done.stderr)
        self.assertNotRegex(Path("ether.log").read_text(), r"send [1-9]\d* .*end")

    def test_ctrl_c_stops_cleanly_with_the_totals(self):
        self.radio("tx --frames 50")
        words = [
            *without_network(),
            MRIMCI,
            "rx",
            "--usrp",
            DEVICE,
            "--freq",
            "2.4e9",
            "--json",
        ]
        with subprocess.Popen(
            words,
            env=self.environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            next(line for line in process.stderr if "frames_ok=50" in line)
            process.send_signal(signal.SIGINT)
            totals = json.loads(process.communicate(timeout=60)[0])
        self.assertEqual(
            (process.returncode, totals["frames_ok"], totals["bits"], totals["ber"]),
            (0, 50, 400_000, 0),
        )

    def test_a_missing_device_is_one_message(self):
        words = [
            *without_network(),
            MRIMCI,
            "rx",
            "--usrp",
            "type=mrimci_loopback",
            "--freq",
            "1e9",
        ]
        lines = self.command(*words, status=2, env=self.environment()).stderr.splitlines()
        self.assertTrue(len(lines) == 1 and "none was found" in lines[0], lines)
        self.radio("rx --antenna RX9", status=2)
        self.assertIn("allowed: TX/RX, RX2", self.done.stderr)

    def test_timed_bursts_with_and_without_a_length_tag(self):
        for name in "packet_len", "":
            self.command(
                *without_network(),
                sys.executable,
                "-c",
                TIMED_BURST.replace("TAG", repr(name)),
                env=self.environment(),
            )
        self.assertEqual(self.bursts(), [1056] * 2)
        self.assertEqual(
            Path("ether.log").read_text().count("send 1056 start end at=3.5"), 2
        )

    def test_the_examples_run_with_only_the_device_changed(self):
        received = "top.dashboard.monitor.total()['frames'] >= 20"
        self.run_gui(
            "usrp_tx",
            "",
            "top.sink.nitems_read(0) > 600_000",
            f"device='{DEVICE},underflow_at=100,model=n210'",
        )
        self.assertIn("changed the sample rate", self.output.stdout)
        self.assertEqual(self.output.stdout.count("Underrun"), 1)
        shown = self.run_gui("usrp_rx", "", received, f"device='{DEVICE},model=n210'")
        self.assertEqual((shown["fer"], shown["ber"]), (0, 0))

        Path("ether").unlink()
        faults = f"device='{DEVICE},overflow_at=50000,underflow_at=100'"
        shown = self.run_gui(
            "usrp_txrx", "", f"{received} and all(top.dashboard._radio.values())", faults
        )
        self.assertGreater(shown["frames_lost"], 0)
        self.assertRegex(shown["table"], r"Overflows.*>1<.*Underruns.*>1<")


if __name__ == "__main__":
    main()
