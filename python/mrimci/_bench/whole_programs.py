# SPDX-License-Identifier: GPL-3.0-or-later
"""Meters for the receiver as people run it: under the dashboard, and as `mrimci rx`."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Optional

import numpy as np

from .. import _native
from .._checks import Array
from .meters import Meter, receiver_on, steady_rate, threads_named

_RX_SECONDS = 1.2


def with_dashboard(path: Path, settings: Any) -> Meter:
    """Samples per CPU second, drawing included. It is drawn off the screen."""
    from PyQt5 import QtCore, QtWidgets

    from .._dashboard import dashboard

    # Off the screen, Qt warns of each window that it cannot resize.
    QtCore.qInstallMessageHandler(lambda *_: None)
    application = QtWidgets.QApplication.instance() or QtWidgets.QApplication(
        ["mrimci", "-platform", "offscreen"]
    )

    def draw_for(seconds: float) -> None:
        loop = QtCore.QEventLoop(application)
        QtCore.QTimer.singleShot(int(1000 * seconds), loop.quit)
        loop.exec_()

    def meter() -> float:
        graph, source, receiver = receiver_on([path], settings)
        panel = dashboard()
        for port in "frames", "stats":
            graph.msg_connect(receiver, port, panel, port)
        panel.widget.show()
        try:
            # Long enough for several refreshes of the dashboard.
            return steady_rate(graph, source, duration_factor=3, pause=draw_for)
        finally:
            panel.widget.close()

    return meter


def _test_device_folder() -> Optional[Path]:
    """Only a build tree has the device, once scripts/test has built it."""
    folder = Path(_native.__file__).parents[3] / "tests" / "uhd-modules"
    return folder if (folder / "libloopback_device.so").exists() else None


def _seconds_while_receiving(process: "subprocess.Popen[bytes]") -> float:
    """The CPU time of all its threads, from the receiver's start to its end."""
    marks = []
    while process.poll() is None:
        if threads_named("receiver", process.pid):
            marks.append(time.clock_gettime(~process.pid << 3 | 2))
        time.sleep(0.005)
    return marks[-1] - marks[0] if marks else 0


def rx_command(path: Path, settings: Any, samples: Array) -> Optional[Meter]:
    """Samples per CPU second on the test radio, with the radio's own thread counted."""
    folder = _test_device_folder()
    if folder is None:
        return None
    np.round(32767 * samples.view(np.float32).clip(-1, 1)).astype(np.int16).tofile(path)
    words = [
        *(sys.executable, str(folder.parents[1] / "bin" / "mrimci"), "rx", "--json"),
        *("--usrp", f"type=mrimci_loopback,ether={path},repeat=1,noise=0"),
        *("--freq", "1e9", "--code", settings.code, "--duration", str(_RX_SECONDS)),
    ]

    def meter() -> float:
        with subprocess.Popen(
            words,
            env={**os.environ, "UHD_MODULE_PATH": str(folder)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        ) as process:
            seconds = _seconds_while_receiving(process)
            output, complaints = process.communicate()
        totals = json.loads(output or "{}")
        if not seconds or totals.get("frames_ok", 0) <= 100 * totals.get("frames_bad", 0):
            raise RuntimeError(f"mrimci rx failed: {(output + complaints).decode()}")
        frame_samples = _native.describe_link(settings, 1000)["frame_samples"]
        return totals["frames_ok"] * frame_samples / seconds

    return meter
