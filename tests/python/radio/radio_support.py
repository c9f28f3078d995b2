# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs commands and scripts on the test radios of tests/usrp."""

import json
import subprocess
import sys
import unittest
from pathlib import Path

from grc_support import GrcCase
from support import BUILD, MRIMCI, without_network

# Always with a type or a driver, so that nothing searches the network.
RECORDED = "type=mrimci_loopback,ether=ether"
LIVE = "type=mrimci_loopback,air=air"
SOAPY = "driver=mrimci_loopback,ether=ether"

needs_uhd = unittest.skipUnless(
    any((BUILD / "tests/uhd-modules").glob("*.so")), "the UHD test device is not built"
)
needs_soapy = unittest.skipUnless(
    any((BUILD / "tests/soapy-modules").glob("*.so")),
    "the SoapySDR test device is not built",
)


class RadioCase(GrcCase):
    def words(self, line, device):
        flag = "--soapy" if device.startswith("driver=") else "--usrp"
        line += f" {flag} {device} --freq 2.4e9 --json"
        return [*without_network(), MRIMCI, *line.split()]

    def radio(self, line, extra="", status=0, device=RECORDED):
        words = self.words(line, device + extra)
        self.done = self.command(
            *words, status=status, env=self.environment(), timeout=120
        )
        return json.loads(self.done.stdout or "{}")

    def background(self, line, device):
        process = subprocess.Popen(
            self.words(line, device),
            env=self.environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def script(self, code):
        self.done = self.command(
            *without_network(), sys.executable, "-c", code, env=self.environment()
        )
        return self.done.stdout

    def log(self):
        return Path("ether.log").read_text()

    def assert_one_message(self, cause):
        # GNU Radio 3.10.12 reports that a new user has no preferences yet.
        lines = [
            line
            for line in self.done.stderr.splitlines()
            if "level_db=" not in line and not line.startswith("vmcircbuf_prefs")
        ]
        self.assertTrue(len(lines) == 1 and cause in lines[0], lines)
