"""The BER monitor and the channel estimate sink, against what numpy knows."""

import csv
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, mrimci
from support import (
    Case,
    chain,
    gaussian,
    listen,
    main,
    payload_of,
    post,
    run,
    samples_source,
)


def test_frames(link, count, first=0, size=200):
    sink = blocks.vector_sink_c()
    run(
        chain(
            mrimci.test_frame_source(size, count, first),
            mrimci.transmitter(link, backoff_db=20),
            sink,
        )
    )
    return np.reshape(sink.data(), (count, -1))


class Measurement(Case):
    def measure(self, frames, link, snr_db, *sinks):
        x = np.ravel(frames)
        receiver = mrimci.receiver(link)
        graph = chain(
            samples_source(
                x + gaussian(self.rng, len(x)) * mrimci.noise_voltage(snr_db, link, 20)
            ),
            receiver,
        )
        for sink in sinks:
            graph.msg_connect(receiver, "frames", sink, "frames")
        self.reports = listen(graph, receiver, "frames")
        self.stats = listen(graph, receiver, "stats")
        return graph

    def test_the_ber_is_that_of_a_wire(self):
        wire = blocks.vector_sink_b()
        run(chain(mrimci.test_frame_source(200, 300), wire))
        monitor = mrimci.ber_monitor()
        run(self.measure(test_frames("mrim", 300), "mrim", 7, monitor))
        got = np.frombuffer(b"".join(map(payload_of, self.reports())), np.uint8)
        total = monitor.total()
        self.assertEqual(
            total["bit_errors"], np.unpackbits(got ^ np.uint8(wire.data())).sum()
        )
        self.assertTrue(
            0 < total["ber_low"] < total["ber"] < total["ber_high"] < 1.2 * total["ber"]
        )
        self.assertAlmostEqual(total["snr_db"], 7, delta=0.2)
        self.assertEqual(monitor.window()["frames"], 100)

        simulated = mrimci.ber("mrim", 7, channel="awgn", errors=100_000)["points"][0]
        for kind in "ber_mode", "ber_symbol":
            self.assertAlmostEqual(total[kind] / simulated[kind], 1, delta=0.1, msg=kind)
        self.assertLess(total["ber_pattern"], total["ber_symbol"] / 3)

    def test_coding_shows_before_and_after(self):
        link = mrimci.link_settings(code="tlc:rate=0.5")
        frames = test_frames(link, 50)
        monitor = mrimci.ber_monitor(1e6)
        run(self.measure(frames, link, 5, monitor))
        total = monitor.total()
        self.assertEqual((total["ber"], total["fer"]), (0, 0))
        self.assertTrue(0.03 < total["ber_raw"] < 0.08 and 0 < total["ber_high"] < 1e-3)
        self.assertAlmostEqual(
            total["goodput"] / (1600 * 1e6 / frames.shape[1]), 1, delta=1e-3
        )

    def test_losses_a_wrap_a_restart_and_other_settings(self):
        wrapping = np.delete(test_frames("mrim", 10, 2**32 - 5), [4, 5, 8], axis=0)
        stream = np.concatenate(
            [
                part.ravel()
                for part in (wrapping, test_frames("mrim", 3), test_frames("im", 2, 3))
            ]
        )
        monitor = mrimci.ber_monitor(interval=0, csv_path="log.csv")
        graph = self.measure(stream, "mrim", 30, monitor)
        published = listen(graph, monitor, "stats")
        post(
            monitor,
            "frames",
            pmt.intern("junk"),
            pmt.cons(pmt.make_dict(), pmt.init_u8vector(1, [0])),
        )
        run(graph)
        expected = {
            "frames": 13,
            "frames_lost": 3,
            "frames_other": 2,
            "bits": 16000,
            "bit_errors": 0,
            "dropped": 2,
        }
        with open("log.csv") as file:
            logged = list(csv.DictReader(file))
        self.assertEqual(len(logged), 12)
        for figures in monitor.total(), logged[-1], pmt.to_python(published()[-1]):
            self.assertEqual({key: float(figures[key]) for key in expected}, expected)
        self.assertEqual(pmt.to_python(self.stats()[-1])["frames_lost"], 3)
        monitor.reset()
        self.assertEqual(monitor.total()["frames"], 0)

    def test_the_channel_estimate_is_the_channel(self):
        taps = np.array([0.8, 0, 0, 0, 0, 0, 0.6j])
        x = np.convolve(test_frames("mrim", 5, size=2000).ravel(), taps)
        Path("channel.npy").write_bytes(b"an older and longer recording" * 1000)
        sink = mrimci.channel_estimate_sink("channel.npy")
        graph = self.measure(
            x * np.exp(2j * np.pi * 1.25 / 128 * np.arange(len(x))), "mrim", 25, sink
        )
        estimates = listen(graph, sink, "estimates")
        run(graph)

        used = sink.response() != 0
        true_gain = np.abs(np.fft.fftshift(np.fft.fft(taps, 128))) / 10
        np.testing.assert_allclose(
            np.abs(sink.response())[used], true_gain[used], atol=0.004
        )
        self.assertEqual(used.sum(), 104)
        profile = sink.delay_profile() * 100
        first = profile.argmax()
        np.testing.assert_allclose(profile[[first, first + 6]], [0.64, 0.36], rtol=0.1)
        np.testing.assert_allclose(
            [sink.snr_db(), sink.level_db(), sink.clock_ppm() / 10],
            [25, -20, 0],
            atol=0.5,
        )
        self.assertAlmostEqual(sink.carrier_offset(), 1.25, 3)

        recording = np.load("channel.npy")
        self.assertEqual(recording["sequence"].tolist(), [0, 1, 2, 3, 4])
        np.testing.assert_array_equal(recording["response"][-1], sink.response())
        np.testing.assert_array_equal(
            pmt.to_python(estimates()[0])["response"], recording["response"][0]
        )


if __name__ == "__main__":
    main()
