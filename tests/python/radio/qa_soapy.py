# SPDX-License-Identifier: GPL-3.0-or-later
"""tx and rx through gr-soapy's own sink and source, on the module of tests/usrp."""

import re
from pathlib import Path

from radio_support import SOAPY, RadioCase, needs_soapy
from support import main


@needs_soapy
class Soapy(RadioCase):
    def soapy(self, line, extra="", status=0):
        return self.radio(line, extra, status, SOAPY)

    def test_a_file_crosses_with_an_lo_offset_on_drivers_that_ignore_or_lack_one(self):
        data = self.random_file("data", 5000)
        link = "--rate 500e3 --lo-offset 300e3"
        sent = self.soapy(f"tx data {link}", ",model=lime")
        got = self.soapy(f"rx -o back {link}", ",model=pluto")
        self.assertTrue(Path("back").read_bytes() == data)
        self.assertEqual((sent["bytes"], sent["rate"], got["rate"]), (5000, 1.1e6, 1.1e6))
        self.assertEqual(set(re.findall(r"^lo (\d+)", self.log(), re.M)), {"2400300000"})
        self.assertEqual((sent["underruns"], got["overflows"]), (None, None))

    def test_a_driver_that_can_shift_the_band_is_left_to_do_it(self):
        sent = self.soapy("tx --frames 1 --rate 500e3 --lo-offset 300e3")
        self.assertEqual(sent["rate"], 500e3)
        self.assertRegex(self.log(), r"lo 2400300000\S*\n(.*\n)*tx_centre 2400000000")

    def test_an_overflow_is_counted_with_its_samples(self):
        self.random_file("data", 20_000)
        self.soapy("tx data")
        totals = self.soapy("rx -o back", ",overflow_at=50000", 1)
        self.assertEqual((totals["overflows"], totals["samples_lost"]), (1, 30000))

    def test_a_limesdr_on_its_low_band_input_is_named(self):
        self.soapy("rx --duration 0.1", ",model=lime", 1)
        self.assertIn("try the antenna LNAH", self.done.stderr)

    def test_a_device_that_fails_gives_one_message(self):
        for line, extra, status, cause in [
            ("tx", ",unplug_at=50000", 1, "stopped taking samples"),
            ("rx", ",unplug_at=50000", 1, "stopped delivering samples"),
            ("rx", ",fail_start=1", 2, "failed to start"),
        ]:
            with self.subTest(line=line, extra=extra):
                self.soapy(line, extra, status)
                self.assert_one_message(cause)


if __name__ == "__main__":
    main()
