# SPDX-License-Identifier: GPL-3.0-or-later
"""radio_sink and radio_source as members of a flowgraph, on the UHD test device."""

import re
import weakref
from pathlib import Path

import pmt
from flowgraph_support import until
from gnuradio import blocks, gr, mrimci
from gnuradio.mrimci._radio.device import troubles_in
from radio_support import LIVE, RECORDED, BlockCase, main_with_radios, needs_uhd
from support import chain, post, run


def frames(count):
    return mrimci.test_frame_source(100, count), mrimci.transmitter()


@needs_uhd
class Blocks(BlockCase):
    def sink(self, extra="", rate=250e3, **options):
        return self.open(mrimci.radio_sink, RECORDED + extra, rate, **options)

    def source(self, extra="", rate=250e3, device=RECORDED, **options):
        return self.open(mrimci.radio_source, device + extra, rate, **options)

    def test_a_flowgraph_alone_keeps_the_gain_control_and_the_reports(self):
        source = self.source(",loss=0,unplug_at=400000", device=LIVE, gain="auto")
        device, status = weakref.ref(source._device), blocks.message_debug()
        graph = chain(source, blocks.null_sink(8))
        graph.msg_connect(source, "status", status, "store")
        del source
        with self.running(graph):
            until(lambda: any("was lost" in str(each) for each in self.stored(status)))
        gains = re.findall(r"rx_gain (\S+)", Path("air/log").read_text())
        self.assertGreater(float(gains[-1]), float(gains[0]) + 10)
        reported = [pmt.to_python(each)["gain"] for each in self.stored(status)]
        self.assertGreater(len(reported), 5)
        self.assertEqual(reported[-1], float(gains[-1]))
        del graph
        until(lambda: device() is None)

    def stored(self, sink):
        return [sink.get_message(i) for i in range(sink.num_messages())]

    def test_commands_in_each_of_the_forms_of_gr_uhd(self):
        sink, source = self.sink(lo_offset=0), self.source(lo_offset=0)
        graph = chain(mrimci.transmitter(), sink)
        graph.connect(source, blocks.null_sink(8))
        with self.running(graph, source):
            for radio, side in (sink, "tx"), (source, "rx"):
                for message, line in [
                    (pmt.to_pmt({"freq": 1.1e9, "gain": 7}), "lo 1100000000"),
                    (pmt.cons(pmt.intern("freq"), pmt.from_double(1.2e9)), "lo 12000"),
                    (pmt.to_pmt(("gain", 9.0, 0)), "gain 9"),
                ]:
                    post(radio, "command", message)
                    until(lambda: f"{side}_{line}" in self.log())
                until(lambda: radio.statistics()["gain"] == 9)
        self.assertEqual(self.warnings, [])

    def test_a_bad_command_is_named_and_changes_nothing(self):
        source = self.source(gain=5)
        with self.running(chain(source, blocks.null_sink(8)), source):
            post(source, "command", pmt.to_pmt({"gain": 1, "direction": "TX"}))
            for count, (content, cause) in enumerate(
                [
                    ("louder", "neither a dictionary"),
                    ({"gain": "high"}, "gain='high' is no number"),
                    ({"gain": 1, "chan": 1}, "chan=1 is impossible"),
                    ({"freq": 1e3}, "out of its range"),
                    ({"rate": 1e6}, "rate had no effect"),
                ]
            ):
                post(source, "command", pmt.to_pmt(content))
                until(lambda: len(self.warnings) > count)
                self.assertIn(cause, self.warnings[count])
        self.assertEqual((source.statistics()["gain"], source.failure()), (5, ""))

    def test_both_blocks_of_a_lost_device_start_again_with_their_settings(self):
        sink = self.sink(",unplug_at=30000", 1e6, gain=11)
        source = self.source(",unplug_at=30000", 1e6, gain=12)
        graph = chain(*frames(0), sink)
        graph.connect(source, blocks.null_sink(8))
        for _ in range(2):
            Path("ether.log").write_text("")
            run(graph)
            self.assertIn("was lost", sink.failure())
            self.assertIn("was lost", source.failure())
            self.assertRegex(self.log(), r"send [1-9]")
        for line in "tx_gain 11", "rx_gain 12", "tx_centre 915000000":
            self.assertIn(line, self.log())

    def test_a_device_that_is_still_away_is_tried_at_each_start(self):
        source = self.source(",unplug_at=0", device="type=mrimci_loopback,air=hub/air")
        graph = chain(source, blocks.head(8, 1000), blocks.null_sink(8))
        run(graph)
        Path("hub").rename("away")
        Path("hub").touch()
        run(graph)
        self.assertIn("failed to start", source.failure())
        source.set_gain(3)
        self.assertIn("closed after a failure", self.warnings[-1])
        Path("hub").unlink()
        run(graph)
        self.assertIn("was lost", source.failure())

    def test_two_channels_start_on_time_and_on_their_frequency(self):
        for rate in 250e3, 1.92e6, 5e6, 10e6, 15.36e6, 20e6, 30.72e6:
            Path("ether.log").write_text("")
            sink = self.sink(",queue=1e7", rate, channels=[0, 1])
            graph = gr.top_block()
            for port in 0, 1:
                graph.connect(blocks.vector_source_c([0.1] * 1000), (sink, port))
            run(graph)
            counts = sink.statistics()
            self.assertEqual((counts["samples_sent"], counts["packets_late"]), (1000, 0))
            self.assertIn("tx_centre 915000000.0", self.log())
            self.assertIn("tx_outside 0.000000", self.log())
            del graph, sink
        with self.assertRaisesRegex(ValueError, "on two channels"):
            self.sink("", 40e6, channels=[0, 1])

    def test_a_sink_follows_a_clock_that_a_later_source_has_lowered(self):
        sink = self.sink("", 10e6)
        self.assertEqual(sink.driver.lo_offset, 10e6)
        self.source("", 10e6, channels=[0, 1])
        run(chain(*frames(1), sink))
        self.assertIn("tx_centre 915000000.0", self.log())

    def test_nothing_is_sent_if_making_the_stream_changes_the_tuning(self):
        sink = self.sink(",detune=1e6")
        run(chain(*frames(1), sink))
        self.assertIn("its stream is on 916000000 Hz", sink.failure())
        self.assertNotRegex(self.log(), r"send [1-9]")

    def test_the_sink_counts_what_it_clips(self):
        sink = self.sink()
        run(chain(blocks.vector_source_c([0.5, 1 - 1j, 1.01, -2j, 2 + 2j] * 10), sink))
        self.assertEqual(sink.statistics()["samples_clipped"], 30)
        self.assertEqual(troubles_in(sink.statistics()), {"samples_clipped": 30})
        self.assertEqual(troubles_in({**sink.statistics(), "samples_sent": 1e6}), {})

    def test_at_32_khz_the_source_has_the_buffer_that_is_asked_for(self):
        source, sink = self.source(rate=32e3, device=LIVE), blocks.vector_sink_c()
        source.set_max_output_buffer(1024)
        with self.running(chain(source, sink), source):
            until(lambda: len(sink.data()) > 0)
        self.assertEqual(source.max_output_buffer(0), 1024)


if __name__ == "__main__":
    main_with_radios()
