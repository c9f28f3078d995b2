# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard's plots. Lines are one pixel wide, as Qt draws wider ones far slower."""

import math
import time
from collections import deque
from typing import Any, Sequence

import numpy as np
from PyQt5 import QtCore

# pyqtgraph takes the Qt binding that is already loaded.
import pyqtgraph

from .readings import Reading
from .table import flatters, raw_bits, upper_limit

# Okabe and Ito's colours, which the colour-blind can tell apart.
_BLUE, _ORANGE, _GREEN, _PURPLE = _COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
_STYLE = QtCore.Qt.PenStyle
_DASHES = (
    _STYLE.SolidLine,
    _STYLE.DashLine,
    _STYLE.DotLine,
    _STYLE.DashDotLine,
)


class _Plot(pyqtgraph.PlotWidget):
    def __init__(self, title: str, x: str, y: str) -> None:
        super().__init__(background="w")
        self.setMinimumSize(280, 220)
        self.setTitle(title, color="k")
        for side, label in ("bottom", x), ("left", y):
            self.getAxis(side).setTextPen("k")
            self.getAxis(side).enableAutoSIPrefix(False)
            self.setLabel(side, label)
            # Else the axes are drawn again with every new curve, at most of the cost.
            self.getAxis(side).setCacheMode(self.getAxis(side).DeviceCoordinateCache)
        self.showGrid(True, True, 0.15)
        self._legend = self.addLegend(offset=(-2, 2), labelTextColor="k", colCount=2)
        self._names: Sequence[str] = ()
        self._curves: list[Any] = []

    def _set_curves(self, pens: dict[str, Any]) -> None:
        """Those whose name starts with _ stay out of the legend."""
        if list(pens) == self._names:
            return
        self._names = list(pens)
        for curve in self._curves:
            self.removeItem(curve)
        self._legend.clear()
        self._curves = [
            pyqtgraph.PlotCurveItem(pen=pen, connect="finite") for pen in pens.values()
        ]
        for name, curve in zip(pens, self._curves):
            self.addItem(curve)
            if not name.startswith("_") and len(pens) > 1:
                self._legend.addItem(curve, name)

    def _draw(self, x: Any, rows: Any) -> None:
        for curve, y in zip(self._curves, rows):
            curve.setData(*((x, y) if np.isfinite(y).any() else ([], [])))

    def blank(self) -> None:
        for curve in self._curves:
            curve.setData([], [])


class ErrorHistory(_Plot):
    _SECONDS = 30

    def __init__(self) -> None:
        super().__init__(
            "BER in the window (dotted: no errors, upper limit)", "Time (s)", ""
        )
        self.getAxis("left").setTicks([[(-n, f"1e-{n}" if n else "1") for n in range(8)]])
        self.setRange(xRange=(-self._SECONDS, 0), yRange=(-7, 1.5), padding=0.01)
        self._legend.setColumnCount(4)
        self._set_curves(
            {
                "before decoding": pyqtgraph.mkPen(_ORANGE),
                "_raw limit": pyqtgraph.mkPen(_ORANGE, style=_STYLE.DotLine),
                "payload": pyqtgraph.mkPen(_BLUE),
                "_limit": pyqtgraph.mkPen(_BLUE, style=_STYLE.DotLine),
                "with lost frames": pyqtgraph.mkPen(_PURPLE),
                # pyqtgraph fails on a lone point of a wide line that is opaque.
                "no frames": pyqtgraph.mkPen("#000000C0", width=4),
            }
        )
        self._rows: deque[list[float]] = deque()

    def forget(self) -> None:
        self._rows.clear()

    def show_reading(self, reading: Reading) -> None:
        window, now = reading.window, time.monotonic()
        row = [now]
        for rate, trials, certain in [
            (window["ber_raw"], raw_bits(window), not window["frames_unscored"]),
            (window["ber"], window["bits"], True),
        ]:
            known = reading.alive and trials > 0
            row.append(math.log10(rate) if known and rate else math.nan)
            bounded = known and certain and not rate
            row.append(math.log10(upper_limit(trials)) if bounded else math.nan)
        shown = reading.alive and flatters(window)
        row.append(math.log10(window["ber_all"]) if shown else math.nan)
        self._rows.append([*row, math.nan if reading.alive else 0])
        while self._rows[0][0] < now - self._SECONDS:
            self._rows.popleft()
        times, *values = np.array(self._rows).T
        self._draw(times - now, values)


class Spectrum(_Plot):
    """Welch's method. A full-scale tone reads 0 dB."""

    _POINTS = 256

    def __init__(self, samp_rate: float) -> None:
        super().__init__("Input spectrum", "Frequency (MHz)", "Power (dBFS per bin)")
        self._megahertz = np.fft.fftshift(np.fft.fftfreq(self._POINTS, 1e6 / samp_rate))
        self._taper = np.hanning(self._POINTS) / np.hanning(self._POINTS).sum()
        self.setRange(xRange=self._megahertz[[0, -1]], yRange=(-110, 10), padding=0)
        ticks = np.arange(-2, 3) * float(f"{0.2e-6 * samp_rate:.1g}")
        self.getAxis("bottom").setTicks([[(tick, f"{tick:.2g}") for tick in ticks]])

    def show_reading(self, reading: Reading) -> None:
        pieces = min(map(len, reading.samples), default=0) // self._POINTS
        if not pieces:
            return self.blank()
        samples = np.array([each[: pieces * self._POINTS] for each in reading.samples])
        with np.errstate(all="ignore"):
            bins = np.fft.fft(samples.reshape(-1, pieces, self._POINTS) * self._taper)
            power = np.fft.fftshift(np.mean(np.abs(bins) ** 2, axis=1), axes=-1)
        self._set_curves(
            {f"RX {n}": pyqtgraph.mkPen(_COLOURS[n]) for n in range(len(power))}
        )
        self._draw(self._megahertz, 10 * np.log10(power + 1e-11))


class Response(_Plot):
    """A colour for each receive antenna, and a kind of dashes for each transmit port."""

    def __init__(self) -> None:
        super().__init__("Channel response", "Carrier", "Gain over the mean (dB)")
        self.setRange(xRange=(-64, 64), yRange=(-20, 15))
        self._size = 128

    def show_channel(self, channel: Any) -> None:
        power = np.abs(channel.response()) ** 2
        if not power.any():
            return self.blank()
        power = power.reshape((1, 1, -1) if power.ndim == 1 else power.shape)
        antennas, ports, size = power.shape
        if size != self._size:
            self._size = size
            self.setXRange(-size / 2, size / 2)
        self._set_curves(
            {
                # A legend of 16 paths would hide them.
                "_" * (antennas * ports > 4 and antenna > 0 and port > 0)
                + f"{port} to {antenna}": pyqtgraph.mkPen(
                    _COLOURS[antenna], style=_DASHES[port]
                )
                for antenna, port in np.ndindex(antennas, ports)
            }
        )
        power[power == 0] = np.nan
        gain_db = 10 * np.log10(power / np.nanmean(power))
        self._draw(np.arange(size) - size // 2, gain_db.reshape(-1, size))


class _Picture(_Plot):
    def __init__(self, title: str, x: str, y: str) -> None:
        super().__init__(title, x, y)
        self._image = pyqtgraph.ImageItem()
        self._image.setColorMap(pyqtgraph.ColorMap([0, 1], ["w", _BLUE]))
        self._image.setZValue(-2000)
        self.addItem(self._image)

    def blank(self) -> None:
        self._image.clear()


class Constellation(_Picture):
    """A histogram, which is drawn far faster than as many dots."""

    _EDGE, _CELLS = 2.5, 125

    def __init__(self) -> None:
        super().__init__("Constellation", "In-phase", "Quadrature")
        self.setAspectLocked()
        self.setRange(xRange=(-self._EDGE, self._EDGE), yRange=(-self._EDGE, self._EDGE))

    def show_carriers(self, carriers: Any) -> None:
        parts = np.array([carriers.real, carriers.imag])[:, carriers != 0]
        inside = parts[:, np.abs(parts).max(axis=0) < self._EDGE]
        x, y = ((inside + self._EDGE) * (0.4999 * self._CELLS / self._EDGE)).astype(int)
        counts = np.bincount(x * self._CELLS + y, minlength=self._CELLS**2)
        self._image.setImage(counts.reshape(self._CELLS, -1), levels=(0, 2))
        self._image.setRect(-self._EDGE, -self._EDGE, 2 * self._EDGE, 2 * self._EDGE)


class Activity(_Picture):
    def __init__(self) -> None:
        super().__init__("Carrier activity", "Carrier", "OFDM symbol")
        self._shape = 32, 128
        self.setRange(xRange=(-64, 64), yRange=(0, 32))

    def show_carriers(self, carriers: Any) -> None:
        if carriers.shape != self._shape:
            self._shape = symbols, size = carriers.shape
            self.setRange(xRange=(-size / 2, size / 2), yRange=(0, symbols))
        self._image.setImage(np.abs(carriers.T) ** 2, levels=(0, 2))
        self._image.setPos(-carriers.shape[1] / 2 - 0.5, 0)
