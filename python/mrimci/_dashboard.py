"""The Qt dashboard. It polls two C++ sinks, so no frame passes through Python."""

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

from . import _native
from ._messages import MessageSink, is_underrun

_BLUE, _ORANGE = "#0072B2", "#D55E00"
_REFRESH_MS = 200
_HISTORY = 300

_RATES = {
    "ber": "BER",
    "ber_low": "  95% from",
    "ber_high": "  95% to",
    "ber_raw": "Before decoding",
    "ber_pattern": "  pattern bits",
    "ber_mode": "  mode bits",
    "ber_symbol": "  symbol bits",
    "fer": "FER",
}
_AMOUNTS = {
    "snr_db": ("SNR (dB)", 1, 1),
    "goodput": ("Goodput (kbit/s)", 1e-3, 0),
    "frames": ("Frames", 1, 0),
    "frames_lost": ("  lost", 1, 0),
    "frames_other": ("  other settings", 1, 0),
}


class dashboard(gr.hier_block2):
    """Message ports: "frames" and "stats" of a receiver, and "usrp" for async_msgs."""

    def __init__(
        self, samp_rate: float = 1.92e6, window: int = 100, csv_path: str = ""
    ) -> None:
        if not QtWidgets.QApplication.instance():
            raise ValueError("the dashboard needs a QApplication; make one first")
        none = gr.io_signature(0, 0, 0)
        super().__init__("mrimci_dashboard", none, none)
        self.monitor = _native.ber_monitor(samp_rate, window, csv_path=csv_path)
        self.channel = _native.channel_estimate_sink()
        self._radio = {"overflows": 0, "underruns": 0}
        self._listeners = {
            "stats": MessageSink(self._read_stats),
            "usrp": MessageSink(self._read_event),
        }
        self.message_port_register_hier_in("frames")
        for sink in self.monitor, self.channel:
            self.msg_connect(self, "frames", sink, "frames")
        for port, listener in self._listeners.items():
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, listener, "in")
        self.widget = _Panel(self.monitor, self.channel, self._radio)

    def _read_stats(self, message: Any) -> None:
        if pmt.is_dict(message):
            count = pmt.dict_ref(message, pmt.intern("overflows"), pmt.PMT_NIL)
            if pmt.is_integer(count):
                self._radio["overflows"] = pmt.to_long(count)

    def _read_event(self, message: Any) -> None:
        self._radio["underruns"] += is_underrun(message)


def _plot(title: str, x: str, y: str) -> Any:
    plot = pyqtgraph.PlotWidget(background="w")
    plot.setMinimumSize(350, 220)
    plot.setTitle(title, color="k")
    for side, label in ("bottom", x), ("left", y):
        plot.getAxis(side).setTextPen("k")
        plot.getAxis(side).enableAutoSIPrefix(False)
        plot.setLabel(side, label)
    plot.showGrid(True, True, 0.15)
    return plot


class _Panel(QtWidgets.QWidget):
    def __init__(self, monitor: Any, channel: Any, radio: dict[str, int]) -> None:
        super().__init__()
        self._monitor, self._channel, self._radio = monitor, channel, radio
        self._history: deque[tuple[float, float, float]] = deque(maxlen=_HISTORY)
        self._began = time.monotonic()
        self._frames_shown = 0
        self._shown_before = False

        errors = _plot("BER in the window", "Time (s)", "")
        errors.setLogMode(y=True)
        errors.getAxis("left").logTickValues = lambda low, high, *_: [
            (1, list(range(math.ceil(low), math.floor(high) + 1)))
        ]
        errors.setYRange(-6, 0)
        errors.addLegend(offset=(-5, 5), labelTextColor="k", colCount=2)
        self._raw_line = errors.plot(
            pen=pyqtgraph.mkPen(_ORANGE, width=2),
            name="before decoding",
            connect="finite",
        )
        self._ber_line = errors.plot(
            pen=pyqtgraph.mkPen(_BLUE, width=2), name="payload", connect="finite"
        )

        response = _plot("Channel response", "Carrier", "Gain over the mean (dB)")
        response.setYRange(-20, 10)
        self._response = response.plot(
            pen=pyqtgraph.mkPen(_BLUE, width=2), connect="finite"
        )

        points = _plot("Constellation", "In-phase", "Quadrature")
        points.setAspectLocked()
        points.setRange(xRange=(-2.5, 2.5), yRange=(-2.5, 2.5))
        self._points = pyqtgraph.ScatterPlotItem(size=3, pen=None, brush=_BLUE + "70")
        points.addItem(self._points)

        activity = _plot("Carrier activity", "Carrier", "OFDM symbol")
        self._activity = pyqtgraph.ImageItem()
        self._activity.setColorMap(pyqtgraph.ColorMap([0, 1], ["w", _BLUE]))
        activity.addItem(self._activity)

        self._counters = QtWidgets.QLabel()
        self._counters.setMinimumWidth(290)
        reset = QtWidgets.QPushButton("Reset")
        reset.clicked.connect(self._reset)
        side = QtWidgets.QVBoxLayout()
        side.addWidget(self._counters)
        side.addStretch()
        side.addWidget(reset)
        grid = QtWidgets.QGridLayout(self)
        for place, plot in enumerate([errors, response, points, activity]):
            grid.addWidget(plot, *divmod(place, 2))
        grid.addLayout(side, 0, 2, 2, 1)

        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MS)
        self.refresh()

    def showEvent(self, event: Any) -> None:
        if not self._shown_before:
            self._shown_before = True
            QtCore.QTimer.singleShot(0, self._enlarge_window)
        super().showEvent(event)

    def _enlarge_window(self) -> None:
        """GRC's windows open small, and scroll whatever does not fit."""
        window = self.window()
        for area in window.findChildren(QtWidgets.QScrollArea):
            if isinstance(area, QtWidgets.QScrollArea) and area.isAncestorOf(self):
                frame = window.size() - area.maximumViewportSize()
                needed = area.widget().minimumSizeHint() + frame
                room = window.screen().availableSize()
                window.resize(window.size().expandedTo(needed.boundedTo(room)))

    def _reset(self) -> None:
        self._monitor.reset()
        self._history.clear()

    def refresh(self) -> None:
        window, total = self._monitor.window(), self._monitor.total()
        arriving = self._channel.frames() != self._frames_shown
        self._frames_shown = self._channel.frames()
        # A rate of zero, or of no new frames, leaves a gap in its line.
        raw, ber = (
            window[key] if arriving and window[key] else math.nan
            for key in ("ber_raw", "ber")
        )
        self._history.append((time.monotonic() - self._began, raw, ber))
        times, *rates = np.array(self._history).T
        for line, values in zip((self._raw_line, self._ber_line), rates):
            line.setData(*((times, values) if np.isfinite(values).any() else ([], [])))
        self._counters.setText(self._table(window, total, arriving))
        if arriving:
            self._show_channel()

    def _show_channel(self) -> None:
        power = np.abs(self._channel.response()) ** 2
        size = len(power)
        if power.any():
            power[power == 0] = np.nan
            self._response.setData(
                np.arange(size) - size // 2, 10 * np.log10(power / np.nanmean(power))
            )
        carriers = self._channel.equalized()
        if len(carriers) and len(carriers) % size == 0:
            shown = carriers[carriers != 0][:1500]
            self._points.setData(shown.real, shown.imag)
            self._activity.setImage(
                np.abs(carriers.reshape(-1, size).T) ** 2, levels=(0, 2)
            )
            self._activity.setPos(-size / 2 - 0.5, 0)

    def _table(
        self, window: dict[str, float], total: dict[str, float], arriving: bool
    ) -> str:
        def pair(key: str, layout: str, scale: float = 1) -> list[str]:
            return [
                "-" if math.isnan(each[key]) else format(each[key] * scale, layout)
                for each in (window, total)
            ]

        rows = [
            [
                "<b>Receiving</b>" if arriving else "<b>No frames</b>",
                "<b>Window</b>",
                "<b>Total</b>",
            ]
        ]
        rows += [[label, *pair(key, ".2e")] for key, label in _RATES.items()]
        rows += [
            [label, *pair(key, f".{digits}f", scale)]
            for key, (label, scale, digits) in _AMOUNTS.items()
        ]
        rows += [
            ["Level (dBFS)", f"{self._channel.level_db():.1f}", ""],
            ["Offset (carriers)", f"{self._channel.carrier_offset():.3f}", ""],
            ["Clock (ppm)", f"{self._channel.clock_ppm():.0f}", ""],
            *([name.capitalize(), "", str(count)] for name, count in self._radio.items()),
        ]
        layout = "<tr><td>{}</td><td align=right>{}</td><td align=right>{}</td></tr>"
        body = "".join(layout.format(*row) for row in rows).replace("  ", "&nbsp;" * 3)
        return f"<table cellpadding=3 width=100%>{body}</table>"
