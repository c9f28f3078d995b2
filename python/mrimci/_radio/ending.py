# SPDX-License-Identifier: GPL-3.0-or-later
"""Ends a program that GRC generated, with one message and no traceback."""

import atexit
import contextlib
import os
import signal
import sys
import threading
import time
from typing import Iterator

# A driver that does not answer keeps the flowgraph from stopping.
_LONGEST_STOP_SECONDS = 5
_ending = threading.Lock()


@contextlib.contextmanager
def exiting_on_refusal(wanted: bool) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if wanted:
            sys.exit(f"mrimci: {error}")
        raise


def end_program(cause: str) -> None:
    """For a daemon thread. The sink and the source of one device fail together."""
    if not _ending.acquire(blocking=False):
        return
    print(f"mrimci: {cause}\n", end="", file=sys.stderr, flush=True)
    # GRC's programs stop their flowgraph on this signal, but then report success.
    atexit.register(_exit_with_failure)
    deadline = time.monotonic() + _LONGEST_STOP_SECONDS
    # They set their handler only after the flowgraph has started.
    while not callable(signal.getsignal(signal.SIGTERM)) and time.monotonic() < deadline:
        time.sleep(0.05)
    if time.monotonic() < deadline:
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(max(0, deadline - time.monotonic()))
    _exit_with_failure()


def _exit_with_failure() -> None:
    sys.stdout.flush()
    os._exit(1)
