# SPDX-License-Identifier: GPL-3.0-or-later
"""The link in numpy, and a user's detector on each path that takes one."""

import pickle
import sys
import tracemalloc

import numpy as np
from gnuradio import blocks, gr, mrimci
from gnuradio.mrimci._link import save_dataset
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat
from support import (
    Case,
    chain,
    main,
    packet_source,
    quick_properties,
    run,
    samples_source,
)

SCHEME = mrimci.scheme("im")
TABLE = SCHEME.codewords().astype(complex)
LABELS = np.arange(len(TABLE))[:, None] >> np.arange(6)[::-1] & 1
COUNTS = "frames", "frame_errors", "bit_errors", "pattern_bit_errors", "symbol_bit_errors"


def distances(y, h):
    return abs(h) ** 2 @ abs(TABLE.T) ** 2 - 2 * (y.conj() * h @ TABLE.T).real


def ml(y, h, noise_var):
    return LABELS[distances(y, h).argmin(1)]


def max_log(y, h, noise_var):
    metric = distances(y, h) / noise_var
    return np.transpose(
        [metric[:, bit == 1].min(1) - metric[:, bit == 0].min(1) for bit in LABELS.T]
    )


def with_feedback(y, h, noise_var, index):
    return SCHEME.llr(y, h, noise_var, index=index)


def on_the_air(link, snr_db, frames=20):
    sent = mrimci.transmit(frames, link, payload_len=200)
    return mrimci.emulate(sent, "taps:L=10", snr_db, link)


class PythonDetector(gr.basic_block):
    """As a user writes it in an Embedded Python block."""

    def __init__(self):
        super().__init__("mine", [np.complex64] * 2, [np.uint8])
        self.set_relative_rate(6, 4)
        self.set_output_multiple(6)

    def forecast(self, count, inputs):
        return [count // 6 * 4] * inputs

    def general_work(self, inputs, outputs):
        count = min(len(outputs[0]) // 6, *(len(each) // 4 for each in inputs))
        y, h = (each[: 4 * count].reshape(-1, 4) for each in inputs)
        outputs[0][: 6 * count] = ml(y, h, None).ravel()
        self.consume_each(4 * count)
        return 6 * count


class Numpy(Case):
    @quick_properties
    @given(
        st.lists(st.binary(min_size=1, max_size=300), max_size=4),
        st.sampled_from(
            [("mrim", "tlc:rate=0.5"), ("ofdm:M=16", "none"), ("ciod", "none")]
        ),
    )
    def test_payloads_come_back_with_the_bits_that_were_sent(self, payloads, names):
        link = mrimci.link_settings(*names)
        heard = mrimci.emulate(mrimci.transmit(payloads, link), "taps:L=3,nr=2", 40, link)
        frames = list(mrimci.receive(heard, link))
        self.assertEqual([frame.payload for frame in frames], payloads)
        for frame in frames:
            np.testing.assert_array_equal(frame.bits, frame.sent_bits)

    def test_wrong_types_are_named_and_a_frame_can_go_to_another_process(self):
        with self.assertRaisesRegex(ValueError, "oversample=2.5 is impossible"):
            mrimci.transmit(1, oversample=2.5)
        with self.assertRaisesRegex(TypeError, "iterations='x' is impossible"):
            mrimci.receive(mrimci.transmit(1), iterations="x")
        [frame] = mrimci.receive(mrimci.transmit(1))
        np.testing.assert_array_equal(
            pickle.loads(pickle.dumps(frame)).known, frame.known
        )

    def test_it_sends_the_samples_of_the_block(self):
        options = {"gap": 9, "shaping": True, "papr": 6, "oversample": 2}
        for source, payloads in [
            (packet_source([b"one", b"three"]), [b"one", b"three"]),
            (mrimci.test_frame_source(1000, 2), 2),
        ]:
            sink = blocks.vector_sink_c()
            run(chain(source, mrimci.transmitter(**options), sink))
            np.testing.assert_array_equal(
                sink.data(), mrimci.transmit(payloads, **options)
            )

    def test_y_is_h_times_the_sent_bits_plus_the_stated_noise(self):
        link = mrimci.link_settings("im", "olc:rate=0.9")
        frames = list(mrimci.receive(on_the_air(link, 6), link))
        self.assertGreater(sum(frame.status == "bad_crc" for frame in frames), 10)
        noise = [
            np.mean(abs(frame.y - frame.h * SCHEME.modulate(frame.sent_bits)) ** 2)
            / frame.noise_var
            for frame in frames
        ]
        self.assertAlmostEqual(np.mean(noise), 1, delta=0.15)
        other = mrimci.transmit([self.rng.bytes(200)], link)
        [frame] = mrimci.receive(mrimci.emulate(other, "awgn", 1, link), link)
        self.assertEqual((frame.status, frame.sent_bits), ("bad_crc", None))
        [frame] = mrimci.receive(other, "mrim")
        self.assertEqual((frame.status, frame.y), ("other_settings", None))
        self.assertTrue(np.isnan(frame.snr_db))

    def test_a_least_squares_estimate_from_the_grid_finds_the_same_bits(self):
        for name in "im", "mrim", "remo":
            for frame in mrimci.receive(on_the_air(name, 50, 2), name):
                pilots = frame.pilot_carriers + 64
                whole = np.setdiff1d(np.arange(len(frame.grid)), frame.payload_symbols)
                fit = (frame.grid * frame.known.conj())[whole].sum(0)
                channel = fit / (abs(frame.known[whole]) ** 2).sum(0).clip(1e-9)
                error = (frame.grid - channel * frame.known)[:, pilots]
                self.assertLess(np.mean(abs(error) ** 2), 1e-3)
                y, h = frame.subblocks(channel)
                np.testing.assert_allclose(abs(h), abs(frame.h), atol=0.05)
                found = mrimci.scheme(name).detect(y, h)
                np.testing.assert_array_equal(found, frame.sent_bits)

    def test_the_known_values_of_four_ports_explain_the_grid(self):
        link = mrimci.link_settings("ciod-sm:nt=4")
        gains = np.array([1, 0.5j, -0.7, 0.3])
        [frame] = mrimci.receive(gains @ mrimci.transmit(1, link, payload_len=99), link)
        rows = np.setdiff1d(np.arange(len(frame.grid)), frame.payload_symbols)
        sent, found = np.tensordot(gains, frame.known, 1)[rows], frame.grid[rows]
        scale = np.linalg.norm(found) / np.linalg.norm(sent)
        np.testing.assert_allclose(abs(found), scale * abs(sent), atol=0.02)

    def test_a_long_capture_takes_little_memory_and_becomes_a_dataset(self):
        heard = mrimci.emulate(mrimci.transmit(300, "im"), "awgn", 9)
        heard.tofile("long.cf32")
        tracemalloc.start()
        count = sum(1 for _ in mrimci.receive(self.folder / "long.cf32", "im"))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        self.assertEqual(count, 300)
        self.assertLess(peak, heard.nbytes / 2)
        frames = list(mrimci.receive(heard[:40000], "im"))[:4]
        for name, load in ("set.npz", np.load), ("set.mat", loadmat):
            self.assertEqual(save_dataset(frames, name), 4)
            for key in "y", "h", "sent_bits":
                expected = np.concatenate([getattr(frame, key) for frame in frames])
                np.testing.assert_array_equal(load(name)[key], expected)


class OwnDetector(Case):
    def counted(self, samples, *stages):
        """The first stage takes the samples, and the last one decodes."""
        graph, monitor = chain(samples_source(samples), *stages), mrimci.ber_monitor()
        for first, second in zip(stages, stages[1:]):
            if second.input_signature().min_streams() == 2:
                graph.connect((first, 1), (second, 1))
        graph.msg_connect(stages[-1], "frames", monitor, "frames")
        run(graph)
        return [monitor.total()[name] for name in COUNTS]

    def behind_stages(self, samples, link, *last):
        first = mrimci.frame_synchronizer, mrimci.channel_estimator
        stages = [make(link) for make in (*first, mrimci.subcarrier_deallocator)]
        return self.counted(samples, *stages, *last)

    def test_ml_in_numpy_counts_as_the_built_in_one_in_the_simulator(self):
        for channel in "iid", "link:bytes=100":
            own, built_in = (
                mrimci.ber("im", 8, channel=channel, detector=each, errors=500)["points"][
                    0
                ]
                for each in (ml, "ml")
            )
            self.assertGreater(own["bit_errors"], 0)
            self.assertEqual([own[n] for n in COUNTS], [built_in[n] for n in COUNTS])

    def test_ml_in_numpy_decides_as_the_built_in_one_on_frames_and_live(self):
        heard = on_the_air("im", 10)
        own, built_in = (
            list(mrimci.receive(heard, "im", detector=d)) for d in (ml, "ml")
        )
        self.assertEqual([f.payload for f in own], [f.payload for f in built_in])
        errors = sum(np.sum(frame.bits != frame.sent_bits) for frame in own)
        expected = self.counted(heard, mrimci.receiver("im"))
        self.assertEqual(expected[3] + expected[4], errors)
        self.assertGreater(errors, 100)
        self.assertEqual(self.counted(heard, mrimci.receiver("im", ml)), expected)
        self.assertEqual(
            self.behind_stages(heard, "im", mrimci.detector("im", ml)), expected
        )
        block = PythonDetector(), mrimci.payload_decoder("im", llrs=False)
        self.assertEqual(self.behind_stages(heard, "im", *block), expected)

    def test_llrs_go_on_into_one_and_two_layers(self):
        for code in "olc:rate=0.6", "tlc:rate=0.6":
            link = mrimci.link_settings("im", code)
            heard = on_the_air(link, 4.5, 60)
            built_in, hard, soft, fed_back = (
                sum(f.status == "ok" for f in mrimci.receive(heard, link, detector=each))
                for each in ("ml", ml, max_log, with_feedback)
            )
            self.assertTrue(hard + 10 < soft <= fed_back < 60, (hard, soft, fed_back))
            self.assertAlmostEqual(fed_back, built_in, delta=3)
            self.assertEqual(fed_back > soft, code.startswith("tlc"))
            decoder = mrimci.ldpc_two_layer_decoder(link, detector=max_log)
            frames, failed, *_ = self.behind_stages(heard, link, decoder)
            self.assertEqual(frames - failed, soft)
            block = mrimci.detector("im", framed=False, llrs=True, noise_var=3)
            frames, failed, *_ = self.behind_stages(
                heard, link, block, mrimci.payload_decoder(link)
            )
            self.assertAlmostEqual(frames - failed, soft, delta=3)

    def test_a_faulty_function_ends_the_run_with_one_message(self):
        heard = on_the_air("im", 20, 1)
        for detector, cause in [
            (lambda y, h, noise_var: 1 / 0, "raised ZeroDivisionError at .*detector.py:"),
            (lambda y, h: 0, "takes 2 positional arguments"),
            (
                lambda *args: ml(*args).ravel(),
                r"shape \(\d+,\); allowed: shape \(\d+, 6",
            ),
            (lambda *args: 2 * ml(*args), "the integer 2"),
            (lambda *args: 1.0 * ml(*args), "floats that are all 0 or 1"),
            (lambda *args: np.nan * ml(*args), "NaN"),
        ]:
            with self.assertRaisesRegex(Exception, cause):
                list(mrimci.receive(heard, "im", detector=detector))
        with self.assertRaisesRegex(Exception, "returned shape"):
            mrimci.ber("im", 8, detector=lambda y, h, noise_var: y)
        endless = (
            "from gnuradio import gr, mrimci\n"
            "graph, last = gr.top_block(), mrimci.receiver('im', lambda *args: 1 / 0)\n"
            "graph.connect(mrimci.test_frame_source(), mrimci.transmitter('im'),"
            " mrimci.channel_emulator(), last)\n"
            "graph.msg_connect(last, 'frames', mrimci.ber_monitor(), 'frames')\n"
            "graph.run()"
        )
        done = self.command(sys.executable, "-c", endless, timeout=120)
        [message] = (done.stdout + done.stderr).splitlines()
        self.assertIn("ZeroDivisionError", message)


if __name__ == "__main__":
    main()
