# SPDX-License-Identifier: GPL-3.0-or-later
"""tx and rx through gr-soapy's own sink and source, on the module of tests/usrp."""

from pathlib import Path

from radio_support import SOAPY, RadioCase, needs_soapy
from support import main


@needs_soapy
class Soapy(RadioCase):
    def soapy(self, line, extra, status=0):
        return self.radio(line, extra, status, SOAPY)

    def test_a_file_crosses_between_devices_of_other_rates(self):
        data = self.random_file("data", 20_000)
        for sender, listener, rate, made in [
            ("hackrf", "rtlsdr", 1.92e6, (2e6, 1.92e6)),
            ("lime", "rtlsdr", 500e3, (500e3, 900001)),
        ]:
            Path("ether").unlink(missing_ok=True)
            sent = self.soapy(f"tx data --rate {rate}", f",model={sender}")
            got = self.soapy(f"rx -o back --rate {rate}", f",model={listener}")
            self.assertTrue(Path("back").read_bytes() == data)
            self.assertEqual((sent["bytes"], sent["rate"], got["rate"]), (20_000, *made))

    def test_an_overflow_is_counted(self):
        self.random_file("data", 20_000)
        self.soapy("tx data", ",model=lime")
        for model in "lime", "rtlsdr":
            totals = self.soapy("rx -o back", f",model={model},overflow_at=50000", 1)
            self.assertEqual(totals["overflows"], 1)

    def test_a_device_that_fails_gives_one_message(self):
        for line, extra, status, cause in [
            ("tx", ",model=rtlsdr", 2, "it cannot send"),
            ("rx --rate 10e6", ",model=rtlsdr", 2, "allowed: up to 3200000"),
            ("tx", ",model=lime,unplug_at=50000", 1, "stopped taking samples"),
            ("rx", ",model=lime,unplug_at=50000", 1, "stopped delivering samples"),
            ("rx", ",model=lime,fail_start=1", 2, "failed to start"),
        ]:
            with self.subTest(line=line, extra=extra):
                self.soapy(line, extra, status)
                self.assert_one_message(cause)


if __name__ == "__main__":
    main()
