"""What the dashboards share: a widget that its window makes room for."""

from typing import Any

from PyQt5 import QtCore, QtWidgets


class FittedWidget(QtWidgets.QWidget):
    """GRC's windows open small, and scroll whatever does not fit."""

    _shown_before = False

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
