# SPDX-License-Identifier: GPL-3.0-or-later
"""For tests of flowgraphs that go on running."""

import threading
import time


def until(condition, seconds=60):
    """Returns as soon as it holds, and fails if it never does."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the condition never held")
        threading.Event().wait(0.005)
