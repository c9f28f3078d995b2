# SPDX-License-Identifier: GPL-3.0-or-later
"""Live streams: the erasure code's timing, its blocks, and pipes and UDP at both ends."""

import json
import random
import signal
import socket
import struct
import subprocess
from pathlib import Path

import numpy as np
from command_support import CommandCase
from gnuradio import gr, mrimci
from gnuradio.mrimci import _native
from hypothesis import given
from hypothesis import strategies as st
from support import (
    MRIMCI,
    ROOT,
    listen,
    main,
    payload_of,
    pdu,
    post,
    quick_properties,
    run,
)

LINK, RATE = mrimci.link_settings(), 1.92e6


def samples_for(size):
    return _native.describe_link(LINK, size)["frame_samples"]


def on_air(packets, pause, redundancy, stream=1):
    """Each frame with the time at which it ends, and each packet's time at the source."""
    encoder = _native.stream_encoder(LINK, RATE, 0, redundancy, 0.14, 1000, stream)
    frames, free_at = [], 0

    def send(payloads, now):
        nonlocal free_at
        for payload in payloads:
            free_at = max(free_at, now) + samples_for(len(payload)) / RATE
            frames.append((free_at, payload))

    for index, packet in enumerate(packets):
        if (due := encoder.due()) < index * pause:
            send(encoder.poll(due), due)
        send(encoder.add(packet, index * pause, False), index * pause)
    send(encoder.finish(len(packets) * pause), len(packets) * pause)
    return frames


def decoded(frames):
    decoder, packets = _native.stream_decoder(), []
    for now, payload in frames:
        packets += [(now, each) for each in decoder.add(payload, now)]
    packets += [(np.inf, each) for each in decoder.flush()]
    return packets, decoder.statistics()


class Code(CommandCase):
    def test_the_frames_are_those_of_the_format_page(self):
        frames = [each for _, each in on_air([b"abc"], 0.001, 0.1, stream=0x01020304)]
        self.assertEqual(
            frames[:2],
            [
                struct.pack("<IIBBHHB3s", 0x01020304, 0, 0, 0, 140, 3, 3, b"abc"),
                struct.pack("<IIBBHHB", 0x01020304, 0, 1, 0, 140, 0, 4),
            ],
        )
        self.assertEqual(frames[2][4:12], struct.pack("<IBBH", 0, 0, 2, 140))

    def test_a_loss_is_repaired_within_the_delay_at_any_load(self):
        chance = random.Random(1)
        packets = [chance.randbytes(1000) for _ in range(400)]
        for pause in 0.0085, 0.02, 0.1, 1:
            frames = on_air(packets, pause, 0.5)
            got, counts = decoded(
                [x for i, x in enumerate(frames) if i % 17 not in (0, 5)]
            )
            self.assertTrue([packet for _, packet in got] == packets, pause)
            self.assertGreater(counts["parts_rebuilt"], 10)
            sent_at = [when for when, payload in frames if payload[9] == 0]
            delays = [when - sent for (when, _), sent in zip(got, sent_at)]
            self.assertLess(max(delays), 0.14, pause)

    @quick_properties
    @given(st.integers(0, 2**32), st.sampled_from([0, 0.25, 1]))
    def test_packets_come_in_order_once_and_whole(self, seed, redundancy):
        chance = random.Random(seed)
        sizes = 0, 10, 1000, 1316, 3000
        packets = [bytes([i]) + chance.randbytes(chance.choice(sizes)) for i in range(60)]
        own, loss = on_air(packets, 0.02, redundancy), chance.choice([0, 0.05, 0.4])
        foreign = on_air([b"\xff" * 20] * 10, 0.1, redundancy, stream=2)[:-1]
        frames = [
            (when + chance.random() * 0.03 * bool(loss), payload)
            for when, payload in own
            for _ in range(chance.choice([1, 1, 2]))
            if chance.random() >= loss
        ]
        begin, end = min(frames)[0], max(frames)[0]
        frames += [each for each in foreign if begin < each[0] < end - 0.2]
        got, counts = decoded(sorted(frames))
        numbers = [packet[0] for _, packet in got]
        self.assertEqual([packet for _, packet in got], [packets[i] for i in numbers])
        self.assertEqual(numbers, sorted(set(numbers)))
        inner = range(numbers[0], numbers[-1] + 1)
        self.assertTrue(len(numbers) == len(inner) or counts["parts_lost"])
        self.assertTrue(loss or len(numbers) == 60)

    def test_the_blocks_rebuild_pdus(self):
        def through(block, messages):
            graph = gr.top_block()
            heard = listen(graph, block, "pdus")
            post(block, "pdus", *messages, done=True)
            run(graph)
            return heard()

        packets = [self.rng.bytes(size) for size in (1, 700, 2500, 40) * 3]
        encoder = mrimci.erasure_encoder(redundancy=0.5, max_delay=60)
        frames = through(encoder, [*map(pdu, packets), pdu(bytes(65536))])
        self.assertEqual(encoder.statistics()["dropped"], 1)
        decoder = mrimci.erasure_decoder()
        got = through(decoder, [pdu(b"x", kind="packet"), *frames[2:4], *frames[6:]])
        self.assertEqual([payload_of(each) for each in got], packets)
        counts = decoder.statistics()
        self.assertEqual((counts["parts_rebuilt"], counts["frames_foreign"]), (4, 1))
        self.assertRaisesRegex(
            ValueError, "redundancy", mrimci.erasure_encoder, LINK, RATE, 11
        )


class Commands(CommandCase):
    def start(self, line):
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            [MRIMCI, *line.split()], stdin=pipe, stdout=pipe, stderr=pipe
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def give(self, process, data):
        process.stdin.write(data)
        process.stdin.flush()

    def test_each_message_passes_both_ends_before_the_next_is_written(self):
        tx, rx = self.start("tx - --live -o -"), self.start("rx - -o - --threads 2")
        for message, is_lost in (b"a", 1), (b"bc", 0), (b"lost", 1), (b"x" * 1000, 0):
            self.give(tx, message)
            frame = tx.stdout.read(8 * samples_for(15 + len(message)))
            if not is_lost:
                self.give(rx, frame)
                self.assertEqual(rx.stdout.read(len(message)), message)
        self.assertIn(b"1 parts of the stream were lost", rx.communicate()[1])
        self.assertEqual(rx.returncode, 1)

    def test_a_hole_that_parity_never_fills_is_given_up_in_silence(self):
        frames = on_air([b"one", b"two", b"three"], 0.001, 0.5)
        transmitter, rx = _native.link_transmitter(LINK), self.start("rx - -o -")
        for index in 0, 2:
            self.give(rx, transmitter.write(frames[index][1], index, "stream")[0].data)
        self.assertEqual(rx.stdout.read(8), b"onethree")

    def test_a_pipe_that_stalls_behind_a_hole_names_the_remedy(self):
        self.random_file("data", 6000)
        self.totals("tx data -o air.cf32")
        air = np.fromfile("air.cf32", np.complex64).reshape(6, -1)
        rx = self.start("rx - -o -")
        self.give(rx, air[[0, 2, 3, 4]].data)
        self.assertRegex(rx.stderr.readline(), b"lost part 1.*--live")

    def test_datagrams_stay_whole(self):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
            own.bind(("127.0.0.1", 0))
            address = own.getsockname()
            self.assert_refused(f"tx udp://:{address[1]} -o a", "already in use")
        tx = self.start(f"tx udp://@:{address[1]} -o - --redundancy 0.5 --json")
        self.assertIn(b"listening", tx.stderr.readline())
        datagrams = [self.rng.bytes(size) for size in (1316, 0, 7, 9000)]
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
            own.settimeout(100)
            for each in datagrams:
                own.sendto(each, address)
            begun = tx.stdout.read(750_000)  # which reaches into the last datagram
            tx.send_signal(signal.SIGINT)
            air = np.frombuffer(begun + tx.stdout.read(), np.complex64).copy()
            self.assertEqual((json.load(tx.stderr)["packets"], tx.wait()), (4, 0))
            air[:3000] = 0
            air.tofile("air.cf32")
            self.totals(f"rx air.cf32 -o udp://127.0.0.1:{own.getsockname()[1]}")
            self.assertEqual([own.recv(65535) for _ in datagrams], datagrams)

    def test_a_source_faster_than_the_link_is_named(self):
        done = self.cli("tx - --live -o /dev/null --rate 100e3", input="x" * 30_000)
        self.assertRegex(done.stderr, "faster than the link, which carries up to 8. kbit")

    def test_a_stray_frame_of_a_stream_does_not_displace_a_file(self):
        data = self.random_file("data", 5000)
        self.totals("tx data -o air.cf32")
        self.random_file("stray", 100)
        self.totals("tx stray --live -o first.cf32")
        with open("first.cf32", "ab") as both:
            both.write(Path("air.cf32").read_bytes())
        self.assertEqual(self.totals("rx first.cf32 -o back")["frames_unused"], 1)
        self.assertEqual(Path("back").read_bytes(), data)

    def test_the_kept_recording_is_still_repaired(self):
        totals = self.totals(f"rx {ROOT}/tests/recordings/stream-1.sigmf-meta -o back")
        self.assertEqual(totals["parts_rebuilt"], 1)
        self.assertEqual(Path("back").read_bytes(), bytes(range(250)))

    def test_bad_usage(self):
        for line, cause in (
            ("tx udp://localhost -o a", "udp://HOST:PORT"),
            ("tx udp://:70000 -o a", "1 to 65535"),
            ("tx - -o udp://:5000", "-o takes samples"),
            ("rx udp://:5000", "is for -o"),
            ("tx - --live --repeat 2 -o a", "cannot be repeated"),
            ("tx - --repair-delay 1 -o a", "--live and --redundancy"),
            ("tx --frames 1 --live -o a", "are for a FILE"),
        ):
            self.assertIn(cause, self.totals(line, 2)["said"])


if __name__ == "__main__":
    main()
