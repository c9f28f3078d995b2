# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER monitor and the channel estimate sink, against what numpy knows."""

import csv
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, mrimci
from flowgraph_support import until
from support import (
    Case,
    chain,
    frames_of,
    gaussian,
    listen,
    main,
    payload_of,
    pdu,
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

    def test_losses_a_wrap_and_other_settings(self):
        wrapping = np.delete(test_frames("mrim", 10, 2**32 - 5), [4, 5, 8], axis=0)
        stream = np.concatenate(
            [
                part.ravel()
                for part in (wrapping, test_frames("mrim", 3, 5), test_frames("im", 2, 8))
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
            logged = [row for row in csv.DictReader(file) if row["window_ber"] != "nan"]
        # If the junk is met after the last frame, one more row counts it.
        self.assertEqual(
            len({(row["frames"], row["frames_other"]) for row in logged}), 12
        )
        for figures in monitor.total(), logged[-1], pmt.to_python(published()[-1]):
            self.assertEqual({key: float(figures[key]) for key in expected}, expected)
        self.assertEqual(pmt.to_python(self.stats()[-1])["frames_lost"], 3)
        monitor.reset()
        self.assertEqual(monitor.total()["frames"], 0)

    def monitored(self, samples, link, *monitors):
        receiver = mrimci.receiver(link)
        graph = chain(samples_source(samples), receiver)
        for monitor in monitors:
            graph.msg_connect(receiver, "frames", monitor, "frames")
        run(graph)
        return monitors[0].total()

    def test_on_flat_fading_the_closed_form_lies_between_ber_and_ber_all(self):
        sent = mrimci.transmit(6000, "ofdm", payload_len=100)
        heard = mrimci.emulate(sent, "taps:L=1", 5)
        total = self.monitored(heard, "ofdm", mrimci.ber_monitor())
        exact = (1 - (1 + 2 / 10**0.5) ** -0.5) / 2
        self.assertTrue(total["ber_high"] < exact < total["ber_all"], total)
        self.assertEqual(total["bits_lost"], 800 * total["frames_lost"])
        self.assertEqual(total["frames_interrupted"], 0)

    def test_the_snr_is_a_mean_of_powers_and_a_lap_covers_what_is_new(self):
        sent = mrimci.transmit(40).reshape(2, -1)
        heard = [mrimci.emulate(half, "awgn", snr) for half, snr in zip(sent, (10, 30))]
        monitor = mrimci.ber_monitor()
        total = self.monitored(np.ravel(heard), "mrim", monitor)
        self.assertAlmostEqual(total["snr_db"], 10 * np.log10(505), delta=0.3)
        self.assertEqual([monitor.lap()["frames"] for _ in range(2)], [40, 0])

    def test_a_senders_pause_is_a_frame_error_but_adds_no_bits(self):
        sent = mrimci.transmit(10)
        paused = np.insert(sent, len(sent) * 45 // 100, np.zeros(333))
        total = self.monitored(
            mrimci.emulate(paused, "awgn", 40), "mrim", mrimci.ber_monitor()
        )
        self.assertEqual((total["frames_interrupted"], total["frame_errors"]), (1, 1))
        self.assertEqual((total["bits"], total["ber"], total["ber_all"]), (72000, 0, 0))

    def test_a_pause_that_the_code_makes_up_for_adds_no_raw_errors(self):
        link = mrimci.link_settings("mrim", "tlc:rate=0.5")
        sent = mrimci.transmit(4, link)
        paused = np.insert(sent, len(sent) // 2 - 900, np.zeros(333))
        heard = mrimci.emulate(paused, "awgn", 40)
        total = self.monitored(heard, link, mrimci.ber_monitor())
        self.assertEqual((total["frames"], total["fer"], total["ber_raw"]), (4, 0, 0))

    def test_two_monitors_share_a_log_with_time_scheme_code_and_gain(self):
        monitors = [mrimci.ber_monitor(interval=0.001, csv_path="log.csv") for _ in "ab"]
        monitors[0].set_gain(31)
        link = mrimci.link_settings("im", "olc:rate=0.5")
        self.monitored(mrimci.transmit(100, link, payload_len=200), link, *monitors)
        rows = list(csv.DictReader(Path("log.csv").read_text().splitlines(), strict=True))
        self.assertGreaterEqual(len(rows), 200)
        self.assertEqual({row["gain"] for row in rows}, {"31", "nan"})
        for row in rows:
            self.assertEqual(
                (row["scheme"], row["code"]), ("im:n=4;k=2;M=4", "olc:rate=0.5")
            )
            self.assertGreater(float(row["time"]), 1e9)
            self.assertFalse(None in row or None in row.values())

    def test_a_dead_link_shows_in_the_window_and_the_log(self):
        monitor = mrimci.ber_monitor(1e6, interval=5, csv_path="log.csv")
        stream = np.concatenate([test_frames("mrim", 20).ravel(), np.zeros(900_000)])
        run(self.measure(stream, "mrim", 30, monitor))
        row = np.atleast_1d(np.genfromtxt("log.csv", delimiter=",", names=True))[-1]
        logged = {key: row["window_" + key] for key in monitor.window()}
        for window in monitor.window(), logged:
            self.assertTrue(np.isnan([window["ber"], window["fer"]]).all())
            self.assertEqual((window["frames"], window["goodput"]), (0, 0))
            self.assertGreater(window["silent_seconds"], 0.5)
        self.assertEqual(monitor.total()["frames"], 20)

    def test_a_link_whose_samples_stop_is_dead_too(self):
        transmitter, receiver = mrimci.transmitter(gap=5000), mrimci.receiver()
        monitor = mrimci.ber_monitor()
        graph = chain(transmitter, receiver)
        graph.msg_connect(receiver, "frames", monitor, "frames")
        post(transmitter, "pdus", pdu(b"only one"))
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        until(lambda: monitor.total()["frames"] and not monitor.window()["frames"])
        self.assertEqual(monitor.window()["goodput"], 0)

    def test_other_payloads_get_a_fer_and_the_same_raw_ber(self):
        link = mrimci.link_settings(code="tlc:rate=0.5")
        payloads = [self.rng.bytes(200) for _ in range(100)]
        others = np.array(frames_of(link, payloads)) * 10 ** (-8 / 20)
        totals = []
        for frames, snr_db in (test_frames(link, 100), 5), (others, 5), (others, 0):
            monitor = mrimci.ber_monitor()
            run(self.measure(frames, link, snr_db, monitor))
            totals.append(monitor.total())
        test, other, weak = totals
        self.assertEqual((test["frames_not_test"], other["frames_not_test"]), (0, 100))
        self.assertTrue(np.isnan(other["ber"]) and np.isnan(weak["ber"]))
        self.assertEqual((other["fer"], other["goodput"]), (0, test["goodput"]))
        self.assertAlmostEqual(other["ber_raw"] / test["ber_raw"], 1, delta=0.06)
        good = pmt.to_python(self.stats()[-1])["frames_ok"]
        self.assertLess(good, 90)
        self.assertEqual(weak["frame_errors"], weak["frames"] - good)

    def test_totals_can_start_again_with_new_settings(self):
        stream = np.concatenate(
            [test_frames("mrim", 5).ravel(), test_frames("im", 3, 5).ravel()]
        )
        monitors = mrimci.ber_monitor(), mrimci.ber_monitor(by_settings=True)
        receiver = mrimci.receiver(["mrim", "im"])
        graph = chain(samples_source(stream), receiver)
        for monitor in monitors:
            graph.msg_connect(receiver, "frames", monitor, "frames")
        run(graph)
        self.assertEqual([monitor.total()["frames"] for monitor in monitors], [8, 3])

    def test_an_older_log_keeps_its_columns(self):
        Path("log.csv").write_text("ber,frames,window_fer\n0.25,7,1\n")
        monitor = mrimci.ber_monitor(csv_path="log.csv")
        run(self.measure(test_frames("mrim", 3), "mrim", 30, monitor))
        lines = Path("log.csv").read_text().splitlines()
        self.assertEqual(lines[:2], ["ber,frames,window_fer", "0.25,7,1"])
        self.assertEqual(lines[-1].split(",")[1], "3")
        self.assertEqual({line.count(",") for line in lines}, {2})

    def test_two_by_two_gives_each_path_and_an_error_rate(self):
        paths = np.array([[1, 0.3j], [-0.5, 0.8]])
        for link in mrimci.link_settings(streams=2), mrimci.link_settings("ciod"):
            transmitter = mrimci.transmitter(link)
            graph = chain(mrimci.test_frame_source(500, 10), transmitter)
            ports = [blocks.vector_sink_c() for _ in range(2)]
            for port, sink in enumerate(ports):
                graph.connect((transmitter, port), sink)
            run(graph)
            heard = paths @ [sink.data() for sink in ports]
            heard += gaussian(self.rng, *heard.shape) * mrimci.noise_voltage(30)

            graph, receiver = gr.top_block(), mrimci.receiver(link, antennas=2)
            for antenna, samples in enumerate(heard):
                graph.connect(blocks.vector_source_c(samples), (receiver, antenna))
            monitor, sink = mrimci.ber_monitor(), mrimci.channel_estimate_sink("h.npy")
            for each in monitor, sink:
                graph.msg_connect(receiver, "frames", each, "frames")
            run(graph)
            total = monitor.total()
            self.assertEqual((total["bits"], total["ber_raw"]), (40_000, 0))
            recorded = np.load("h.npy")["response"]
            self.assertEqual(recorded.shape, (10, 2, 2, 128))
            np.testing.assert_array_equal(recorded[-1], sink.response())
            gains = np.abs(sink.response()[..., 70])
            np.testing.assert_allclose(gains / gains[0, 0], np.abs(paths), atol=0.03)
        with self.assertRaisesRegex(ValueError, "a change of ports"):
            transmitter.set_settings("mrim")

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
