# SPDX-License-Identifier: GPL-3.0-or-later
"""The Qt dashboard of a two-way station."""

import math
import time
from collections import deque
from typing import Any, Iterable

import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .._dashboard.plots import _BLUE, _ORANGE, _Plot
from .._messages import MessageSink, numbers_in
from .._radio.gain_control import HARMFUL_CLIPPING
from .._window import FittedWidget
from .status import Rates, advice

_REFRESH_MS = 200
_SHOWN_SECONDS = 30


class two_way_dashboard(gr.hier_block2):
    """Shows a two-way station's rung (MCS), retransmissions and goodput.

    It takes no arguments, and needs a QApplication. `widget` is its Qt widget.

    Message ports:
        stats, in: a two_way_station's "stats".
        radio, in: a radio_source's "status", for the input level.
    """

    def __init__(self) -> None:
        if not QtWidgets.QApplication.instance():
            raise ValueError("the dashboard needs a QApplication; make one first")
        none = gr.io_signature(0, 0, 0)
        super().__init__("mrimci_two_way_dashboard", none, none)
        self._readings: deque[dict[str, Any]] = deque(maxlen=1000)
        self._listener = MessageSink(self._read)
        self.message_port_register_hier_in("stats")
        self.msg_connect(self, "stats", self._listener, "in")
        self._levels: deque[dict[str, float]] = deque(maxlen=10)
        self._radio_listener = MessageSink(self._read_radio)
        self.message_port_register_hier_in("radio")
        self.msg_connect(self, "radio", self._radio_listener, "in")
        self.widget = _Panel(self._readings, self._levels)

    def _read_radio(self, message: Any) -> None:
        status = numbers_in(message)
        if math.isfinite(status.get("peak_db", math.nan)):
            self._levels.append(status)

    def _read(self, message: Any) -> None:
        reading = pmt.to_python(message) if pmt.is_dict(message) else None
        if isinstance(reading, dict) and {"time", "rung", "scheme"} <= reading.keys():
            self._readings.append(reading)


def _number(value: float, digits: int = 0) -> str:
    return "-" if math.isnan(value) else f"{value:.{digits}f}"


class _History(_Plot):
    """Up to two values over time. `names` gives the legend's name for each key."""

    def __init__(self, title: str, min_top: float, **names: str) -> None:
        super().__init__(title, "Time (s)", "")
        self.setMinimumWidth(340)
        self.setXRange(-_SHOWN_SECONDS, 0)
        self._keys, self._min_top = list(names), min_top
        self._set_curves(dict(zip(names.values(), (_BLUE, _ORANGE))))

    def show_history(self, times: Any, history: Iterable[dict[str, float]]) -> None:
        rows = np.array([[point[key] for point in history] for key in self._keys])
        self._draw(times, rows)
        seen = rows[np.isfinite(rows)]
        # The top quarter is the legend's.
        self.setYRange(seen.min(initial=0), 1.3 * seen.max(initial=self._min_top))


class _Panel(FittedWidget):
    def __init__(
        self, readings: deque[dict[str, Any]], levels: deque[dict[str, float]]
    ) -> None:
        super().__init__()
        self._readings, self._levels = readings, levels
        self._rates = Rates(seconds=1)
        self._history: deque[dict[str, float]] = deque(maxlen=12 * _SHOWN_SECONDS)
        self._latest: dict[str, Any] = {}
        self._read_at = -math.inf

        layout = QtWidgets.QGridLayout(self)
        self.state, self.table = QtWidgets.QLabel(), QtWidgets.QLabel()
        self.table.setAlignment(QtCore.Qt.AlignmentFlag.AlignTop)
        self.table.setMinimumWidth(220)
        layout.addWidget(self.state, 0, 0, 1, 3)
        layout.addWidget(self.table, 1, 2, 2, 1)
        self._plots = [
            _History("Goodput (kbit/s)", 100, sent="sent", received="received"),
            _History("Rung that we send on", 5, rung=""),
            _History("Frames repeated (%)", 10, repeated=""),
            _History("SNR (dB)", 10, peer_snr_db="at the peer", snr_db="here"),
        ]
        for place, plot in enumerate(self._plots):
            layout.addWidget(plot, 1 + place // 2, place % 2)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MS)
        self.refresh()

    def refresh(self) -> None:
        while self._readings:
            self._take(self._readings.popleft())
        # A station whose radio has stopped sends nothing more.
        silence = time.monotonic() - self._read_at
        if silence > 1:
            self._show_state(False, "No reports from a station's stats port")
            self.table.clear()
        else:
            self._show_latest()
        if self._history:
            times = np.array([point["time"] for point in self._history])
            for plot in self._plots:
                plot.show_history(times - times[-1] - silence, self._history)

    def _take(self, reading: dict[str, Any]) -> None:
        self._latest, self._read_at = reading, time.monotonic()
        self._rates.add(reading["time"], reading)
        self._history.append(
            {
                "time": reading["time"],
                "sent": self._rates.goodput("bytes_confirmed") / 1e3,
                "received": self._rates.goodput("bytes_delivered") / 1e3,
                "rung": reading["rung"] if reading["connected"] else math.nan,
                "repeated": 100 * self._rates.repeated_share(),
                "snr_db": reading["snr_db"],
                "peer_snr_db": reading["peer_snr_db"],
            }
        )

    def _show_state(self, good: bool, text: str) -> None:
        self.state.setText(text)
        self.state.setStyleSheet(
            f"background: {_BLUE if good else _ORANGE}; color: white; font-weight: bold;"
            " padding: 6px"
        )

    def _show_latest(self) -> None:
        stats, now = self._latest, self._history[-1]
        peak_db, clipped = (
            max((level[key] for level in list(self._levels)), default=math.nan)
            for key in ("peak_db", "clipped_share")
        )
        if clipped > HARMFUL_CLIPPING:
            link = "Connected, but" if stats["connected"] else "No link:"
            self._show_state(False, f"{link} the input is at full scale; lower the gain")
        elif not stats["connected"]:
            self._show_state(False, f"No link: {advice(self._rates)}")
        elif self._rates.grew("frames_other"):
            self._show_state(False, f"Connected, but {advice(self._rates)}")
        else:
            self._show_state(True, f"Sending {stats['scheme']}, code {stats['code']}")
        rows = {
            "Rung": _number(now["rung"]),
            "Sent (kbit/s)": _number(now["sent"]),
            "Received (kbit/s)": _number(now["received"]),
            "SNR at the peer (dB)": _number(now["peer_snr_db"], 1),
            "SNR here (dB)": _number(now["snr_db"], 1),
            "Input level (dBFS)": _number(peak_db, 1),
            "Round trip (ms)": _number(1e3 * stats["round_trip"], 1),
            "Backlog (ms)": _number(1e3 * stats["backlog"]),
            "Frames with data": _number(stats["data_frames_sent"]),
            "Frames repeated": _number(stats["repeats"]),
            "Packets confirmed": _number(stats["packets_confirmed"]),
            "Packets given up": _number(stats["packets_given_up"]),
            "Packets received": _number(stats["packets_delivered"]),
        }
        cells = (
            f"<tr><td>{a}</td><td align=right>{b}</td></tr>" for a, b in rows.items()
        )
        self.table.setText(f"<table width=100% cellspacing=4>{''.join(cells)}</table>")
