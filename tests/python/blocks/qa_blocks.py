# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole-link and stage blocks in flowgraphs, with GNU Radio's default buffers."""

import copy
import pickle

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, mrimci
from hypothesis import given
from hypothesis import strategies as st
from support import (
    Case,
    chain,
    frames_of,
    listen,
    main,
    packet_source,
    payload_of,
    pdu,
    post,
    quick_properties,
    receive,
    run,
    samples_source,
    tag,
)

LINKS = [
    mrimci.link_settings(),
    mrimci.link_settings("mrim:n=5,k=3,M=2,W=4", "olc:rate=0.7", 64),
    mrimci.link_settings("dm", "tlc:rate=0.6,alpha=20", 256, 20),
    *(
        mrimci.link_settings(name)
        for name in ("remo", "im", "ci-im", "rim-ci", "riqim", "iqim", "ofdm")
    ),
]


def transmit_stages(link):
    coder = [mrimci.ldpc_two_layer_encoder(link)] if link.code != "none" else []
    stages = (
        mrimci.im_mapper,
        mrimci.ci_interleaver,
        mrimci.subcarrier_allocator,
        mrimci.frame_modulator,
    )
    return coder + [stage(link) for stage in stages]


def receive_stages(link, source):
    last = (mrimci.detector if link.code == "none" else mrimci.ldpc_two_layer_decoder)(
        link
    )
    estimator, deallocator = mrimci.channel_estimator(
        link
    ), mrimci.subcarrier_deallocator(link)
    graph = chain(source, mrimci.frame_synchronizer(link), estimator, deallocator, last)
    graph.connect((estimator, 1), (deallocator, 1), (last, 1))
    return graph, last


def output_of(*parts):
    sink = blocks.vector_sink_c()
    run(chain(*parts, sink))
    return np.array(sink.data(), np.complex64), [
        (t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()
    ]


class WholeLink(Case):
    def test_ten_thousand_frames_back_to_back(self):
        receiver, sink = mrimci.receiver(), blocks.vector_sink_b()
        data = self.rng.bytes(96 * 10_000)
        channel = channels.channel_model(mrimci.noise_voltage(30), 0.002)
        run(
            chain(
                blocks.vector_source_b(list(data)),
                mrimci.transmitter(payload_len=96),
                channel,
                receiver,
                sink,
            )
        )
        self.assertEqual(receiver.statistics()["frames_ok"], 10_000)
        self.assertTrue(bytes(sink.data()) == data)

    def test_a_lone_frame_of_any_size_arrives_and_the_flowgraph_ends(self):
        for size, threads in (1, 1), (65535, 1), (65535, 3):
            payload = self.rng.bytes(size)
            transmitter, receiver = mrimci.transmitter(), mrimci.receiver(threads=threads)
            graph = chain(transmitter, channels.channel_model(1e-3), receiver)
            pdus = listen(graph, receiver, "pdus")
            post(transmitter, "pdus", pdu(payload), done=True)
            run(graph)
            self.assertEqual([payload_of(message) for message in pdus()], [payload])

    @quick_properties
    @given(
        st.lists(st.binary(min_size=1, max_size=400), min_size=1, max_size=5),
        st.integers(1, 5000),
        st.integers(1, 2),
    )
    def test_any_packets_return_in_any_chunks(self, payloads, chunk, threads):
        transmitter, receiver, sink = (
            mrimci.transmitter(),
            mrimci.receiver(threads=threads),
            blocks.vector_sink_b(),
        )
        transmitter.set_max_noutput_items(chunk)
        run(chain(packet_source(payloads), transmitter, receiver, sink))
        self.assertEqual(bytes(sink.data()), b"".join(payloads))
        self.assertEqual(
            [pmt.to_long(t.value) for t in sink.tags() if str(t.key) == "packet_len"],
            [len(p) for p in payloads],
        )

    def test_the_rest_of_an_untagged_stream_is_sent(self):
        data = self.rng.bytes(2500)
        samples, _ = output_of(blocks.vector_source_b(list(data)), mrimci.transmitter())
        self.assertEqual(receive(samples)[0], [data[:1000], data[1000:2000], data[2000:]])

    def test_bursts_are_tagged_for_a_usrp_and_end_in_zeros(self):
        transmitter = mrimci.transmitter(gap=100)
        timed = pmt.dict_add(
            pmt.make_dict(),
            pmt.intern("tx_time"),
            pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.25)),
        )
        post(
            transmitter,
            "pdus",
            pdu(b"a"),
            pmt.cons(timed, pmt.init_u8vector(1, [0])),
            done=True,
        )
        samples, tags = output_of(transmitter)
        size = len(samples) // 2
        expected = [
            (start + at, key, value)
            for start in (0, size)
            for at, key, value in [
                (0, "packet_len", size),
                (0, "tx_sob", True),
                (size - 1, "tx_eob", True),
            ]
        ]
        self.assertCountEqual(tags, expected + [(size, "tx_time", (7, 0.25))])
        self.assertFalse(samples[-148:].any())

    def test_continuous_mode_fills_pauses_with_zeros(self):
        transmitter = mrimci.transmitter(continuous=True)
        post(transmitter, "pdus", pdu(b"hello"))
        samples, tags = output_of(transmitter, blocks.head(gr.sizeof_gr_complex, 50_000))
        self.assertEqual(
            (len(samples), tags, receive(samples)[0]), (50_000, [], [b"hello"])
        )
        self.assertFalse(samples[2000:].any())
        finite, _ = output_of(
            packet_source([b"one", b"two"]), mrimci.transmitter(continuous=True)
        )
        self.assertEqual(receive(finite)[0], [b"one", b"two"])

    def test_back_off_sets_the_power_and_clipping_is_counted(self):
        for backoff_db in 12, 3:
            transmitter = mrimci.transmitter(backoff_db=backoff_db)
            samples, _ = output_of(mrimci.test_frame_source(frames=20), transmitter)
            parts = np.abs(samples.view(np.float32))
            self.assertLessEqual(parts.max(), 1)
            self.assertEqual(transmitter.statistics()["clipped"], np.sum(parts == 1))
            self.assertAlmostEqual(
                10 * np.log10(np.mean(np.abs(samples) ** 2)), -backoff_db, delta=0.5
            )
        self.assertGreater(transmitter.statistics()["clipped"], 1000)

    def test_a_receiver_follows_a_transmitter_that_is_switched_while_running(self):
        links = [
            mrimci.link_settings(),
            mrimci.link_settings("dm", "tlc:rate=0.5"),
            mrimci.link_settings("im", "tlc:rate=0.5"),
        ]
        transmitter, receiver, strict = (
            mrimci.transmitter(),
            mrimci.receiver(links),
            mrimci.receiver(),
        )
        steps = [
            lambda: transmitter.set_settings(links[1]),
            lambda: post(transmitter, "settings", pmt.intern("im")),
        ]
        heard = []

        class Operator(gr.basic_block):
            def __init__(self):
                super().__init__("operator", None, None)
                self.message_port_register_in(pmt.intern("in"))
                self.set_msg_handler(pmt.intern("in"), self.hear)

            def hear(self, message):
                heard.append(pmt.to_python(pmt.car(message))["scheme"].split(":")[0])
                if steps:
                    steps.pop(0)()
                # A frame may leave before the message is read, so keep sending.
                post(
                    transmitter,
                    "pdus",
                    *[pdu(b"next")] * (heard[-1] != "im"),
                    done=heard[-1] == "im",
                )

        operator = Operator()
        graph = chain(transmitter, receiver)
        graph.connect(transmitter, strict)
        graph.msg_connect(receiver, "pdus", operator, "in")
        post(transmitter, "pdus", pdu(b"first"))
        run(graph)
        self.assertEqual(list(dict.fromkeys(heard)), ["mrim", "dm", "im"])
        totals = strict.statistics()
        self.assertEqual(
            (totals["frames_ok"], totals["frames_other"], totals["frames_lost"]),
            (1, len(heard) - 1, 0),
        )

    def test_bad_input_is_counted_and_the_flowgraph_goes_on(self):
        transmitter = mrimci.transmitter()
        floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1.0]))
        bad = [
            pmt.intern("x"),
            pmt.PMT_NIL,
            floats,
            pdu(b""),
            pdu(bytes(65536)),
            pdu(b"x", tx_time="now"),
            pdu(b"x", sequence=-1),
            pdu(b"x", kind="odd"),
        ]
        post(
            transmitter,
            "settings",
            pmt.intern("mrim:M=3"),
            pmt.from_long(3),
            pmt.to_pmt({"shceme": "im"}),
        )
        post(transmitter, "pdus", *bad, pdu(b"good"), done=True)
        self.assertEqual(receive(output_of(transmitter)[0])[0], [b"good"])
        self.assertEqual(transmitter.statistics()["dropped"], len(bad) + 3)

    def test_a_wrong_length_tag_spoils_only_its_own_packet(self):
        tags = [
            tag(0, "packet_len", 9),
            tag(4, "packet_len", "four"),
            tag(8, "packet_len", 4),
        ]
        transmitter = mrimci.transmitter()
        samples, _ = output_of(
            blocks.vector_source_b(list(b"aaaabbbbgood"), False, 1, tags), transmitter
        )
        self.assertEqual(
            (receive(samples)[0], transmitter.statistics()["dropped"]), ([b"good"], 2)
        )

    def test_the_rest_of_a_packet_whose_start_was_lost_is_not_sent(self):
        tags = [tag(0, "packet_len", 3), tag(7, "packet_len", 3)]
        transmitter = mrimci.transmitter()
        samples, _ = output_of(
            blocks.vector_source_b(list(b"oneresttwo"), False, 1, tags), transmitter
        )
        self.assertEqual(
            (receive(samples)[0], transmitter.statistics()["dropped"]),
            ([b"one", b"two"], 1),
        )

    def test_scheme_objects_and_paths_serve_as_arguments(self):
        own = pickle.loads(
            pickle.dumps(mrimci.codebook([[1, 0], [0, 1], [-1, 0], [0, -1]], 1))
        )
        link = copy.deepcopy(mrimci.link_settings(own, "tlc:rate=0.5"))
        self.assertEqual(receive(frames_of(link, [b"mine"])[0], link)[0], [b"mine"])
        self.assertEqual(mrimci.transmitter(own).statistics()["frames"], 0)
        mrimci.ber_monitor(csv_path=self.folder / "log.csv")
        self.assertTrue((self.folder / "log.csv").exists())

    def test_constructors_and_setters_name_the_bad_value(self):
        coded = mrimci.link_settings(code="olc:rate=0.5")
        cases = {
            "payload_len=0": lambda: mrimci.transmitter(payload_len=0),
            "gap=-1": lambda: mrimci.frame_modulator(gap=-1),
            "backoff_db=nan": lambda: mrimci.transmitter(backoff_db=float("nan")),
            "threads=0": lambda: mrimci.receiver(threads=0),
            "iterations=0": lambda: mrimci.ldpc_two_layer_decoder(coded, 0),
            "max_offset=65": lambda: mrimci.frame_synchronizer(max_offset=65),
            "settings=0": lambda: mrimci.receiver([]),
            "settings=3": lambda: mrimci.ci_interleaver(3),
            "ldpc_two_layer_decoder": lambda: mrimci.detector(coded),
            "M=3": lambda: mrimci.transmitter().set_settings("mrim:M=3"),
            "fft_len=64": lambda: mrimci.receiver().set_settings(
                mrimci.link_settings(fft_len=64)
            ),
            "needs data_carriers": lambda: mrimci.link_settings(pilot_carriers=[7]),
            "QApplication": lambda: mrimci.dashboard(),
            "frames=-1": lambda: mrimci.test_frame_source(frames=-1),
            "window=0": lambda: mrimci.ber_monitor(window=0),
            "no/such": lambda: mrimci.channel_estimate_sink("no/such.npy"),
            "snr_db=inf": lambda: mrimci.mirror_channel().set_snr_db(float("inf")),
            "'mrim' is not a space-time": lambda: mrimci.space_time_encoder("mrim"),
            "scheme=4": lambda: mrimci.space_time_detector(4),
        }
        for cause, make in cases.items():
            self.assertRaisesRegex((ValueError, TypeError), cause, make)

    def test_an_argument_of_the_wrong_type_is_named(self):
        cases = {
            "payload_len='9' .* a whole number": lambda: mrimci.im_mapper("mrim", "9"),
            "gap=2.5 .* a whole number": lambda: mrimci.transmitter(gap=np.float32(2.5)),
            "frames=inf .* a whole": lambda: mrimci.test_frame_source(frames=np.inf),
            "threads=4294967297 .* 32 bits": lambda: mrimci.receiver(threads=2**32 + 1),
            "continuous='no' .* True or": lambda: mrimci.transmitter(continuous="no"),
            "detector=None .* a string": lambda: mrimci.detector(detector=None),
            "csv_path=3 .* path": lambda: mrimci.ber_monitor(csv_path=3),
            "snr_db=1j .* real": lambda: mrimci.mirror_channel().set_snr_db(1j),
            "snr_db='high' .* real": lambda: mrimci.noise_voltage("high"),
            "cp_len=1.5": lambda: mrimci.link_settings(cp_len=1.5),
            "data_carriers=7 .* a list": lambda: mrimci.link_settings(data_carriers=7),
            r"data_carriers\[1\]=2.5": lambda: mrimci.link_settings(
                data_carriers=[1, 2.5]
            ),
            "code belongs in mrimci.link_": lambda: mrimci.transmitter(code="none"),
            "gaps is unknown.* gap,": lambda: mrimci.transmitter(gaps=1),
            "3 arguments are too many": lambda: mrimci.ci_interleaver("mrim", True, 1),
            "settings is given twice": lambda: mrimci.detector("dm", settings="dm"),
            "snr_db is missing": lambda: mrimci.noise_voltage(),
            "name=2 .* a string": lambda: mrimci.set_simd_target(2),
        }
        for cause, make in cases.items():
            self.assertRaisesRegex((ValueError, TypeError), cause, make)

    def test_whole_numbers_may_be_floats(self):
        source = mrimci.test_frame_source(payload_len=1e2, frames=np.float64(3))
        sink = blocks.vector_sink_b()
        run(chain(source, sink))
        self.assertEqual(len(sink.data()), 300)
        carriers = np.r_[-24:0, 1:25]
        link = mrimci.link_settings(fft_len=64.0, data_carriers=carriers.astype(float))
        self.assertEqual((link.fft_len, link.data_carriers), (64, list(carriers)))


class Stages(Case):
    def test_the_transmit_stages_give_the_same_samples_and_tags(self):
        payloads = [self.rng.bytes(size) for size in (1, 700, 65535, 33)]
        for link in LINKS:
            sent = payloads if link is LINKS[0] else payloads[:2]
            whole = output_of(packet_source(sent), mrimci.transmitter(link))
            staged = output_of(packet_source(sent), *transmit_stages(link))
            np.testing.assert_array_equal(whole[0], staged[0], repr(link))
            self.assertCountEqual(whole[1], staged[1])

    def test_the_receive_stages_give_the_same_bits_even_when_wrong(self):
        for link in LINKS:
            sizes = [300] * 12 + [65535] * (link is LINKS[0])
            frames = frames_of(link, [self.rng.bytes(size) for size in sizes])
            noisy = np.concatenate(
                [
                    frame
                    + self.rng.normal(size=2 * len(frame)).view(complex)
                    * mrimci.noise_voltage(3 + 2 * i, link)
                    for i, frame in enumerate(frames)
                ]
            )
            receiver = mrimci.receiver(link)
            reports = []
            for graph, last in (
                chain(samples_source(noisy), receiver),
                receiver,
            ), receive_stages(link, samples_source(noisy)):
                messages = listen(graph, last, "frames")
                run(graph)
                reports.append(
                    [
                        (pmt.to_python(pmt.car(each))["status"], payload_of(each))
                        for each in messages()
                    ]
                )
            self.assertTrue(reports[0] == reports[1], link)
            self.assertEqual(
                {status for status, _ in reports[0]}, {"ok", "bad_crc"}, link
            )

    def test_the_mapper_gives_rotated_qam_and_the_interleaver_the_codewords(self):
        bits = blocks.vector_sink_b()
        run(chain(packet_source([b"abc"]), mrimci.ldpc_two_layer_encoder(), bits))
        mapped, _ = output_of(packet_source([b"abc"]), mrimci.im_mapper())
        np.testing.assert_allclose(np.abs(mapped[mapped != 0]), np.sqrt(2), 1e-6)
        interleaved, _ = output_of(
            packet_source([b"abc"]), mrimci.im_mapper(), mrimci.ci_interleaver()
        )
        np.testing.assert_array_equal(
            interleaved,
            mrimci.scheme().modulate(np.reshape(bits.data(), (-1, 12))).ravel(),
        )

    def test_a_stage_drops_frames_of_other_settings(self):
        samples, _ = output_of(
            packet_source([b"abc"]), mrimci.im_mapper("im"), mrimci.ci_interleaver("mrim")
        )
        self.assertEqual(len(samples), 0)


class SpaceTime(Case):
    def test_the_blocks_have_the_error_rate_of_the_simulator(self):
        for spec in "ciod-mbm1", "ciod-mbm2:nr=3", "mbm":
            scheme = mrimci.scheme(spec)
            bits = self.rng.integers(0, 2, 20_000 * scheme.bits_per_block)
            encoder, channel, detector = (
                mrimci.space_time_encoder(spec),
                mrimci.mirror_channel(scheme, 6),
                mrimci.space_time_detector(spec),
            )
            sink = blocks.vector_sink_b()
            graph = chain(
                blocks.vector_source_b(bits.tolist()), encoder, channel, detector, sink
            )
            graph.connect((channel, 1), (detector, 1))
            for port in range(1, scheme.antennas + 1):
                graph.connect((encoder, port), (channel, port))
            run(graph)
            expected = mrimci.ber(spec, 6, errors=50_000)["points"][0]["ber"]
            self.assertAlmostEqual(np.mean(sink.data() != bits) / expected, 1, delta=0.06)


if __name__ == "__main__":
    main()
