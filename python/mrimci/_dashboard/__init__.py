# SPDX-License-Identifier: GPL-3.0-or-later
"""The Qt dashboard. It polls C++ sinks, so no frame passes through Python."""

from typing import Any

from gnuradio import gr
from PyQt5 import QtWidgets

from .panel import Panel
from .readings import Instruments


class dashboard(gr.hier_block2):
    """Shows a link live. Its message ports are "frames" and "stats" of a receiver, and
    "usrp" for the "status" of radio blocks or the "async_msgs" of a USRP sink."""

    def __init__(
        self, samp_rate: float = 1.92e6, window: int = 100, csv_path: str = ""
    ) -> None:
        if not QtWidgets.QApplication.instance():
            raise ValueError("the dashboard needs a QApplication; make one first")
        none = gr.io_signature(0, 0, 0)
        super().__init__("mrimci_dashboard", none, none)
        instruments = Instruments(samp_rate, window, csv_path)
        self.monitor, self.channel = instruments.monitor, instruments.channel
        self._radio = instruments.radio
        self.message_port_register_hier_in("frames")
        for sink in self.monitor, self.channel, instruments.probe:
            self.msg_connect(self, "frames", sink, "frames")
        for port, listener in instruments.listeners.items():
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, listener, "in")
        self.widget = Panel(instruments)

    def restart_totals(self, *_: Any) -> None:
        """For a change of the channel, so that the totals do not mix two conditions."""
        self.widget.instruments.reset_after_change()
