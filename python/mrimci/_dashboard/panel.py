# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard's widget."""

from typing import Any

from PyQt5 import QtCore, QtWidgets

from .._window import FittedWidget
from . import plots
from .readings import Instruments
from .table import table

_REFRESH_MS = 250


class Panel(FittedWidget):
    def __init__(self, instruments: Instruments) -> None:
        super().__init__()
        self.instruments = instruments
        self._estimates_shown = 0
        self._history = plots.ErrorHistory()
        self._spectrum = plots.Spectrum(instruments.samp_rate)
        self._response = plots.Response()
        self._pictures = plots.Constellation(), plots.Activity()

        self._counters = QtWidgets.QLabel()
        self._counters.setFixedWidth(330)
        reset = QtWidgets.QPushButton("Reset")
        reset.clicked.connect(self._reset)
        side = QtWidgets.QVBoxLayout()
        side.addWidget(self._counters)
        side.addStretch()
        side.addWidget(reset)
        grid = QtWidgets.QGridLayout(self)
        grid.addWidget(self._history, 0, 0, 1, 2)
        grid.addWidget(self._spectrum, 0, 2)
        for column, plot in enumerate([self._response, *self._pictures]):
            grid.addWidget(plot, 1, column)
            grid.setColumnStretch(column, 1)
        grid.addLayout(side, 0, 3, 2, 1)

        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MS)
        self.refresh()

    def _reset(self) -> None:
        self.instruments.reset()
        self._history.forget()

    def refresh(self) -> None:
        reading, channel = self.instruments.read(), self.instruments.channel
        self._history.show_reading(reading)
        self._spectrum.show_reading(reading)
        self._counters.setText(table(reading, channel))
        if not reading.alive:
            for plot in self._response, *self._pictures:
                plot.blank()
        elif channel.frames() != self._estimates_shown:
            self._estimates_shown = channel.frames()
            self._show_channel(channel)

    def _show_channel(self, channel: Any) -> None:
        self._response.show_channel(channel)
        carriers, size = channel.equalized(), len(channel.delay_profile())
        if len(carriers) and len(carriers) % size == 0:
            for picture in self._pictures:
                picture.show_carriers(carriers.reshape(-1, size))
