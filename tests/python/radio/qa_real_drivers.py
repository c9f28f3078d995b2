# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR's real HackRF, RTL-SDR and bladeRF modules, over tests/usrp/vendors."""

import math
import os
import re
from pathlib import Path

import numpy as np
from flowgraph_support import until
from gnuradio import blocks, gr, mrimci
from radio_support import BlockCase, main_with_radios, needs_real_drivers
from support import chain, pdu, post, run

LINK = "mrim", "tlc:rate=0.5"
RATE = 1.92e6


def sent_samples():
    return np.fromfile("ether", np.int16).astype(np.float32).view(np.complex64) / 32768


@needs_real_drivers
class RealDrivers(BlockCase):
    def setUp(self):
        super().setUp()
        self.wire("")

    def wire(self, extra):
        os.environ["MRIMCI_TEST_RADIO"] = f"ether=ether,loss=30{extra}"

    def sink(self, name, rate=RATE, **options):
        return self.open(mrimci.radio_sink, f"driver={name}", rate, **options)

    def source(self, name, rate=RATE, **options):
        return self.open(mrimci.radio_source, f"driver={name}", rate, **options)

    def send(self, sink, frames):
        Path("ether").unlink(missing_ok=True)
        transmitter = mrimci.transmitter(mrimci.link_settings(*LINK))
        run(chain(mrimci.test_frame_source(200, frames), transmitter, sink))
        return transmitter.statistics_until(int(sink.statistics()["samples_sent"]))

    def assert_heard(self, name, rate, frames, **options):
        # So many buffers that a busy computer loses none.
        source = self.source(name, rate, gain=30, stream_args="buffers=500", **options)
        receiver = mrimci.receiver(mrimci.link_settings(*LINK))
        with self.running(chain(source, receiver)):
            until(lambda: receiver.statistics()["frames_ok"] == frames)

    def last_gain(self):
        return float(re.findall(r"_gain rx=(\S+)", self.log())[-1])

    def test_the_last_frame_leaves_at_any_rate(self):
        for sender, listener, rate, made, frames in [
            ("hackrf", "rtlsdr", RATE, 8e6, 3),
            ("hackrf", "hackrf", 10e6, 10e6, 40),
            ("bladerf", "bladerf", 600e3, 600e3, 3),
        ]:
            with self.subTest(sender=sender, listener=listener):
                sink = self.sink(sender, rate)
                self.assertEqual(self.send(sink, frames)["frames"], frames)
                self.assertEqual((sink.driver.rate, sink.failure()), (made, ""))
                del sink
                self.assert_heard(listener, rate, frames)

    def test_a_slow_hackrf_with_a_full_queue_repeats_no_sample(self):
        # A buffer lasts longer than the driver waits, and a ramp shows any repeat.
        ramp = (np.arange(4 * 131072) % 101 + 1.5) / 127
        sink = self.sink("hackrf", 1e6, device_rate=1e6, stream_args="buffers=2")
        source = blocks.vector_source_c(ramp)
        source.set_max_noutput_items(3000)
        run(chain(source, sink))
        np.testing.assert_array_equal(128 * sent_samples(), np.floor(127 * ramp))

    def test_frames_that_an_unplugged_hackrf_took_do_not_count(self):
        self.wire(",unplug_at=200000")
        sink = self.sink("hackrf")
        self.assertEqual(self.send(sink, 3)["frames"], 0)
        self.assertIn("stopped taking samples", sink.failure())

    def test_each_lone_burst_leaves_without_waiting_for_the_next(self):
        for name in "hackrf", "bladerf":
            Path("ether").write_bytes(b"")
            transmitter = mrimci.transmitter(mrimci.link_settings(*LINK))
            with self.running(chain(transmitter, self.sink(name, 8e6))):
                for count in 1, 2, 3:
                    post(transmitter, "pdus", pdu(bytes(100)))
                    until(lambda: self.frames_in(sent_samples()) == count)

    def frames_in(self, samples):
        found = mrimci._native.link_receiver(mrimci.link_settings(*LINK)).push(samples)
        return sum(frame["status"] == "ok" for frame in found)

    def test_no_sample_wraps_around(self):
        for name, rate in ("hackrf", RATE), ("hackrf", 8e6), ("bladerf", RATE):
            Path("ether").unlink(missing_ok=True)
            # The resampler overshoots at each step.
            steps = np.tile(np.repeat([1 + 1j, 0.5 + 0.5j, 1.5 + 1.5j], 100), 3)
            run(chain(blocks.vector_source_c(steps), self.sink(name, rate)))
            parts = sent_samples().view(np.float32)
            self.assertTrue(parts.max() > 0.9 and parts.min() > -0.3, (name, rate))

    def test_the_gain_reported_is_the_one_that_the_hardware_has(self):
        for name, gains, step in [
            ("hackrf", range(0, 117), 2),
            ("rtlsdr", range(0, 50), 4),
            ("bladerf", range(0, 61, 10), 1),
        ]:
            self.warnings.clear()
            source = self.source(name, gain=20)
            self.assertNotIn("gain", str(self.warnings))
            with self.running(chain(source, blocks.null_sink(8)), source):
                self.assertAlmostEqual(self.last_gain(), 20, delta=step / 2)
                for gain in gains:
                    source.set_gain(gain)
                    self.assertEqual(source.statistics()["gain"], self.last_gain())
                    self.assertAlmostEqual(self.last_gain(), gain, delta=step / 2)

    def test_the_automatic_gain_leaves_the_rf_amplifier_off(self):
        source = self.source("hackrf", gain="auto")
        with self.running(chain(source, blocks.null_sink(8)), source):
            source.set_gain(source.driver.auto_gain_range()[1])
        self.assertNotIn("amplifier=14", self.log())

    def test_an_lo_offset_moves_the_lo_and_not_the_band(self):
        self.send(self.sink("hackrf", lo_offset=1.2e6), 3)
        self.assertIn("hackrf_lo 916200000", self.log())
        power = np.abs(np.fft.fft(sent_samples())) ** 2
        centre = np.average(np.fft.fftfreq(len(power), 1 / 8e6), weights=power)
        self.assertAlmostEqual(centre, -1.2e6, delta=50e3)
        self.assertIn("hackrf_bandwidth 5000000", self.log())
        self.assert_heard("hackrf", RATE, 3, lo_offset=1.2e6)

    def test_what_a_device_cannot_do_is_refused_in_plain_words(self):
        for attempt, cause in [
            (lambda: self.sink("rtlsdr"), "it cannot send"),
            (lambda: self.source("rtlsdr", 10e6), "allowed: up to 3200000"),
            (lambda: self.source("rtlsdr", freq=2.45e9), "out of its range"),
            (lambda: self.source("rtlsdr", lo_offset=1e6), "up to 640000"),
        ]:
            self.assertRaisesRegex(ValueError, cause, attempt)

    def test_a_hackrf_under_any_name_does_not_receive_while_it_sends(self):
        sink = self.sink(f"hackrf,serial={7:032}")
        source = self.source("hackrf")
        graph = gr.top_block()
        graph.connect(mrimci.transmitter(), sink)
        graph.connect(source, blocks.null_sink(8))
        with self.running(graph, sink):
            until(lambda: sink.failure() or source.failure())
        self.assertIn("cannot receive while it sends", sink.failure() + source.failure())

    def test_a_retune_is_no_overflow_and_unknown_counters_are_not_0(self):
        self.wire(",noise=20")
        source = self.source("rtlsdr", 250e3)
        with self.running(chain(source, blocks.null_sink(8)), source):
            for freq in 915e6, 433e6, 433e6:
                source.set_freq(freq)
                enough = source.nitems_written(0) + 20_000
                until(lambda: source.nitems_written(0) > enough)
        self.assertEqual(source.statistics()["overflows"], 0)
        self.assertTrue(math.isnan(source.statistics()["samples_lost"]))
        self.assertTrue(math.isnan(self.sink("hackrf").statistics()["underruns"]))

    def test_an_overflow_after_a_retune_is_counted(self):
        source = self.source("rtlsdr", stream_args="buffers=2,bufflen=16384")
        slow = blocks.throttle(8, RATE / 100)
        with self.running(chain(source, slow, blocks.null_sink(8)), source):
            source.set_freq(433e6)
            until(lambda: source.statistics()["overflows"] > 0)


if __name__ == "__main__":
    main_with_radios()
