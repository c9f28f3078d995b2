# SPDX-License-Identifier: GPL-3.0-or-later
"""With keep_bad, a receiver's byte stream stays in step with the sender's."""

import numpy as np
import pmt
from gnuradio import blocks, fec, mrimci
from support import Case, chain, frames_of, gaussian, main, run, samples_source

LENGTH = 200


def stages(link, source):
    coded = link.code != "none"
    last = (mrimci.ldpc_two_layer_decoder if coded else mrimci.detector)(
        link, keep_bad=True
    )
    estimator = mrimci.channel_estimator(link)
    deallocator = mrimci.subcarrier_deallocator(link)
    graph = chain(source, mrimci.frame_synchronizer(link), estimator, deallocator, last)
    graph.connect((estimator, 1), (deallocator, 1), (last, 1))
    return graph, last


def whole_receiver(link, source):
    receiver = mrimci.receiver(link, keep_bad=True)
    return chain(source, receiver), receiver


class KeepBad(Case):
    receivers = [stages, whole_receiver]

    def bytes_and_statuses(self, make, link, frames):
        samples = np.concatenate([*frames, np.zeros(2000)])
        noise = 1e-3 * gaussian(self.rng, len(samples))
        graph, last = make(link, samples_source(samples + noise))
        sink = blocks.vector_sink_b()
        graph.connect(last, sink)
        run(graph)
        tags = [tag for tag in sink.tags() if str(tag.key) == "status"]
        return bytes(sink.data()), {tag.offset: pmt.to_python(tag.value) for tag in tags}

    def test_bad_payloads_leave_as_decoded_and_lost_ones_as_zeros(self):
        for code in "none", "tlc:rate=0.9":
            link = mrimci.link_settings(code=code)
            payloads = [self.rng.bytes(LENGTH) for _ in range(8)]
            frames = frames_of(link, payloads)
            for lost in 3, 4:
                frames[lost] = np.zeros_like(frames[lost])
            # Another frame's symbol gives wrong bits that no code mends.
            frames[6][-3 * 144 : -2 * 144] = frames[5][-3 * 144 : -2 * 144]
            for make in self.receivers:
                data, statuses = self.bytes_and_statuses(make, link, frames)
                got = [data[i : i + LENGTH] for i in range(0, len(data), LENGTH)]
                expected = payloads[:3] + [bytes(LENGTH)] * 2 + payloads[5:]
                self.assertEqual(got[:6] + got[7:], expected[:6] + expected[7:])
                right = sum(a == b for a, b in zip(got[6], payloads[6]))
                self.assertTrue(LENGTH / 2 < right < LENGTH, right)
                self.assertEqual(
                    [statuses[i * LENGTH] for i in range(8)],
                    ["ok"] * 3 + ["lost"] * 2 + ["ok", "bad_crc", "ok"],
                )

    def test_lost_first_frames_are_told_from_a_late_start(self):
        link = mrimci.link_settings()
        payloads = [self.rng.bytes(LENGTH) for _ in range(5)]
        frames = frames_of(link, payloads)
        silence = [np.zeros_like(frame) for frame in frames[:2]]
        for make in self.receivers:
            data, _ = self.bytes_and_statuses(make, link, silence + frames[2:])
            self.assertEqual(data, bytes(2 * LENGTH) + b"".join(payloads[2:]))
            data, _ = self.bytes_and_statuses(make, link, frames[2:])
            self.assertEqual(data, b"".join(payloads[2:]))

    def test_repeats_and_leaps_in_the_sequence_do_not_move_the_stream(self):
        link = mrimci.link_settings()
        transmitter = mrimci._native.link_transmitter(link)
        frames = [
            transmitter.write(bytes([number % 256]) * LENGTH, number)[0]
            for number in (0, 1, 1, 2, 10**7, 3)
        ]
        for make in self.receivers:
            data, _ = self.bytes_and_statuses(make, link, frames)
            self.assertEqual(data, bytes(np.repeat(np.arange(4, dtype=np.uint8), LENGTH)))

    def test_gnu_radios_ber_block_reads_the_links_ber(self):
        link = mrimci.link_settings()
        payloads = [self.rng.bytes(LENGTH) for _ in range(400)]
        samples = np.concatenate([*frames_of(link, payloads), np.zeros(2000)])
        samples += mrimci.noise_voltage(9, link) * gaussian(self.rng, len(samples))
        expected = mrimci.ber("mrim", 9, channel=f"link:L=0,bytes={LENGTH}", errors=5000)
        for make in self.receivers:
            graph, last = make(link, samples_source(samples))
            ber, sink = fec.ber_bf(), blocks.vector_sink_f()
            graph.connect(last, ber, sink)
            graph.connect(blocks.vector_source_b(list(b"".join(payloads))), (ber, 1))
            run(graph)
            self.assertGreater(last.statistics()["frames_bad"], 100)
            self.assertAlmostEqual(
                10 ** sink.data()[-1] / expected["points"][0]["ber"], 1, delta=0.2
            )


if __name__ == "__main__":
    main()
