# SPDX-License-Identifier: GPL-3.0-or-later
"""The Qt dashboard. It polls C++ sinks, so no frame passes through Python."""

from typing import Any

from gnuradio import gr
from PyQt5 import QtWidgets

from .panel import Panel
from .readings import Instruments


class dashboard(gr.hier_block2):
    """Shows a link live, in the Qt widget `widget`.

    Args:
        samp_rate: the link's, in samples per second.
        window: how many of the latest frames the column "Window" covers.
        csv_path: a log to append to, if not empty.

    Message inputs:
        frames, stats: a receiver's ports of those names. Behind the stage blocks,
            connect "frames" of both the synchroniser and the last stage.
        usrp: "status" of the radio blocks, or "async_msgs" of a USRP sink.

    Attributes:
        monitor, channel: its ber_monitor and its channel_estimate_sink.
    """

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
