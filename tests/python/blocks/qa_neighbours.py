# SPDX-License-Identifier: GPL-3.0-or-later
"""How the blocks behave beside others: buffers, and a second run."""

import numpy as np
from flowgraph_support import until
from gnuradio import blocks, gr, mrimci
from support import Case, chain, main, run


class BufferProbe(gr.basic_block):
    """Copies, and notes the most input and the most room that it was offered."""

    def __init__(self):
        super().__init__("buffer_probe", [np.complex64], [np.complex64])
        self.most = np.zeros(2, int)

    def forecast(self, noutput_items, ninputs):
        return [1]

    def general_work(self, inputs, outputs):
        sizes = len(inputs[0]), len(outputs[0])
        self.most = np.maximum(self.most, sizes)
        count = min(sizes)
        outputs[0][:count] = inputs[0][:count]
        self.consume(0, count)
        return count


class Neighbours(Case):
    def test_at_32_khz_a_change_is_less_than_a_second_of_samples_behind(self):
        sender, throttle = mrimci.transmitter(), blocks.throttle(8, 32000)
        receiver, other = mrimci.receiver(), mrimci.ber_monitor()
        graph = chain(mrimci.test_frame_source(100), sender, throttle, receiver)
        graph.msg_connect(receiver, "frames", other, "frames")
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        until(lambda: receiver.statistics()["frames_ok"])
        sender.set_settings("im")
        made = sender.statistics()["samples"]
        heard = receiver.statistics()["samples"]
        self.assertLess(made - heard, 32000)
        until(lambda: receiver.statistics()["frames_other"])

    def test_the_users_buffer_sizes_hold(self):
        def buffers(sender_limit, receiver_limit):
            sender, receiver = mrimci.transmitter(), mrimci.receiver()
            probe = BufferProbe()
            if sender_limit:
                sender.set_max_output_buffer(sender_limit)
                receiver.set_max_output_buffer(receiver_limit)
            run(chain(mrimci.test_frame_source(20000, 3), sender, probe, receiver))
            self.assertEqual(receiver.statistics()["frames_ok"], 3)
            return probe.most

        # A block is offered at most half of a buffer at a time.
        self.assertGreaterEqual(min(buffers(0, 0)), 2**17)
        self.assertLessEqual(max(buffers(4096, 8192)), 8192)

    def test_a_second_run_starts_with_a_whole_frame(self):
        sender, head = mrimci.transmitter(), blocks.head(8, 30000)
        graph = chain(mrimci.test_frame_source(777), sender, head, blocks.null_sink(8))
        for _ in range(3):
            head.reset()
            run(graph)
        self.assertEqual(sender.statistics()["dropped"], 0)


if __name__ == "__main__":
    main()
