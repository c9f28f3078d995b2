# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames become files again, whatever was lost, repeated, reordered or overheard."""

import io
import random

from gnuradio.mrimci._files.assembler import Assembler
from gnuradio.mrimci._files.transfer import file_parts, numbered
from support import Case, main

SIZE = 100
LOST = None  # takes a frame's time, and is not heard


def frame(sequence, payload, kind="file_part", status="ok"):
    return {
        "sequence": sequence,
        "payload": payload,
        "length": len(payload),
        "kind": kind,
        "status": status,
    }


def parts_of(data, size=SIZE, copies=1):
    parts = file_parts(io.BytesIO(data), size, "data", copies)
    return [frame(*part) for part in numbered(parts)]


def assemble(frames, live=False):
    output = bytearray()
    file = Assembler(output.extend, live)
    for index, each in enumerate(frames):
        if each is not LOST:
            file.add({**each, "start": 1000 * index, "samples": 1000})
    file.early = bytes(output)
    file.finish()
    return bytes(output), file


def without(frames, *places):
    return [LOST if i in places else each for i, each in enumerate(frames)]


def stranger(chance, beyond):
    """A frame that differs from the file's in more than its payload."""
    number, payload = chance.randrange(beyond), chance.randbytes(SIZE)
    far = chance.choice([10**4, 10**6, 2**32 - 10**6]) + chance.randrange(10**5)
    return chance.choice(
        [
            frame(number, payload, "packet"),
            frame(far, payload, chance.choice(["file_part", "file_end", "packet"])),
            frame(number, payload, status="other_settings"),
            frame(number + 5, payload * chance.randint(2, 600), "file_end"),
            frame(number + 5, payload * chance.randint(2, 600)),
        ]
    )


class Assembly(Case):
    def setUp(self):
        super().setUp()
        self.data, self.other = self.rng.bytes(950), self.rng.bytes(950)
        self.own, self.others = parts_of(self.data), parts_of(self.other)

    def assert_whole(self, frames, expected=None):
        for live in False, True:
            output, file = assemble(frames, live)
            self.assertEqual((output, file.output.missing), (expected or self.data, []))
            self.assertEqual(file.output.frames_lost, 0)

    def assert_right_or_missing(self, output, file, data):
        unreported = bytearray(output)
        expected = bytearray(data[: len(output)])
        for first, end in file.output.missing:
            unreported[first:end] = expected[first:end]
        self.assertEqual(unreported[: len(expected)], expected)
        if not any(end is None for _, end in file.output.missing):
            self.assertEqual(len(output), len(data))

    def test_repeated_and_reordered_parts_go_to_their_place(self):
        for order in (
            "01234556789",
            "01234526789",
            "012345012345678989",
            "0132456789",
            "1023456789",
            "0123456798",
            "0124567893",
            "9876543210",
            "5678901234567",
        ):
            with self.subTest(order):
                self.assert_whole([self.own[int(digit)] for digit in order])

    def test_a_foreign_frame_never_touches_a_file(self):
        foreign = [
            frame(number, self.other[:length], kind)
            for number in (30, 1_000_000)
            for length in (7, SIZE, 900)
            for kind in ("packet", "file_part", "file_end")
        ]
        for each in foreign + [frame(3, b"x", "packet"), frame(3, b"x")]:
            for place in range(11):
                with self.subTest(frame=each, place=place):
                    self.assert_whole(self.own[:place] + [each] + self.own[place:])
        self.assert_whole(self.own[:7] + [self.others[2]] + self.own[7:])
        self.assert_whole(self.own[:7] + parts_of(b"tiny") + self.own[7:])

    def test_two_claims_to_one_place_are_reported(self):
        for place in 3, 4:
            _, file = assemble(self.own[:place] + [self.others[3]] + self.own[place:])
            self.assertEqual(file.output.missing, [[300, 400]])
        _, file = assemble([each for pair in zip(self.own, self.others) for each in pair])
        self.assertEqual(file.output.missing, [[0, 950]])

    def test_a_lone_part_is_kept(self):
        for number in 0, 1, 5:
            output, file = assemble([LOST] * number + [self.own[number]])
            self.assertEqual(output[-SIZE:], self.own[number]["payload"])
            self.assertEqual(file.output.missing[-1], [(number + 1) * SIZE, None])

    def test_no_header_causes_output_out_of_proportion(self):
        for frames in (
            [frame(2**32 - 1, bytes(65535))],
            [frame(i * 10**6, b"x" * 60000, "packet") for i in range(3)],
            [frame(90 * i, b"x" * 60000, status="cut_off") for i in range(50)]
            + [frame(4500, b"x", "file_end")],
        ):
            good = sum(each["length"] for each in frames if each["status"] == "ok")
            self.assertLess(len(assemble(frames)[0]), good + 8000 * len(frames) + 70000)

    def test_copies_fill_holes_and_other_files_do_not(self):
        first = without(self.own, 2, 9)
        self.assert_whole(first[1:] + without(self.own, 1, 3, 4))
        output, file = assemble(first + without(self.others, 5))
        self.assertEqual(file.output.missing, [[200, 300], [900, None], [1400, 1500]])
        self.assertEqual(output[900:1400], self.other[:500])
        self.assert_whole(self.own + self.others, self.data + self.other)
        self.assertEqual(
            assemble(first + self.others + without(self.own, 0))[0],
            self.data + self.other,
        )

    def test_a_new_version_of_a_file_is_another_file(self):
        changed = self.data[:300] + self.other[300:500] + self.data[500:]
        output, file = assemble(without(self.own, 3) + parts_of(changed))
        self.assertEqual((output[950:], file.output.missing), (changed, [[300, 400]]))

    def test_what_two_versions_have_in_common_is_a_copy_of_neither(self):
        changed = parts_of(self.data[:300] + self.other[300:500] + self.data[500:])
        frames = without(self.own, 7) + without(changed, 7) + without(self.own, 3, 4)
        output, file = assemble(frames)
        self.assertEqual(output[700:800], bytes(100))
        self.assertEqual(output[1650:1750], bytes(100))
        self.assertEqual(file.output.missing[:2], [[700, 800], [1650, 1750]])
        # With one part more, it is known which of them it is a copy of.
        frames = without(self.own, 7) + without(changed, 7) + without(self.own, 3)
        output, file = assemble(frames)
        self.assertEqual((output[:950], file.output.missing), (self.data, [[1650, 1750]]))

    def test_passes_that_share_no_part_are_not_called_complete(self):
        _, file = assemble(self.own[4:] + self.others[:4])
        self.assertEqual(
            (file.output.missing, file.output.doubtful), ([[0, 400]], [[0, 400]])
        )

    def test_a_live_output_gets_what_is_in_order_at_once(self):
        output, file = assemble(without(self.own, 4), live=True)
        self.assertEqual(file.early, self.data[:400])
        self.assert_right_or_missing(output, file, self.data)
        output, file = assemble(self.others[:1] + self.own, live=True)
        self.assertEqual(
            (output[100:], file.output.missing), (self.data[100:], [[0, 950]])
        )

    def test_packets_are_joined_by_their_numbers(self):
        def packets(*numbers):
            return [
                frame(number, b"%2d" % (number % 100), "packet") for number in numbers
            ]

        for frames, expected, lost in (
            (packets(5, 7, 6, 6, 9), b" 5 6 7\0\0 9", 1),
            (packets(1_000_000, 0, 1, 60, 2, 500, 3), b" 0 1 2 3", 0),
            (packets(0, 500, 1, 501, 2, 502), b" 0 1 2", 0),
            (packets(0, 1, 2, 3, 0, 1, 2), b" 0 1 2 3 0 1 2", 0),
            (packets(0, 1, 2) + [frame(1_000_000, b"x")], b" 0 1 2", 0),
        ):
            output, file = assemble(frames)
            self.assertEqual((output, file.output.frames_lost), (expected, lost))
        _, file = assemble(packets(0, 1, 2, 3, 5, 4, 6), live=True)
        self.assertEqual(file.early, b" 0 1 2 3\0\0 5 6")

    def test_every_byte_is_right_or_reported_missing(self):
        for seed in range(600):
            chance = random.Random(seed)
            data = chance.randbytes(chance.randint(8 * SIZE, 40 * SIZE))
            sent = parts_of(data, copies=chance.randint(1, 3))
            loss, frames = chance.choice([0, 0.1, 0.3]), []
            for each in sent:
                if chance.random() < loss:
                    bad = {**each, "status": "bad_crc", "payload": bytes(each["length"])}
                    frames += chance.choice([[], [LOST], [bad]])
                else:
                    frames += [each] * chance.choice([1, 1, 1, 2])
                if seed % 2 and chance.random() < 0.1:
                    frames.append(stranger(chance, len(sent)))
            for _ in range(chance.choice([0, 1, 3, 300])):
                moved = frames.pop(chance.randrange(len(frames)))
                frames.insert(chance.randrange(len(frames) + 1), moved)
            with self.subTest(seed=seed):
                output, file = assemble(frames)
                self.assert_right_or_missing(output, file, data)
                arrived = {id(each) for each in frames}
                numbers = {each["sequence"] for each in sent if id(each) in arrived}
                if len(numbers) == sent[-1]["sequence"] + 1:
                    self.assertEqual((output, file.output.missing), (data, []))

    def test_different_files_are_never_blended_into_a_complete_one(self):
        for seed in range(300):
            chance = random.Random(seed)
            size = chance.randint(6 * SIZE, 12 * SIZE)
            contents = [chance.randbytes(size) for _ in range(2)]
            sent = [part for i in (0, 1, 0, 1) for part in parts_of(contents[i])]
            first = chance.randrange(12)
            frames = [
                LOST if chance.random() < 0.2 else each
                for each in sent[first : first + chance.randint(6, 40)]
            ]
            if seed % 4 == 0:
                chance.shuffle(frames)
            output, file = assemble(frames)
            if output and not file.output.missing:
                whole = [output[at : at + size] for at in range(0, len(output), size)]
                self.assertLessEqual(set(whole), set(contents), seed)


if __name__ == "__main__":
    main()
