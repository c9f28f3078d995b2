# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs commands and scripts on the test radios of tests/usrp."""

import contextlib
import gc
import json
import os
import subprocess
import sys
import unittest
from pathlib import Path

from flowgraph_support import until
from grc_support import GrcCase
from support import BUILD, MRIMCI, Case, main, without_network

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
_STAND_INS = BUILD / "tests/libvendor_stand_ins.so"
needs_real_drivers = unittest.skipUnless(
    _STAND_INS.exists(), "the stand-ins for the vendors' libraries are not built"
)


def radio_environment():
    """With the stand-ins, no test can reach a radio that is really plugged in."""
    preloaded = {"LD_PRELOAD": str(_STAND_INS)} if _STAND_INS.exists() else {}
    return {"MRIMCI_TEST_RADIO": "ether=ether", **GrcCase.environment(), **preloaded}


def main_with_radios():
    """Starts the tests again, in a process that has the test radios and no network."""
    if "MRIMCI_TEST_RADIO" in os.environ:
        main()
    words = *without_network(), sys.executable, *sys.argv
    sys.exit(subprocess.run(words, env=radio_environment()).returncode)


class BlockCase(Case):
    """For radio blocks in the test's own process, under main_with_radios()."""

    def setUp(self):
        self.assertIn("MRIMCI_TEST_RADIO", os.environ, "run this file as a program")
        super().setUp()
        # A driver would hand a device that is still open to the next test.
        self.addCleanup(gc.collect)
        self.warnings = []

    def open(self, kind, device, rate, freq=915e6, **options):
        driver = "soapy" if device.startswith("driver=") else "uhd"
        return kind(
            device, freq, rate, driver=driver, warn=self.warnings.append, **options
        )

    @contextlib.contextmanager
    def running(self, graph, *radios):
        graph.start()
        try:
            until(lambda: all(each.running() or each.failure() for each in radios))
            yield
        finally:
            graph.stop()
            graph.wait()

    def log(self):
        return Path("ether.log").read_text()


class RadioCase(GrcCase):
    environment = staticmethod(radio_environment)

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
