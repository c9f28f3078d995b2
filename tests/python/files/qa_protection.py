# SPDX-License-Identifier: GPL-3.0-or-later
"""Files with check frames: they are rebuilt and verified, and never blended."""

import hashlib
import io
import random
import struct
from pathlib import Path

import numpy as np
from command_support import CommandCase
from gnuradio.mrimci import _native
from gnuradio.mrimci._files.assembler import Assembler
from gnuradio.mrimci._files.protection import protected_parts
from gnuradio.mrimci._files.transfer import file_parts, numbered
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, main, quick_properties

SIZE = 16
HEADER = struct.Struct("<B8sHQ32sIBBB")


def sent(data, redundancy=0.25, size=SIZE, copies=1, is_file=True):
    cut = io.BytesIO(data), size, "data", copies
    if redundancy is None:
        return list(numbered(file_parts(*cut)))
    return list(numbered(protected_parts(*cut, redundancy, is_file)))


def assemble(frames, **options):
    output = bytearray()
    file = Assembler(output.extend, **options)
    file.ended_after = None
    for index, (sequence, payload, kind) in enumerate(frames):
        place = {"start": 1000 * index, "samples": 1000, "length": len(payload)}
        file.add(dict(place, sequence=sequence, payload=payload, kind=kind, status="ok"))
        if file.ended_after is None and file.checked.has_verified_file:
            file.ended_after = index + 1
    file.early = bytes(output)
    file.finish()
    return bytes(output), file


def without_parts(frames, *numbers):
    return [each for each in frames if each[2] == "file_check" or each[0] not in numbers]


def field_product(a, b):
    """In GF(256) with the polynomial 0x11D, bit by bit."""
    product = 0
    for bit in range(8):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ (0x11D if a & 0x80 else 0)
    return product


class Protection(CommandCase):
    def setUp(self):
        super().setUp()
        self.chance = random.Random(1)
        self.data = self.chance.randbytes(40 * SIZE - 5)

    def changed(self, *parts):
        version = bytearray(self.data)
        for number in parts:
            version[number * SIZE] ^= 1
        return bytes(version)

    def test_the_frames_are_those_of_the_format_page(self):
        data, frames = self.data[:37], sent(self.data[:37], 0.5)
        parts = [data[:16], data[16:32], data[32:]]
        digest = hashlib.sha256(data).digest()

        def check(content, count, row, body):
            fields = content, digest[:8], SIZE, 37, digest, 0, count, 1, row
            return HEADER.pack(*fields) + body

        def parity(row):
            total = bytearray(SIZE)
            for j, part in enumerate(parts):
                divisor = (255 - row) ^ j
                factor = next(x for x in range(256) if field_product(x, divisor) == 1)
                for i, byte in enumerate(part):
                    total[i] ^= field_product(byte, factor)
            return check(1, 3, row, total)

        tags = check(0, 3, 0, b"".join(hashlib.sha256(x).digest()[:4] for x in parts))
        expected = tags, *parts, tags, parity(0), parity(1), tags, check(0, 0, 0, b"")
        self.assertEqual([each[1] for each in frames], list(expected))
        self.assertEqual([each[0] for each in frames], [0, 0, 1, 2, 1, 2, 3, 4, 5])

    def test_a_quarter_more_survives_a_tenth_lost_and_a_burst(self):
        data = self.chance.randbytes(1000 * SIZE)
        for is_file in True, False:
            frames = sent(data, is_file=is_file)
            rows = sum(kind == "file_check" and x[0] == 1 for _, x, kind in frames)
            self.assertEqual(rows, 250)
            for burst in 0, 500, 1030, len(frames) - 30:
                heard = frames[:burst] + frames[burst + 30 :]
                heard = [each for each in heard[1:-1] if self.chance.random() > 0.1]
                output, file = assemble(heard)
                self.assertTrue(file.verified and output == data, (is_file, burst))

    def test_a_long_file_has_no_weak_last_group(self):
        data = self.chance.randbytes(2050 * 4)
        frames = without_parts(sent(data, size=4), *range(200), *range(1850, 2050))
        output, file = assemble(frames)
        self.assertEqual((output, file.survey.rebuilt), (data, 400))

    def test_it_ends_with_the_first_frame_that_suffices(self):
        frames = without_parts(sent(self.data), 0, 7, 39)
        first_parity = next(i for i, x in enumerate(frames) if len(x[1]) == 58 + SIZE)
        output, file = assemble(frames, live=True)
        self.assertEqual((file.ended_after, file.early), (first_parity + 3, self.data))
        self.assertEqual((output, file.frames_unused), (self.data, 0))
        self.assertEqual(assemble(sent(self.data), watches=True)[1].ended_after, 41)

    def test_what_cannot_be_rebuilt_is_named_by_its_bytes(self):
        output, file = assemble(without_parts(sent(self.data, 0.05), 3, 4, 39))
        self.assertEqual(file.output.missing, [[48, 80], [624, 635]])
        self.assertEqual((file.verified, file.output.frames_lost), (False, 3))
        self.assertEqual(
            output, self.data[:48] + bytes(32) + self.data[80:624] + bytes(11)
        )

    def test_two_versions_are_never_blended(self):
        # Each lacks a part in which they differ. In plain files that leaves no trace.
        one, two = self.data, self.changed(3, 5)
        for redundancy, live in (None, False), (0, False), (0, True):
            frames = without_parts(sent(one, redundancy), 3)
            frames += without_parts(sent(two, redundancy), 5)
            output, file = assemble(frames, live=live)
            self.assertFalse(file.verified)
            self.assertEqual(
                file.output.missing, [] if redundancy is None else [[48, 64]]
            )
        self.assertEqual(output, one[:48] + bytes(16) + one[64:])
        wanted = hashlib.sha256(two).digest()[:8]
        self.assertEqual(assemble(frames, wanted=wanted)[1].output.missing, [[80, 96]])

    def test_a_strangers_part_is_found_out_even_where_the_tags_were_lost(self):
        frames = [
            (number, bytes(SIZE) if (number, kind) == (9, "file_part") else x, kind)
            for number, x, kind in sent(self.data)
            if kind != "file_check" or x[0] == 1
        ]
        self.assertFalse(assemble(frames)[1].verified)
        tagged = [each for each in sent(self.data) if len(each[1]) > 200]
        output, file = assemble(frames + tagged)
        self.assertTrue(file.verified and output == self.data)

    def test_a_stray_check_frame_does_not_displace_a_plain_file(self):
        frames = sent(self.data, None)
        frames[20:20] = sent(self.chance.randbytes(2000))[:2]
        output, file = assemble(frames)
        self.assertEqual((output, file.verified), (self.data, False))

    def test_a_file_that_changes_while_it_is_sent_is_refused(self):
        file = io.BytesIO(self.data)
        parts = protected_parts(file, SIZE, "data", 1, 0, True)
        file.getbuffer()[-1] ^= 1
        self.assertRaisesRegex(ValueError, "data changed while", list, parts)

    @quick_properties
    @given(st.integers(0, 2**32), st.sampled_from([0, 0.1, 0.5, 2]), st.booleans())
    def test_no_byte_is_wrong_unless_it_is_reported(self, seed, redundancy, live):
        chance = random.Random(seed)
        data = chance.randbytes(chance.randint(1, 150 * SIZE))
        cut = chance.randrange(len(data))
        versions = [data, data[:cut] + chance.randbytes(len(data) - cut), data[cut:]]
        loss = chance.choice([0, 0.05, 0.3])
        frames = [
            each
            for version in versions
            for each in sent(version, redundancy, is_file=chance.random() < 0.5)
            for _ in range(chance.choice([1, 1, 1, 2]))
            if chance.random() >= loss
        ]
        if not live:
            chance.shuffle(frames)
        for wanted in None, hashlib.sha256(data).digest()[:8]:
            output, file = assemble(frames, live=live, wanted=wanted)
            is_vouched = np.ones(len(output), bool)
            for first, end in file.output.missing:
                is_vouched[first:end] = False
            got = np.frombuffer(output, np.uint8)[is_vouched]
            self.assertTrue(
                any(
                    np.array_equal(
                        np.resize(np.frombuffer(x, np.uint8), len(output))[is_vouched],
                        got,
                    )
                    for x in versions
                )
            )
            self.assertEqual(file.verified, output in versions and is_vouched.all())
            self.assertTrue(file.verified or loss or wanted)

    @quick_properties
    @given(st.integers(0, 2**32))
    def test_no_frame_costs_out_of_proportion(self, seed):
        chance, frames = random.Random(seed), []
        for number, payload, kind in sent(self.data, 0.5) * 2:
            payload = bytearray(payload)
            for _ in range(chance.choice([0, 1, 1, 4]) * (kind == "file_check")):
                place = chance.choice([*range(9, 19), *range(51, 58), 0, 1, 30, -1])
                payload[place] = chance.choice([0, 1, 255, chance.randrange(256)])
            if chance.random() < 0.1:
                number, payload = chance.getrandbits(32), payload[: chance.randint(1, 80)]
            frames += [(number, bytes(payload), kind)] * (chance.random() < 0.8)
        output, steps = bytearray(), []
        file = Assembler(output.extend, live=seed % 2 == 0)
        file._spool._database.set_progress_handler(lambda: steps.append(1), 1000)
        for number, payload, kind in frames:
            place = {"start": 0, "samples": 1000, "length": len(payload)}
            file.add(
                dict(place, sequence=number, payload=payload, kind=kind, status="ok")
            )
        file.finish()
        self.assertLess(len(output), 2**16 + 8000 + 100 * len(frames))
        self.assertLess(len(steps), 10 * len(frames))
        self.assertTrue(output == self.data or not file.verified)

    def test_the_commands_rebuild_a_file_and_say_so(self):
        data = self.random_file("data", 9500)
        totals = self.totals("tx data -o air.cf32 --redundancy 0.3")
        self.assertEqual([totals[x] for x in ("frames", "bytes")], [10, 9500])
        self.assertEqual(totals["check_frames"], 3 + 4)
        air = np.fromfile("air.cf32", np.complex64)
        air[:20_000] = 0
        air.tofile("air.cf32")
        totals = self.totals("rx air.cf32 -o back")
        self.assertEqual(Path("back").read_bytes(), data)
        self.assertEqual(totals["sha256"], hashlib.sha256(data).hexdigest())
        self.assertEqual((totals["verified"], totals["parts_rebuilt"]), (True, 2))
        self.totals("tx data -o plain.cf32")
        self.assertFalse(self.totals("rx plain.cf32 -o back")["verified"])

        other = self.random_file("other", 2000)
        self.totals("tx other -o more.cf32 --redundancy 0")
        np.append(air, np.fromfile("more.cf32", np.complex64)).tofile("air.cf32")
        name = hashlib.sha256(other).hexdigest()[:16]
        self.assertIn(name, self.totals("rx air.cf32 -o back")["said"])
        self.totals(f"rx air.cf32 -o back --file-id {name}")
        said = self.totals(f"rx air.cf32 -o back --file-id {'0' * 16}", 1)["said"]
        self.assertIn("no part of the file", said)
        self.assertEqual(Path("back").read_bytes(), other)
        self.assert_refused("tx data -o a --redundancy 1 --payload 65535", "up to 65477")

    def test_the_kept_recording_still_verifies(self):
        recording = ROOT / "tests/recordings/checked-file-1.sigmf-meta"
        totals = self.totals(f"rx {recording} -o back")
        self.assertEqual((totals["verified"], totals["parts_rebuilt"]), (True, 1))
        self.assertEqual(Path("back").read_bytes(), bytes(range(250)))

    def test_any_rows_rebuild_as_many_parts(self):
        parts = [self.chance.randbytes(33) for _ in range(200)]
        rows = dict(enumerate(_native.parity_of(parts, 56)))
        for count in 1, 17, 56:
            lost = self.chance.sample(range(200), count)
            known = [b"" if i in lost else part for i, part in enumerate(parts)]
            kept = dict(self.chance.sample(sorted(rows.items()), count))
            self.assertEqual(_native.rebuilt_parts(known, kept), parts)
            kept.popitem()
            self.assertEqual(_native.rebuilt_parts(known, kept), [])


if __name__ == "__main__":
    main()
