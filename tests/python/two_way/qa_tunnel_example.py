# SPDX-License-Identifier: GPL-3.0-or-later
"""examples/tunnel.grc and its dashboard, with `mrimci tunnel` as the other station."""

import json
import sys
import unittest
from pathlib import Path

from gnuradio.mrimci._two_way import namespaces
from grc_support import GrcCase
from support import MRIMCI, main, without_network

# Starts the peer once the dashboard has shown that there is none, and then stops it.
DRIVER = """
import json, subprocess, sys
from PyQt5 import Qt
import tunnel
app = Qt.QApplication([])
top = tunnel.tunnel(device="type=mrimci_loopback,air=air")
top.start()
top.show()
panel, shown = top.dashboard.widget, []
def wait_for(text):
    while text not in panel.state.text():
        app.processEvents(Qt.QEventLoop.WaitForMoreEvents)
    shown.append(panel.table.text())
wait_for("No link: nothing is heard")
with subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL) as peer:
    try:
        wait_for("Sending ofdm")
        ping = subprocess.run("ping -n -c 1 -w 60 10.73.0.2".split(), stdout=sys.stderr)
    finally:
        peer.terminate()
wait_for("No link")
top.stop()
top.wait()
wait_for("No reports")
print(json.dumps({"ping": ping.returncode, "tables": shown}))
"""
PEER = (
    "tunnel --address 2 --peer 1 --tx-freq 2.47e9 --rx-freq 2.42e9 --ip 10.73.0.2/24"
    " --usrp type=mrimci_loopback,air=air --duration 120"
)


@unittest.skipIf(namespaces.obstacle(), namespaces.obstacle())
class Example(GrcCase):
    def test_it_answers_a_ping_and_shows_each_state(self):
        self.compile("tunnel")
        Path("driver.py").write_text(DRIVER)
        done = self.command(
            *without_network(),
            sys.executable,
            "driver.py",
            "unshare",
            "--net",
            MRIMCI,
            *PEER.split(),
            env={**self.environment(), "QT_QPA_PLATFORM": "offscreen"},
            timeout=180,
        )
        result = json.loads(done.stdout.splitlines()[-1])
        self.assertEqual(result["ping"], 0)
        alone, connected, deserted, stopped = result["tables"]
        for table, rung in (alone, "-"), (connected, r"\d+"), (deserted, "-"):
            self.assertRegex(table, f"Rung</td><td align=right>{rung}<")
        self.assertRegex(deserted, "Packets received</td><td align=right>[1-9]")
        self.assertRegex(connected, r"Input level \(dBFS\)</td><td align=right>-\d")
        self.assertEqual(stopped, "")


if __name__ == "__main__":
    main()
