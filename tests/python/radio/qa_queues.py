# SPDX-License-Identifier: GPL-3.0-or-later
"""The queues before the transmitter and behind the receiver, counted in items."""

import threading
import time

import numpy as np
from flowgraph_support import until
from gnuradio import blocks, gr, mrimci
from gnuradio.mrimci._messages import MessageSink
from support import Case, chain, main, pdu, post, receive, run


class Valve(gr.sync_block):
    """A radio that takes only as many samples as it is allowed."""

    def __init__(self):
        super().__init__("valve", [np.complex64], None)
        self.allowed, self.taken = 0, []

    def work(self, inputs, _):
        count = int(min(len(inputs[0]), self.allowed - self.nitems_read(0)))
        self.taken.append(inputs[0][:count].copy())
        threading.Event().wait(0 if count else 0.002)
        return count


class Queues(Case):
    def start(self, *parts):
        # A Python block must outlive its flowgraph.
        graph, self.parts = chain(*parts), parts
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

    def test_a_pdu_waits_behind_few_zeros(self):
        transmitter, valve = mrimci.transmitter(continuous=True), Valve()
        valve.allowed = 300_000
        self.start(transmitter, valve)
        until(lambda: transmitter.nitems_written(0) > 301_000 and len(valve.taken) > 200)
        post(transmitter, "pdus", pdu(b"urgent"))
        until(lambda: transmitter.statistics()["frames"])
        valve.allowed += 10_000
        until(lambda: valve.nitems_read(0) == 310_000)
        waited = np.flatnonzero(np.concatenate(valve.taken))[0] - 300_000
        self.assertLessEqual(waited, 2048)

    def test_the_backlog_is_the_wait_of_the_oldest_pdu(self):
        transmitter, valve = mrimci.transmitter(), Valve()
        self.start(transmitter, valve)
        began = time.monotonic()
        post(transmitter, "pdus", *[pdu(bytes(1000))] * 100)
        until(lambda: transmitter.statistics()["backlog_seconds"] > 0.1)
        self.assertLess(transmitter.backlog(), time.monotonic() - began)
        valve.allowed = 1e9
        until(lambda: transmitter.backlog() == 0)
        counts = transmitter.statistics()
        self.assertEqual((counts["frames"], counts["dropped"]), (100, 0))

    def test_waiting_pdus_are_all_sent_after_their_sender_is_done(self):
        transmitter, valve = mrimci.transmitter(), Valve()
        post(transmitter, "pdus", *[pdu(bytes(1000))] * 100)
        self.start(transmitter, valve)
        until(lambda: transmitter.nitems_written(0) > 0)
        # Each message wakes the block while it waits for room.
        for _ in range(3):
            post(transmitter, "pdus", done=True)
            calls = len(valve.taken)
            until(lambda: len(valve.taken) > calls + 10)
        valve.allowed = 1e9
        until(lambda: transmitter.statistics()["frames"] == 100)

    def test_pdus_past_the_limit_are_dropped_and_counted(self):
        transmitter, valve = mrimci.transmitter(max_backlog=0.2), Valve()
        self.start(transmitter, valve)
        post(transmitter, "pdus", *[pdu(bytes(1000))] * 10)
        until(lambda: transmitter.backlog() > 0.4 or transmitter.statistics()["dropped"])
        valve.allowed = 1e9
        until(lambda: transmitter.backlog() == 0)
        counts = transmitter.statistics()
        self.assertLessEqual(counts["frames"], 1)
        self.assertEqual(counts["frames"] + counts["dropped"], 10)

    def test_a_time_is_not_ignored_silently_in_continuous_mode(self):
        transmitter, valve = mrimci.transmitter(continuous=True), Valve()
        self.start(transmitter, valve)
        post(transmitter, "pdus", pdu(b"x", tx_time=(3, 0.5)))
        until(lambda: transmitter.statistics()["frames"])
        self.assertEqual(transmitter.statistics()["times_ignored"], 1)

    def test_lead_in_zeros_lie_inside_each_burst(self):
        transmitter, sink = mrimci.transmitter(lead_in=300), blocks.vector_sink_c()
        post(transmitter, "pdus", pdu(b"a"), pdu(b"b"), done=True)
        run(chain(transmitter, sink))
        bursts = np.reshape(sink.data(), (2, -1))
        self.assertTrue(not bursts[:, :300].any() and bursts[:, 300:310].all())
        starts = [tag.offset for tag in sink.tags() if str(tag.key) == "tx_sob"]
        self.assertEqual(starts, [0, bursts.shape[1]])
        self.assertEqual(receive(sink.data())[0], [b"a", b"b"])

    def test_a_slow_listener_holds_the_receiver_back_and_loses_nothing(self):
        receiver, ahead = mrimci.receiver(), []

        def slow(_):
            ahead.append(receiver.statistics()["frames_ok"] - len(ahead))
            threading.Event().wait(0.5 if len(ahead) == 1 else 0)

        listener = MessageSink(slow)
        graph = chain(mrimci.test_frame_source(200, 3000), mrimci.transmitter(), receiver)
        graph.msg_connect(receiver, "frames", listener, "in")
        run(graph)
        listener.drain()
        self.assertEqual(len(ahead), 3000)
        # The limit, and the frames of one full buffer.
        self.assertLess(max(ahead), 256 + 130)


if __name__ == "__main__":
    main()
