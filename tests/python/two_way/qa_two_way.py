# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link without a radio: `mrimci loopback --arq`, and the block."""

import threading
from pathlib import Path

import pmt
from gnuradio import blocks, channels, gr, mrimci
from gnuradio.mrimci._messages import MessageSink
from support import Case, main, payload_of, pdu


class Loopback(Case):
    def test_a_file_arrives_whole_where_one_way_loses_frames(self):
        content = self.random_file("in", 60_000)
        fixed = "in --snr 16 --ppm 30"
        self.assertFalse(self.cli_json(f"loopback {fixed}", status=1)["identical"])
        totals = self.cli_json(f"loopback {fixed} --arq -o out")
        self.assertEqual(Path("out").read_bytes(), content)
        self.assertEqual(totals["bytes"], 60_000)
        self.assertGreater(8 * 60_000 / totals["samples"], 1.8)
        self.assertEqual(self.cli_json(f"loopback {fixed} --arq"), totals)

    def test_a_fixed_rung_repeats_what_it_loses(self):
        self.random_file("in", 40_000)
        totals = self.cli_json("loopback in --arq --snr 13 --scheme mrim")
        self.assertTrue(totals["identical"])
        self.assertEqual(totals["scheme"], "mrim:n=4,k=2,M=4,W=2")
        self.assertGreater(totals["repeats"], 3)

    def test_a_ladder_of_mrim_alone_climbs_with_the_snr(self):
        self.random_file("in", 100_000)
        sizes = "M=2,W=1", "M=4,W=1", "M=4,W=2", "M=16,W=1", "M=16,W=2", "M=64,W=2"
        ladder = " ".join(f"--rung mrim:{size} tlc:rate=0.7" for size in sizes)
        rungs = [
            self.cli_json(f"loopback in --arq --snr {snr} {ladder}")["rung"]
            for snr in (3, 11, 28)
        ]
        self.assertTrue(rungs[0] < rungs[1] < rungs[2] == 5, rungs)

    def test_a_hopeless_link_ends_and_says_so(self):
        self.random_file("in", 1000)
        self.assert_refused(
            "loopback in --arq --snr -20 --scheme ofdm:M=64", "did not connect", status=1
        )

    def test_bad_usage_is_named(self):
        Path("empty").touch()
        for line, cause in [
            ("--rung ofdm none", "without --arq"),
            ("--arq --rung ofdm none --scheme mrim", "them, or --rung"),
            ("--arq --rung ofdm tlc:rate=0.5", "no index bits"),
            ("--arq --scheme ciod", "2 transmit ports"),
            ("--arq empty", "empty is empty"),
        ]:
            self.assert_refused(f"loopback {line}", cause)


class Block(Case):
    def collect(self, graph, station, port, count):
        """Returns a function that waits for `count` messages."""
        messages, enough = [], threading.Event()

        def take(message):
            messages.append(message)
            if len(messages) >= count:
                enough.set()

        sink = MessageSink(take)
        graph.msg_connect(station, port, sink, "in")

        def wait(keep_alive=sink):
            self.assertTrue(enough.wait(120))
            return messages

        return wait

    def start(self, graph):
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

    def feed(self, graph, station):
        """Returns a function that sends PDUs. A hierarchical block takes no post()."""
        relay = MessageSink(None)
        relay.message_port_register_out(pmt.intern("out"))
        graph.msg_connect(relay, "out", station, "send")
        return lambda message: relay.message_port_pub(pmt.intern("out"), message)

    def test_two_stations_in_one_flowgraph_carry_packets_both_ways(self):
        graph = gr.top_block()
        stations = [
            mrimci.two_way_station(
                a, 1 - a, 250e3, max_delay=600, timeout=600, continuous=True
            )
            for a in (0, 1)
        ]
        for one, other in stations, stations[::-1]:
            graph.connect(one, channels.channel_model(mrimci.noise_voltage(20)), other)
        packets = [self.rng.bytes(size) for size in self.rng.integers(1, 1500, 30)]
        senders = [self.feed(graph, station) for station in stations]
        arrivals = [self.collect(graph, station, "received", 30) for station in stations]
        self.start(graph)
        for send in senders:
            send(pmt.intern("no PDU"))
            for packet in packets:
                send(pdu(packet))
        for station, arrived in zip(stations, arrivals):
            self.assertEqual([bytes(payload_of(each)) for each in arrived()], packets)
            self.assertEqual(station.statistics()["dropped"], 1)

    def test_a_station_alone_sends_tagged_bursts_and_gives_its_packets_up(self):
        graph = gr.top_block()
        station, sent = mrimci.two_way_station(timeout=0.2), blocks.vector_sink_c()
        silence = blocks.null_source(gr.sizeof_gr_complex)
        graph.connect(silence, blocks.throttle(gr.sizeof_gr_complex, 1e4), station, sent)
        send = self.feed(graph, station)
        given_up = self.collect(graph, station, "given_up", 1)
        self.start(graph)
        send(pdu(b"anyone?"))
        self.assertEqual(bytes(payload_of(given_up()[0])), b"anyone?")
        graph.stop()
        graph.wait()
        first = {str(tag.key): tag for tag in reversed(sent.tags())}
        self.assertEqual(first["tx_sob"].offset, 0)
        self.assertEqual(
            first["tx_eob"].offset + 1, pmt.to_long(first["packet_len"].value)
        )

    def test_the_default_ladder_takes_the_grid_of_other_settings(self):
        ladder = mrimci.default_ladder(mrimci.link_settings(fft_len=256, training=4))
        self.assertEqual({(rung.fft_len, rung.training) for rung in ladder}, {(256, 4)})


if __name__ == "__main__":
    main()
