"""The Qt dashboard of a two-way station."""

import math
import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

# pyqtgraph takes the Qt binding that is already loaded.
import pyqtgraph

from .._messages import MessageSink
from .status import Rates, advice

_BLUE, _ORANGE = "#0072B2", "#D55E00"
_REFRESH_MS = 200
_SHOWN_SECONDS = 30


class two_way_dashboard(gr.hier_block2):
    """Shows the rung, the repeats and the goodput. Its port "stats" takes a station's."""

    def __init__(self) -> None:
        if not QtWidgets.QApplication.instance():
            raise ValueError("the dashboard needs a QApplication; make one first")
        none = gr.io_signature(0, 0, 0)
        super().__init__("mrimci_two_way_dashboard", none, none)
        self._readings: deque[dict[str, Any]] = deque(maxlen=1000)
        self._listener = MessageSink(self._read)
        self.message_port_register_hier_in("stats")
        self.msg_connect(self, "stats", self._listener, "in")
        self.widget = _Panel(self._readings)

    def _read(self, message: Any) -> None:
        reading = pmt.to_python(message) if pmt.is_dict(message) else None
        if isinstance(reading, dict) and {"time", "rung", "scheme"} <= reading.keys():
            self._readings.append(reading)


def _number(value: float, digits: int = 0) -> str:
    return "-" if math.isnan(value) else f"{value:.{digits}f}"


class _Panel(QtWidgets.QWidget):
    def __init__(self, readings: deque[dict[str, Any]]) -> None:
        super().__init__()
        self._readings = readings
        self._rates = Rates(seconds=1)
        self._history: deque[dict[str, float]] = deque(maxlen=12 * _SHOWN_SECONDS)
        self._latest: dict[str, Any] = {}
        self._read_at = -math.inf
        self._lines: dict[str, Any] = {}
        self._scaled: list[tuple[Any, list[str], float]] = []

        layout = QtWidgets.QGridLayout(self)
        self.state, self.table = QtWidgets.QLabel(), QtWidgets.QLabel()
        self.table.setAlignment(QtCore.Qt.AlignTop)
        self.table.setMinimumWidth(220)
        layout.addWidget(self.state, 0, 0, 1, 3)
        layout.addWidget(self.table, 1, 2, 2, 1)
        for place, plot in enumerate(
            [
                self._plot("Goodput (kbit/s)", 100, sent="sent", received="received"),
                self._plot("Rung that we send on", 5, rung=""),
                self._plot("Frames repeated (%)", 10, repeated=""),
                self._plot("SNR (dB)", 10, peer_snr_db="at the peer", snr_db="here"),
            ]
        ):
            layout.addWidget(plot, 1 + place // 2, place % 2)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MS)
        self.refresh()

    def _plot(self, title: str, least_top: float, **names: str) -> Any:
        plot = pyqtgraph.PlotWidget(background="w")
        plot.setMinimumSize(340, 200)
        plot.setTitle(title, color="k")
        for side in "bottom", "left":
            plot.getAxis(side).setTextPen("k")
            plot.getAxis(side).enableAutoSIPrefix(False)
        plot.setLabel("bottom", "Time (s)")
        plot.showGrid(True, True, 0.15)
        plot.setXRange(-_SHOWN_SECONDS, 0)
        if len(names) > 1:
            plot.addLegend(offset=(5, 1), labelTextColor="k", colCount=2)
        for (key, name), colour in zip(names.items(), (_BLUE, _ORANGE)):
            self._lines[key] = plot.plot(
                pen=pyqtgraph.mkPen(colour, width=2), name=name or None, connect="finite"
            )
        self._scaled.append((plot, list(names), least_top))
        return plot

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
            self._draw(self._latest["time"] + silence)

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
        if not stats["connected"]:
            self._show_state(False, f"No link: {advice(self._rates)}")
        elif self._rates.grew("frames_other"):
            self._show_state(False, f"Connected, but {advice(self._rates)}")
        else:
            self._show_state(True, f"Sending {stats['scheme']} with {stats['code']}")
        rows = {
            "Rung": _number(now["rung"]),
            "Sent (kbit/s)": _number(now["sent"]),
            "Received (kbit/s)": _number(now["received"]),
            "SNR at the peer (dB)": _number(now["peer_snr_db"], 1),
            "SNR here (dB)": _number(now["snr_db"], 1),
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

    def _draw(self, now: float) -> None:
        times = np.array([point["time"] - now for point in self._history])
        for plot, keys, least_top in self._scaled:
            values = np.array([[point[key] for point in self._history] for key in keys])
            for key, row in zip(keys, values):
                # pyqtgraph warns of a line that has no point.
                self._lines[key].setData(
                    *((times, row) if np.isfinite(row).any() else ())
                )
            seen = values[np.isfinite(values)]
            # The top fifth is the legend's.
            plot.setYRange(seen.min(initial=0), 1.25 * seen.max(initial=least_top))
