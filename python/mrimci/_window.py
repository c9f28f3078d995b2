# SPDX-License-Identifier: GPL-3.0-or-later
"""What the dashboards share: a widget that its window makes room for."""

import atexit
import weakref
from typing import Any

from PyQt5 import QtCore, QtWidgets, sip

_widgets: "weakref.WeakSet[QtWidgets.QWidget]" = weakref.WeakSet()


@atexit.register
def _delete_widgets() -> None:
    """Runs before PyQt's own clean-up, which walks its table of objects.

    A plot that is deleted during that walk adds to the table. Now and then the table
    moves, and the program crashes.
    """
    for widget in list(_widgets):
        if not sip.isdeleted(widget):
            sip.delete(widget)


class FittedWidget(QtWidgets.QWidget):
    """GRC's windows open small, and scroll whatever does not fit."""

    def __init__(self) -> None:
        super().__init__()
        self._shown_before = False
        _widgets.add(self)

    def showEvent(self, event: Any) -> None:
        if not self._shown_before:
            self._shown_before = True
            QtCore.QTimer.singleShot(0, self._enlarge_window)
        super().showEvent(event)

    def _enlarge_window(self) -> None:
        window = self.window()
        for area in window.findChildren(QtWidgets.QScrollArea):
            if isinstance(area, QtWidgets.QScrollArea) and area.isAncestorOf(self):
                frame = window.size() - area.maximumViewportSize()
                needed = area.widget().minimumSizeHint() + frame
                room = window.screen().availableSize()
                window.resize(window.size().expandedTo(needed.boundedTo(room)))
